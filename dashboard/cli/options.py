"""The options that several commands share, each gathered into one argument."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from dashboard.sources import DataFiles
from modelling import Factor, InputError, Linear, ModelSettings, Smooth, Surface, VaryingCoefficient
from modelling.smoothing.settings import CRITERIA, SOLVERS, TERMS, ExtraTerm

Command = Callable[..., None]
FILE = click.Path(path_type=Path)
DEFAULTS = ModelSettings()

out_folder = click.option("--out", type=FILE, metavar="DIR", required=True, help="Folder for the results.")
json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def remark(warnings: Iterable[str], notes: Iterable[str]) -> None:
    for line in (*(f"Note: {note}" for note in notes), *(f"Warning: {warning}" for warning in warnings)):
        click.echo(line, err=True)


def gathered(name: str, kind: type, options: Sequence[Callable[[Command], Command]]) -> Callable[[Command], Command]:
    """A decorator that adds the options, and passes them on as one dataclass."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(**arguments: Any) -> None:
            own = {field.name: arguments.pop(field.name) for field in fields(kind)}
            command(**arguments, **{name: kind(**own)})

        decorated: Command = gather
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def _extra_term(text: str) -> ExtraTerm:
    match text.split(":"):
        case ["surface"]:
            return Surface()
        case ["linear", column]:
            return Linear(column)
        case ["factor", column]:
            return Factor(column)
        case ["smooth", column]:
            return Smooth(column)
        case ["varying", column, by]:
            return VaryingCoefficient(column, by)
    raise InputError(
        f"The term {text!r} is not understood. Write linear:COLUMN, factor:COLUMN, smooth:COLUMN, "
        "varying:COLUMN:year (or season, or another column) or surface."
    )


def _df(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> dict[str, float]:
    try:
        return {term: float(value) for term, _, value in (text.rpartition("=") for text in texts)}
    except ValueError as error:
        raise InputError("--df takes a term and a number, such as --df network=20.") from error


df_option = click.option("--df", multiple=True, metavar="TERM=DF", callback=_df, help="Set a term's df. Repeatable.")

data_options = gathered(
    "files",
    DataFiles,
    [
        click.option("--network", type=FILE, metavar="FILE", help="River lines. With no files, the simulated example."),
        click.option("--samples", type=FILE, metavar="FILE...", multiple=True, help="One or more tables of samples."),
        click.option(
            "--stations", type=FILE, metavar="FILE", help="Where the stations are, if the samples do not say."
        ),
        click.option(
            "--unit",
            type=click.Choice(["NO3", "N"], case_sensitive=False),
            metavar="NO3|N",
            help="The results' unit, if the files do not say.",
        ),
        click.option("--reach-column", metavar="NAME", help="The network's column of reach ids."),
        click.option("--downstream-column", metavar="NAME", help="The network's column of downstream ids."),
        click.option("--flow-column", metavar="NAME", help="The network's column of flow or area, or 'shreve'."),
        click.option(
            "--snap-distance",
            type=click.FloatRange(min=0),
            default=DataFiles().snap_distance,
            metavar="METRES",
            help="The furthest that a station may lie from its reach.",
        ),
        click.option("--split-km", type=float, metavar="KM", help="Cut longer reaches into pieces."),
    ],
)

model_options = gathered(
    "settings",
    ModelSettings,
    [
        click.option("--scale", default=DEFAULTS.scale, help="auto, log, sqrt, none or a power."),
        click.option(
            "--criterion",
            type=click.Choice(CRITERIA, case_sensitive=False),
            default=DEFAULTS.criterion,
            help="What chooses the smoothing.",
        ),
        click.option("--without", type=click.Choice(TERMS), multiple=True, help="Leave a term out. Repeatable."),
        click.option(
            "--term",
            "extra_terms",
            multiple=True,
            metavar="TERM",
            callback=lambda context, parameter, texts: tuple(map(_extra_term, texts)),
            help="Add linear:COLUMN, factor:COLUMN, smooth:COLUMN, varying:COLUMN:BY or surface. Repeatable.",
        ),
        click.option("--basis-size", default=DEFAULTS.basis_size, help="B-splines for the season and local trends."),
        click.option("--trend-basis-size", type=int, help="B-splines for the trend. By default, from the span."),
        click.option("--smallest-share", default=DEFAULTS.smallest_share, help="Floor on flow shares in the penalty."),
        click.option("--robust/--no-robust", default=DEFAULTS.robust, help="Limit wild values and crowded stations."),
        click.option("--solver", type=click.Choice(SOLVERS), default=DEFAULTS.solver, help="Both give the same fit."),
    ],
)
