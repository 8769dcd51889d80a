"""What the Export dialog, `reachwise animate` and `reachwise report` save.

The drawing code is imported where it is used, so that a server does not load Matplotlib before its first map.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from dashboard.exporting.request import RULE_SHOWS, ExportRequest, MapOptions
from dashboard.pages.model.results import ModelResults
from dashboard.results.assessment import AssessmentResults
from dashboard.results.payloads import fit_line
from dashboard.runtime.choice import Choice
from dashboard.runtime.downloads import Download, download_of, file_name
from dashboard.runtime.fits import cached
from dashboard.runtime.progress import part_of_work, report_progress
from modelling import InputError
from modelling.analysis.assessment.assess import Assessment
from modelling.io.write.predictions import Years, write_prediction_layers, write_prediction_table

if TYPE_CHECKING:
    from dashboard.exporting.drawing.frames import Frames

Part = TypeVar("Part")


class ExportResults(ModelResults, AssessmentResults):
    @cached
    def exported(self, choice: Choice, request: ExportRequest) -> Download:
        return self.make_export(choice, request)

    def make_export(self, choice: Choice, request: ExportRequest) -> Download:
        catchment = self.catchment(choice.dataset)
        named = partial(file_name, catchment.name, "simulated" * catchment.simulated, suffix=request.format)
        if request.kind == "fit":
            return Download("reachwise-fit.zip", self.export(choice))
        if request.kind == "predictions":
            return download_of(named("predictions"), partial(self._write_predictions, choice, request))
        if request.kind == "report":
            return Download(named("report"), self._report(choice, request.options))

        from dashboard.exporting import pictures, player

        frames = self._drawable(choice, request.options, request.years)
        if request.kind != "animation":
            content = pictures.still(catchment.name, frames, request)
            return Download(named(frames.labels[request.steps[0]] if request.kind == "map" else "panel"), content)
        if request.format == "html":
            return Download(named("animation"), player.player(catchment.name, frames, request.speed))
        return Download(named("animation"), pictures.film(catchment.name, frames, request, report_progress))

    def _drawable(self, choice: Choice, options: MapOptions, years: Years = (None, None)) -> "Frames":
        from dashboard.exporting.drawing.frames import River, read_frames

        catchment = self.catchment(choice.dataset)
        if options.show not in ("mean", "margin"):
            catchment.determinand.require_nitrate("The limits and rules hold")
        if options.show in RULE_SHOWS:
            packed = self.assessed_frames(choice, options.rule, options.since_first)
        else:
            packed = self.frames(choice, options.playback)
        unit = catchment.determinand.shown_as(options.unit)
        return read_frames(River(self.river(choice.dataset)), packed, options, unit, years)

    def _write_predictions(self, choice: Choice, request: ExportRequest, path: Path) -> None:
        def writing(done: float) -> None:
            report_progress(done, "Writing the predictions")

        fit = self._fit(choice)
        if request.format == "csv":
            write_prediction_table(path, fit, request.years, writing)
        else:
            about = {"method": fit_line(choice, fit.scale)}
            write_prediction_layers(path, fit, request.years, next(iter(request.steps), None), about, writing)

    def _report(self, choice: Choice, options: MapOptions) -> bytes:
        from dashboard.exporting.report.document import report
        from dashboard.exporting.report.parts import Evidence

        def attempt(start: float, end: float, stage: str, work: Callable[[], Part]) -> Part | str:
            try:
                with part_of_work(start, end, stage):
                    return work()
            except InputError as error:
                return str(error)

        def drawable(show: str) -> "Frames":
            overlays = ("stations",) if show == "margin" else options.overlays  # outlines would hide its colours
            return self._drawable(choice, replace(options, show=show, overlays=overlays))

        def assessments() -> tuple[list[Assessment], "Frames"]:
            frames = drawable("class")
            return self.assessments(choice, options.rule, False), frames

        dataset = choice.dataset
        evidence = Evidence(
            trend=attempt(0.01, 0.6, "Testing the trend", lambda: self.trend(choice.additive, None)),
            slopes=attempt(0.6, 0.65, "Finding each reach's slope", lambda: self.slopes(choice.additive)),
            assessments=attempt(0.65, 0.7, "Applying the rule", assessments),
            scores=attempt(0.7, 0.9, "Checking the map against stations left out", lambda: self.scores(choice)),
            catchment=self.catchment(dataset),
            choice=choice,
            facts=self.facts(choice),
            imported=self.report(dataset),
            means=drawable("mean"),
            margins=drawable("margin"),
            station_trends=self.station_trends(dataset),
        )
        report_progress(0.9, "Drawing the maps")
        return report(evidence)
