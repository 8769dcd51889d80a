"""All that the report draws on, from the same cached results as the pages."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from threading import Event
from typing import TypeVar

import pandas as pd

from dashboard.exporting.drawing.frames import Frames, River
from dashboard.exporting.report.measurements import Measurements
from dashboard.results.assessment import assessments
from dashboard.results.map import data_report, packed_river
from dashboard.results.summary import FitSummary, fit_summary, map_skill, validation_scores
from dashboard.results.trends import shared_trend, slopes, station_trends
from dashboard.results.zones import ZoneInputs, zones_of
from dashboard.runtime import Choice, part_of_work
from dashboard.runtime.progress import reporting_to, stop_if_cancelled
from modelling import InputError
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.designation.designate import Designation
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.analysis.validation import Scores, Skill
from modelling.core.arrays import single_threaded
from modelling.io.read.report import ImportReport
from modelling.methods.capabilities import Slopes

Part = TypeVar("Part")
POLL_SECONDS = 0.2


@dataclass(frozen=True, eq=False)
class Evidence:
    """A part that could not be worked out is the reason why, as text.

    `means` is the Map page's map, which the report shows where it has no rule.
    """

    measured: Measurements
    choice: Choice
    summary: FitSummary
    imported: ImportReport
    river: River
    assessment: Assessment | str
    designation: Designation | str
    means: Frames | None
    trend: CatchmentTrend | str
    slopes: ReachSlopes | str
    station_trends: pd.DataFrame
    validation: tuple[Scores, Skill] | str


def _attempt(start: float, end: float, stage: str, work: Callable[[], Part]) -> Part | str:
    try:
        with part_of_work(start, end, stage):
            return work()
    except InputError as error:
        return str(error)


@contextmanager
def _meanwhile(work: Callable[[], Part]) -> Iterator[Callable[[], Part]]:
    """Do the work in a thread. This gives a function that waits for its result; leaving early cancels it."""
    is_left = Event()

    def quietly() -> Part:
        with reporting_to(lambda done, stage: None, lambda: not is_left.is_set()):
            return work()

    def result() -> Part:
        while not wait([future], POLL_SECONDS).done:
            stop_if_cancelled()
        return future.result()

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(copy_context().run, quietly)
        try:
            yield result
        finally:
            is_left.set()


@single_threaded  # around both threads, so that the first to end does not lift the limit from the other
def gather(choice: Choice, measured: Measurements, zones: ZoneInputs, means: Frames | None) -> Evidence:
    """The trend and the check at stations left out take nearly all the time, so they run side by side."""
    dataset, summary = choice.dataset, fit_summary(choice)

    def assessed() -> Assessment | str:
        if not measured.rule:
            return measured.why_no_rule
        return next(one for one in assessments(choice, measured.rule, False) if one.period == measured.period)

    found = _attempt(0.01, 0.1, "Applying the rule", assessed)
    with _meanwhile(lambda: shared_trend(dataset, choice.model.settings, None)) as trend:
        checking = "Checking the map against stations left out"
        return Evidence(
            measured=measured,
            choice=choice,
            summary=summary,
            imported=data_report(dataset),
            river=River(packed_river(dataset)),
            assessment=found,
            designation=found if isinstance(found, str) else zones_of(dataset, found, zones),
            means=means,
            station_trends=station_trends(dataset),
            slopes=_attempt(0.1, 0.2, "Finding each reach's slope", lambda: slopes(choice.offering(Slopes))),
            validation=_attempt(0.2, 0.8, checking, lambda: (validation_scores(choice), map_skill(choice))),
            trend=_attempt(0.8, 0.9, "Testing the trend", trend),
        )
