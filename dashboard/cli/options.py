"""The options that several commands share, each gathered into one argument."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from dashboard.runtime.sources import EXAMPLES, DataFiles, ProjectFile
from modelling import Factor, InputError, Linear, ModelSettings, Smooth, Surface, VaryingCoefficient
from modelling.core.gauges import TO_M3_S
from modelling.core.units import TO_NO3
from modelling.io.read.importing.corrections import (
    DECIMAL_MARKS,
    LARGEST,
    NO_COLUMN,
    OMISSIONS,
    ROLES,
    SIZES,
    Corrections,
)
from modelling.io.read.importing.words.flags import MEANINGS
from modelling.io.read.timestamps import ORDERS
from modelling.methods.kriging.fit import MIXTURE
from modelling.methods.registry import DEFAULT_METHOD, KRIGING, METHODS
from modelling.methods.settings import CRITERIA, SOLVERS, TERMS, ExtraTerm
from modelling.methods.specification import ModelSpec

Command = Callable[..., None]
FILE = click.Path(path_type=Path)
DEFAULTS = ModelSettings()

out_folder = click.option("--out", type=FILE, metavar="DIR", required=True, help="Folder for the results.")
save_option = click.option(
    "--save", type=FILE, metavar="FILE", help="Save data, corrections and settings as a project."
)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def remark(warnings: Iterable[str], notes: Iterable[str]) -> None:
    for line in (*(f"Note: {note}" for note in notes), *(f"Warning: {warning}" for warning in warnings)):
        click.echo(line, err=True)


def gathered(name: str, kind: type, options: Sequence[Callable[[Command], Command]]) -> Callable[[Command], Command]:
    """A decorator that adds the options, and passes them on as one dataclass."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(**arguments: Any) -> None:
            own = {field.name: arguments.pop(field.name) for field in fields(kind) if field.name in arguments}
            command(**arguments, **{name: kind(**own)})

        decorated: Command = gather
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def _extra_term(text: str | ExtraTerm) -> ExtraTerm:
    if not isinstance(text, str):  # from a project
        return text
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


class MethodChoice(click.Choice[str]):
    """The registry is read when a command runs, so that it may be added to after this module is imported."""

    case_sensitive = True

    def __init__(self) -> None:
        pass

    @property
    def choices(self) -> Sequence[str]:  # type: ignore[override]
        return tuple(METHODS)


def method_option(about: str = "How to make the map.") -> Callable[[Command], Command]:
    return click.option("--method", type=MethodChoice(), default=DEFAULT_METHOD, help=about)


def model_spec(files: DataFiles, method: str, df: dict[str, float], settings: ModelSettings) -> ModelSpec:
    """The model that the flags name. A method's own settings have no flags here, and come from the project."""
    model = ModelSpec(method, settings, tuple(df.items()), files.model.options)
    if click.get_current_context().get_parameter_source("extra_terms") == ParameterSource.COMMANDLINE:
        model.check_covariates_are_used()
    return model


df_option = click.option("--df", multiple=True, metavar="TERM=DF", callback=_df, help="Set a term's df. Repeatable.")


def _pairs(example: str) -> Callable[[click.Context, click.Parameter, Sequence[str]], list[tuple[str, str]]]:
    def parse(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> list[tuple[str, str]]:
        if not all("=" in text for text in texts):
            raise InputError(f"{parameter.opts[0]} takes a pair, such as {parameter.opts[0]} {example}.")
        return [(one, other) for one, _, other in (text.partition("=") for text in texts)]

    return parse


def _take_settings(context: click.Context, parameter: click.Parameter, path: Path | None) -> ProjectFile | None:
    """A project's settings become the defaults, so that a flag can still change any of them."""
    if path is None:
        return None
    project = ProjectFile(path)
    model = project.opened.model

    def df() -> list[str]:
        """Called once the flags are read. One method's df mean nothing to another."""
        is_same_method = context.params.get("method", model.method) == model.method
        return [f"{term}={df!r}" for term, df in model.df if is_same_method]

    defaults = vars(model.settings) | {"method": model.method, "df": df}
    if context.command.name == "krige":
        kriging = model.options_of(KRIGING)
        own = {"euclid": kriging.euclidean, "mixture": dict(model.df).get(MIXTURE)}
        defaults = vars(kriging) | own | {"scale": model.settings.scale, "robust": model.settings.robust}
    context.default_map = {name: value for name, value in defaults.items() if value is not None}
    return project


def _choice(flag: str, choices: Iterable[str], about: str, **more: Any) -> Callable[[Command], Command]:
    return click.option(flag, type=click.Choice(list(choices), case_sensitive=False), help=about, **more)


_file_options = gathered(
    "files",
    DataFiles,
    [
        click.option("--network", type=FILE, metavar="FILE", help="River lines. With no files, the simulated example."),
        click.option("--samples", type=FILE, metavar="FILE...", multiple=True, help="One or more tables of samples."),
        click.option(
            "--stations", type=FILE, metavar="FILE", help="Where the stations are, if the samples do not say."
        ),
        click.option("--flow", type=FILE, metavar="FILE...", multiple=True, help="Daily flow at one or more gauges."),
        click.option(
            "--project",
            type=FILE,
            metavar="FILE",
            is_eager=True,
            callback=_take_settings,
            help="A saved project, in place of the files.",
        ),
        click.option(
            "--read-again", is_flag=True, help="Read the project's files again, in place of its saved numbers."
        ),
        _choice("--example", EXAMPLES, "A simulated river, in place of the files."),
    ],
)
_correction_options = gathered(
    "corrections",
    Corrections,
    [
        _choice("--unit", TO_NO3, "The results' unit, where the files do not say.", metavar="NO3|N"),
        _choice("--unit-size", SIZES, "For results that state no unit of concentration. By default, mg/l."),
        click.option("--name", help="What to call the data set."),
        click.option(
            "--determinand", metavar="NAME", help="What to map in place of nitrate: a name, part of one, or a code."
        ),
        click.option(
            "--nitrate", "nitrate_names", multiple=True, metavar="NAME", help="A name that means nitrate. Repeatable."
        ),
        click.option(
            "--not-nitrate", "other_names", multiple=True, metavar="NAME", help="A name not to take. Repeatable."
        ),
        click.option(
            "--ignore-column",
            "ignored_columns",
            multiple=True,
            metavar="NAME",
            help="Read the tables as if they lacked this column. Repeatable.",
        ),
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="ROLE=NAME",
            callback=_pairs("date=Sampled"),
            help=f"Name a table's column, or {NO_COLUMN}. Roles: {', '.join(ROLES)}.",
        ),
        click.option(
            "--flag",
            "flags",
            multiple=True,
            metavar="CODE=MEANING",
            callback=_pairs("L=below"),
            help=f"What a flag's code means, or * for any other: {', '.join(MEANINGS)}.",
        ),
        _choice("--date-order", ORDERS, "Where the dates do not show it."),
        _choice("--decimal", DECIMAL_MARKS, "The decimal mark, where the numbers do not show it."),
        click.option("--encoding", metavar="NAME", help="Of text that is not Unicode, such as cp1250."),
        click.option(
            "--missing-limit",
            type=float,
            metavar="LIMIT",
            help="For non-detects that state none; mg/l NO3 for nitrate.",
        ),
        click.option("--all-waters", is_flag=True, help="Keep wells, lakes and effluents too."),
        click.option("--keep-stray-dates", is_flag=True, help="Keep samples dated decades from all the others."),
        _choice("--leave-out", OMISSIONS, "Go on without such rows, and list them. Repeatable.", multiple=True),
        click.option("--layer", metavar="NAME", help="The river's layer, where there are several."),
        click.option(
            "--network-crs", metavar="EPSG", help="The river's coordinate system, if its file is wrong or silent."
        ),
        click.option("--reach-column", metavar="NAME", help="The network's column of reach ids, or 'numbers'."),
        click.option(
            "--downstream-column", metavar="NAME", help="The network's column of downstream ids, or 'geometry'."
        ),
        click.option("--flow-column", metavar="NAME", help="The network's column of flow or area, or 'shreve'."),
        click.option("--gap", type=float, metavar="METRES", help="The widest gap to close between bare lines."),
        click.option(
            "--outlet", "outlets", multiple=True, metavar="REACH", help="A reach that is an outlet. Repeatable."
        ),
        click.option("--keep-basin", metavar="REACH", help=f"Only the basin with this reach, or '{LARGEST}'."),
        click.option("--keep-upstream-of", metavar="REACH", help="Only this reach and the river above it."),
        click.option("--station-crs", metavar="EPSG", help="The stations' coordinate system."),
        click.option(
            "--snap-distance",
            type=click.FloatRange(min=0),
            metavar="METRES",
            help="The furthest that a station may lie from its reach. By default 2,000, or less for an agency's.",
        ),
        click.option(
            "--move",
            "moves",
            multiple=True,
            metavar="STATION=REACH",
            callback=_pairs("S01=12"),
            help="Put a station on a reach.",
        ),
        click.option(
            "--drop-station", "drop_stations", multiple=True, metavar="ID", help="Leave a station out. Repeatable."
        ),
        _choice("--flow-unit", TO_M3_S, "The unit of daily flow, where its file does not say."),
        click.option("--gauge-column", metavar="NAME", help="The flow file's column of flow, where several may be."),
        click.option(
            "--gauge-at",
            "gauge_stations",
            multiple=True,
            metavar="GAUGE=STATION",
            callback=_pairs("G1=S01"),
            help=f"Put a gauge at a station, or with {NO_COLUMN} leave it out.",
        ),
        click.option("--split-km", type=float, metavar="KM", help="Cut longer reaches into pieces."),
    ],
)


def data_options(command: Command) -> Command:
    @wraps(command)
    def warning_first(files: DataFiles, **arguments: Any) -> None:
        if files.as_saved and files.difference:
            remark([f"{files.difference} Give --read-again to read them again."], [])
        command(files=files, **arguments)

    return _correction_options(_file_options(warning_first))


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
            type=click.UNPROCESSED,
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
