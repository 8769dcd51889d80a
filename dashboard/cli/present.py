"""`reachwise animate` and `reachwise report`."""

import re
from pathlib import Path

import click

from dashboard.cli.options import (
    FILE,
    data_options,
    df_option,
    method_option,
    model_options,
    model_spec,
    remark,
)
from dashboard.cli.progress import progress_bar
from dashboard.exporting.request import FORMATS, OVERLAYS, SHOWS, VIEWS, ExportRequest, MapOptions
from dashboard.exporting.results import make_export
from dashboard.results.summary import fit_summary
from dashboard.runtime import Choice, Runtime, add_dataset
from dashboard.runtime.progress import reporting_to
from dashboard.runtime.sources import DataFiles
from dashboard.wording import title
from modelling import InputError, ModelSettings, Rule
from modelling.analysis.assessment.rules import RULES, find_rule
from modelling.analysis.playback import ALL, MODES
from modelling.core.units import TO_NO3
from modelling.io.read.rule_file import read_rule
from modelling.io.write.tables import draft_of


def _rule(context: click.Context, parameter: click.Parameter, text: str) -> Rule:
    return read_rule(Path(text)) if text.endswith(".json") else find_rule(text)


def _size(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"([0-9]{1,5})[x×]([0-9]{1,5})", text.lower())):
        raise InputError(f"The size {text!r} is not understood. Write the width and height in pixels: 1920x1080.")
    return int(found[1]), int(found[2])


rule_option = click.option(
    "--rule", default="eu", metavar="RULE", callback=_rule, help=f"{', '.join(RULES)}, or a .json file of your own."
)
shown_as_option = click.option(
    "--shown-as", type=click.Choice(list(TO_NO3), case_sensitive=False), default="NO3", help="The unit for nitrate."
)


def _format_of(out: Path, kind: str) -> str:
    suffix = out.suffix.lower().removeprefix(".")
    if suffix not in FORMATS[kind]:
        raise InputError(f"{out}: the {kind} needs a name that ends in .{' or .'.join(FORMATS[kind])}.")
    return suffix


def _save(
    files: DataFiles, out: Path, method: str, df: dict[str, float], settings: ModelSettings, request: ExportRequest
) -> None:
    files.check_survive(out)
    if out.is_dir():
        raise InputError(f"{out} is a folder. Give the name of a file.")
    catchment, model = files.read(), model_spec(files, method, df, settings)
    # The draft comes first, so that a folder that cannot be written to is found before the wait.
    with Runtime(settings).context(), draft_of(out) as draft, progress_bar("Fitting") as show, reporting_to(show):
        choice = Choice(add_dataset(catchment), model)
        summary = fit_summary(choice)
        made = make_export(choice, request)
        draft.write_bytes(made.content)
    remark(summary.warnings, (*catchment.notes, *summary.notes))
    click.echo(f"{title(catchment)}: wrote {out} ({len(made.content) / 1e6:.1f} MB)")


@click.command()
@data_options
@click.option("--out", type=FILE, metavar="FILE", required=True, help="A .gif, .mp4 or .html file.")
@click.option("--view", type=click.Choice(VIEWS), default="lines", help="A line or a circle for each reach.")
@click.option("--show", type=click.Choice(SHOWS), default="mean", help="The last three are the results of --rule.")
@click.option("--play", type=click.Choice(list(MODES)), default=ALL, help="Every step, or the season or trend alone.")
@click.option("--from", "first", type=int, metavar="YEAR", help="By default, the record's first.")
@click.option("--to", "last", type=int, metavar="YEAR", help="By default, the record's last.")
@click.option("--size", metavar="WxH", callback=_size, help="Pixels. By default 1920x1080, or 960x600 for a GIF.")
@click.option("--speed", default=1.0, help="From 0.25 to 4. At 1, six months pass in a second.")
@click.option("--hide", type=click.Choice(OVERLAYS[:-1]), multiple=True, help="Leave an overlay out. Repeatable.")
@click.option("--fade", is_flag=True, help="Fade where the estimate is uncertain.")
@shown_as_option
@rule_option
@method_option()
@df_option
@model_options
def animate(
    files: DataFiles,
    out: Path,
    view: str,
    show: str,
    play: str,
    first: int | None,
    last: int | None,
    size: tuple[int, int] | None,
    speed: float,
    hide: tuple[str, ...],
    fade: bool,
    shown_as: str,
    rule: Rule,
    method: str,
    df: dict[str, float],
    settings: ModelSettings,
) -> None:
    """Save the map through time as a GIF, an MP4, or one HTML file that plays offline."""
    kind = _format_of(out, "animation")
    overlays = tuple(name for name in OVERLAYS if name not in hide and (fade or name != "fade"))
    options = MapOptions(show=show, view=view, overlays=overlays, unit=shown_as, playback=play, rule=rule)
    request = ExportRequest(kind="animation", format=kind, options=options, years=(first, last), size=size, speed=speed)
    _save(files, out, method, df, settings, request)


@click.command()
@data_options
@click.option("--out", type=FILE, metavar="FILE", required=True, help="An .html file.")
@shown_as_option
@rule_option
@method_option()
@df_option
@model_options
def report(
    files: DataFiles, out: Path, shown_as: str, rule: Rule, method: str, df: dict[str, float], settings: ModelSettings
) -> None:
    """Write the findings, maps, assessment, trends and validation as one HTML file that prints well."""
    options = MapOptions(unit=shown_as, rule=rule)
    _save(
        files,
        out,
        method,
        df,
        settings,
        ExportRequest(kind="report", format=_format_of(out, "report"), options=options),
    )
