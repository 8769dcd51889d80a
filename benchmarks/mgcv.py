"""Automatic smoothing at the Tweed's size, against R's mgcv in the same run."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.results import Result, seconds
from modelling import Catchment, ModelSettings, fit_additive
from modelling.core.arrays import Floats
from modelling.core.dates import decimal_years
from modelling.numerics.solvers.sparse import network_penalty
from tests.reference_inputs import REFERENCE, tweed_scale

MODELS = {
    "The paper's model": ModelSettings(
        scale="log", trend_basis_size=10, without=("station",), smallest_share=0, robust=False
    ),
    "With station effects and robustness": ModelSettings(scale="log", trend_basis_size=10),
}


def run() -> Iterator[Result | str]:
    if not REFERENCE.is_dir():
        yield f"Skipped: the timing case is not in {REFERENCE}."
        return
    catchment, truth = tweed_scale()
    peer = _mgcv(catchment, truth)
    if peer:
        yield from (
            Result("mgcv, cut down to the stations", peer[0], "s"),
            Result("  RMSE against the truth", peer[1], ""),
        )
    else:
        yield "R with mgcv (Debian's r-cran-mgcv) did not run, so there is no comparison."
    for name, settings in MODELS.items():
        ours = seconds(lambda settings=settings: fit_additive(catchment, settings))  # type: ignore[misc]
        errors = fit_additive(catchment, settings).fitted().centre - truth
        yield Result(name, ours, "s")
        yield Result("  RMSE against the truth", float(np.sqrt(np.mean(errors**2))), "", at_most=0.053)
        if peer:
            yield Result("  Lead over mgcv", peer[0] / ours, "×", at_least=20)


def _mgcv(catchment: Catchment, truth: Floats) -> tuple[float, float] | None:
    """Its seconds and RMSE. It gets the penalty with the unsampled reaches already eliminated."""
    if not shutil.which("Rscript"):
        return None
    penalty = network_penalty(catchment.network.downstream, catchment.network.flow_share).toarray()
    sampled, unit = np.unique(catchment.sample_reach, return_inverse=True)
    others = np.setdiff1d(np.arange(len(penalty)), sampled)
    across = penalty[np.ix_(others, sampled)]
    reduced = penalty[np.ix_(sampled, sampled)] - across.T @ np.linalg.solve(penalty[np.ix_(others, others)], across)
    years = decimal_years(catchment.samples.dates)
    samples = {"unit": unit, "year": years, "season": years % 1, "y": np.log(catchment.samples.values), "truth": truth}
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "penalty.csv"), (reduced + reduced.T) / 2, delimiter=",")
        pd.DataFrame(samples).to_csv(Path(folder, "samples.csv"), index=False)
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), folder]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    if done.returncode:
        return None
    elapsed, rmse = map(float, done.stdout.split())
    return elapsed, rmse
