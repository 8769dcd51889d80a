import click


@click.command()
def lag() -> None:
    raise NotImplementedError
