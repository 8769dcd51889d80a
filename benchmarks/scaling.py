"""One refit of a national river, and of a tenth of it, each in a process of its own."""

import multiprocessing
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.results import Result, seconds
from modelling import Catchment, ModelSettings
from modelling.arrays import single_threaded
from modelling.simulation.catchment import simulate_catchment
from modelling.smoothing.estimation import sample_rows
from modelling.smoothing.solvers.tree import TreeSolver
from modelling.smoothing.terms import build_design


@single_threaded
def _refit(catchment: Catchment) -> tuple[float, float]:
    """Seconds for the default model's coefficients on every reach and its exact df, and the process's peak GB."""
    design, samples = build_design(catchment, ModelSettings(), set()), catchment.samples
    products = sample_rows(design, samples).cross_products(np.log(samples.values), np.ones(len(samples)))
    solver, weights = TreeSolver(design.layout, products), design.penalty.weights(np.ones(len(design.penalty.terms)))

    def refit() -> object:
        solution = solver.solve(weights)
        return solution.df, solution.reach_means

    elapsed = seconds(refit, 7)
    return elapsed, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def run() -> Iterator[Result]:
    times = []
    for tenths in (1, 10):
        catchment = simulate_catchment(
            reaches=10_000 * tenths, stations=200 * tenths, samples=50_000 * tenths
        ).catchment
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            elapsed, peak = pool.submit(_refit, catchment).result()
        times.append(elapsed)
        size = f"{10_000 * tenths:,} reaches, {200 * tenths:,} stations, {50_000 * tenths:,} samples"
        yield Result(f"Refit of {size}", elapsed, "s", at_most=2)
        yield Result("  Peak memory", peak, "GB", at_most=2)
    yield Result("Cost of ten times the data", times[1] / times[0], "×", at_most=12)
