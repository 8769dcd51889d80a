"""What the Export dialog, `reachwise animate` and `reachwise report` save.

The drawing code is imported where it is used, so that a server does not load Matplotlib before its first map.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from dashboard.exporting.request import RULE_SHOWS, ExportRequest, MapOptions
from dashboard.results.assessment import assessed_frames
from dashboard.results.map import packed_frames, packed_river
from dashboard.results.payloads import fit_line
from dashboard.results.skill import skill_in_print
from dashboard.runtime import Choice, cached, get_catchment, get_fit, part_of_work, report_progress
from dashboard.runtime.downloads import Download, download_of, file_name, zipped
from modelling.analysis.assessment.map_limits import map_limits
from modelling.io.write.kriging import write_as_mapped
from modelling.io.write.predictions import Years, write_prediction_layers, write_prediction_table

if TYPE_CHECKING:
    from dashboard.exporting.drawing.frames import Frames

CHECKING = 0.3  # the part of a picture's progress bar that its skill takes


@cached
def exported(choice: Choice, request: ExportRequest) -> Download:
    return make_export(choice, request)


def make_export(choice: Choice, request: ExportRequest) -> Download:
    catchment = get_catchment(choice.dataset)
    named = partial(file_name, catchment.name, "simulated" * catchment.simulated, suffix=request.format)
    if request.kind == "fit":
        return Download("reachwise-fit.zip", zipped(partial(write_as_mapped, get_fit(choice), choice.model)))
    if request.kind == "predictions":
        return download_of(named("predictions"), partial(_write_predictions, choice, request))
    if request.kind == "report":
        return _report(choice, request, named)

    from dashboard.exporting import pictures, player

    frames = drawable_frames(choice, request.options, request.years)
    with part_of_work(0.0, CHECKING, "Checking the map against stations left out"):
        frames.skill, frames.is_skill_doubtful = skill_in_print(choice, frames.unit)
    if request.kind != "animation":
        content = pictures.still(catchment.name, frames, request)
        return Download(named(frames.labels[request.steps[0]] if request.kind == "map" else "panel"), content)
    if request.format == "html":
        return Download(named("animation"), player.player(catchment.name, frames, request.speed))

    def drawing(done: float, stage: str) -> None:
        report_progress(CHECKING + (1 - CHECKING) * done, stage)

    return Download(named("animation"), pictures.film(catchment.name, frames, request, drawing))


def drawable_frames(choice: Choice, options: MapOptions, years: Years = (None, None)) -> "Frames":
    from dashboard.exporting.drawing.frames import River, read_frames

    catchment = get_catchment(choice.dataset)
    if options.show not in ("mean", "margin"):
        options.rule.for_data(catchment.determinand)  # these maps need a rule that fits the data
    limits = map_limits(options.rule, catchment.determinand)
    if options.show in RULE_SHOWS:
        packed = assessed_frames(choice, options.rule, options.since_first)
    else:
        packed = packed_frames(choice, options.playback, limits)
    unit = catchment.determinand.shown_as(options.unit, limits)
    return read_frames(River(packed_river(choice.dataset)), packed, options, unit, years)


def _write_predictions(choice: Choice, request: ExportRequest, path: Path) -> None:
    def writing(done: float) -> None:
        report_progress(done, "Writing the predictions")

    fit = get_fit(choice)
    if request.format == "csv":
        write_prediction_table(path, fit, request.years, writing)
    else:
        about = {"method": fit_line(choice, fit.scale)}
        write_prediction_layers(path, fit, request.years, next(iter(request.steps), None), about, writing)


def _report(choice: Choice, request: ExportRequest, named: Callable[..., str]) -> Download:
    from dashboard.exporting.report.document import report_file
    from dashboard.exporting.report.evidence import gather
    from dashboard.exporting.report.measurements import Measurements

    options = request.options
    measured = Measurements.of(get_catchment(choice.dataset), options.rule, request.period, options.unit)
    evidence = gather(choice, measured, request.zones, None if measured.rule else drawable_frames(choice, options))
    report_progress(0.9, "Writing the report")
    return Download(named("report", str(measured.period)), report_file(evidence, request.format))
