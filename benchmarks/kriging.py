"""Kriging 1,000 sites, against SSN2's recorded times for the same files."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.results import Result, in_own_process, seconds
from modelling import Euclidean, Nugget, TailUp, krige
from tests.reference_inputs import REFERENCE, timing_sites


def _whole_job() -> float:
    def job() -> object:
        model = krige(timing_sites("krige_n1000"), "y", [TailUp(), Euclidean(), Nugget()], covariates=["x"])
        return model.predict(timing_sites("krige_preds")), model.leave_out()

    return seconds(job, 3)


def run() -> Iterator[Result | str]:
    if not REFERENCE.is_dir():
        yield f"Skipped: the timing case is not in {REFERENCE}."
        return
    timings = pd.read_csv(REFERENCE / "timings" / "timings.csv")
    peer = float(timings[timings.iloc[:, 1] == "krige_n1000"].iloc[:, 4].sum())
    elapsed, peak = in_own_process(_whole_job)
    yield Result("Distances, fit, 1,000 predictions and leave-one-out", elapsed, "s")
    yield Result(f"  Lead over SSN2's recorded {peer:.0f} s", peer / elapsed, "×", at_least=20)
    yield Result("  Peak memory", peak, "GB", at_most=1)
