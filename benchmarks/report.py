"""The Vilaine's report as a Word document, by the default method, in a process that has done nothing else."""

import time
from collections.abc import Iterator
from itertools import pairwise

from benchmarks.results import Result, in_own_process
from dashboard.exporting.request import ExportRequest, MapOptions
from dashboard.exporting.results import make_export
from dashboard.runtime import Choice, Runtime, add_dataset, get_fit
from modelling import ModelSettings
from modelling.analysis.assessment.rules import RULES
from modelling.methods.specification import ModelSpec
from tests.real_data.rivers import river
from tests.reference_inputs import SHARED

VILAINE = SHARED / "data" / "vilaine"


def _timed() -> list[float]:
    """The seconds for the fit, for the first report, and for a second with another rule."""
    with Runtime(ModelSettings()).context():
        choice, marks = Choice(add_dataset(river("vilaine")), ModelSpec()), [time.perf_counter()]
        get_fit(choice)
        marks.append(time.perf_counter())
        for rule in ("eu", "eu-max"):
            make_export(choice, ExportRequest(kind="report", format="docx", options=MapOptions(rule=RULES[rule])))
            marks.append(time.perf_counter())
    return [end - start for start, end in pairwise(marks)]


def run() -> Iterator[Result | str]:
    if not VILAINE.is_dir():
        yield f"Skipped the Vilaine: it is not in {VILAINE}."
        return
    (fit, first, second), memory = in_own_process(_timed)
    yield Result("The Vilaine's report after the fit, with its trend and validation", first, "s", at_most=15)
    yield Result("  With the fit too, as the command takes it", fit + first, "s")
    yield Result("  A second report, for another rule", second, "s")
    yield Result("  Peak memory", memory, "GB")
