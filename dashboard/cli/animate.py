"""`reachwise animate`."""

import re
from pathlib import Path

import click

from dashboard.cli.exports import export_format, save_exports, shown_as_option
from dashboard.cli.options import FILE, data_options, df_option, method_option, model_options
from dashboard.cli.rule_option import rule_option
from dashboard.exporting.request import OVERLAYS, SHOWS, VIEWS, ExportRequest, MapOptions
from dashboard.runtime.sources import DataFiles
from modelling import InputError, ModelSettings, Rule
from modelling.analysis.playback import ALL, MODES


def _size(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"([0-9]{1,5})[x×]([0-9]{1,5})", text.lower())):
        raise InputError(f"The size {text!r} is not understood. Write the width and height in pixels: 1920x1080.")
    return int(found[1]), int(found[2])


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
    kind = export_format(out, "animation")
    overlays = tuple(name for name in OVERLAYS if name not in hide and (fade or name != "fade"))
    options = MapOptions(show=show, view=view, overlays=overlays, unit=shown_as, playback=play, rule=rule)
    request = ExportRequest(kind="animation", format=kind, options=options, years=(first, last), size=size, speed=speed)
    save_exports(files, {out: request}, method, df, settings)
