import click


@click.command()
def animate() -> None:
    raise NotImplementedError


@click.command()
def report() -> None:
    raise NotImplementedError
