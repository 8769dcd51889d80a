"""Distributed lags: speed at the thesis's size, recovery of its nine scenarios, and the Wye's held-out year."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.results import Result, in_own_process, seconds
from modelling.analysis.lags.fit import fit_lags
from modelling.analysis.lags.held_out import held_out_scores
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.settings import LagSettings
from modelling.analysis.lags.simulation import example_rain_and_flow
from modelling.io.read.rain_and_flow import read_rain_and_flow
from tests.lag_scenarios import CURVES, ERRORS, WYE, recovery

HOURS, LAGS, SEEDS = 8861, 100, 10


def _thesis_size(settings: LagSettings) -> tuple[float, float]:
    example, start = example_rain_and_flow(), time.perf_counter()
    fit = fit_lags(RainAndFlow.of(example.times[:HOURS], example.rain[:HOURS], example.flow[:HOURS]), settings)
    return time.perf_counter() - start, seconds(lambda: fit.with_df({"lag": 20}), 3)


def run() -> Iterator[Result | str]:
    for varies_with, along, across in (("time", 50, 100), ("wetness", 100, 50)):
        settings = LagSettings(varies_with=varies_with, lags=LAGS, lag_basis_size=along, change_basis_size=across)
        (choosing, refit), peak = in_own_process(_thesis_size, settings)
        yield Result(f"Choosing the smoothing: {along} × {across} basis, by {varies_with}", choosing, "s", at_most=30)
        yield Result("  Refit, with df and errors", refit, "s", at_most=2)
        yield Result("  Peak memory", peak, "GB", at_most=1)
    for curve in CURVES:
        for errors in ERRORS:
            error, coverage = 100 * np.mean([recovery(curve, errors, seed) for seed in range(SEEDS)], axis=0)
            yield Result(f"RMSE over the peak's height: {curve} curve, {errors}", error, "%", at_most=8)
            yield Result("  Coverage of the 95% band", coverage, "%", at_least=90)
    if not WYE.is_file():
        yield f"Skipped: the Wye is not at {WYE}."
        return
    scores = held_out_scores(read_rain_and_flow(WYE)).nash_sutcliffe
    yield Result("Wye, held-out year: Nash-Sutcliffe of the fixed curve", scores["none"], "")
    yield Result("  Of the wetness model", scores["wetness"], "", at_least=scores["none"])
