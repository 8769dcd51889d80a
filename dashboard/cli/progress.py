"""Progress on stderr."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

STEPS, STEPS_A_LINE = 1000, 100


@contextmanager
def progress_bar(label: str, *, logged: bool = False) -> Iterator[Callable[..., None]]:
    """Gives a function to call with the part done. Away from a terminal, only `logged` work shows: a line a tenth."""
    is_terminal = sys.stderr.isatty()
    with click.progressbar(length=STEPS, label=label, file=sys.stderr, hidden=not is_terminal) as bar:
        reached = 0

        def report(done: float, stage: str = "") -> None:
            nonlocal reached
            bar.label = stage or label
            before, reached = reached, int(STEPS * done)
            bar.update(reached - before)
            if logged and not is_terminal and reached // STEPS_A_LINE > before // STEPS_A_LINE:
                click.echo(f"{label}: {done:.0%}", err=True)

        yield report
