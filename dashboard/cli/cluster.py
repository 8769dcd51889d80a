import click


@click.command()
def cluster() -> None:
    raise NotImplementedError
