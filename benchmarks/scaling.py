"""One refit of a national river, and of a tenth of it, each in a process of its own."""

from collections.abc import Iterator

import numpy as np

from benchmarks.results import Result, in_own_process, seconds
from modelling import Catchment, ModelSettings
from modelling.core.arrays import single_threaded
from modelling.methods.additive.estimation import sample_rows
from modelling.methods.terms import build_design
from modelling.numerics.solvers.tree import TreeSolver
from modelling.simulation.catchment import simulate_catchment


@single_threaded
def _refit(catchment: Catchment) -> float:
    """Seconds for the default model's coefficients on every reach and its exact df."""
    design, samples = build_design(catchment, ModelSettings(), set()), catchment.samples
    products = sample_rows(design, samples).cross_products(np.log(samples.values), np.ones(len(samples)))
    solver, weights = TreeSolver(design.layout, products), design.penalty.weights(np.ones(len(design.penalty.terms)))

    def refit() -> object:
        solution = solver.solve(weights)
        return solution.df, solution.reach_means

    return seconds(refit, 7)


def run() -> Iterator[Result]:
    times = []
    for tenths in (1, 10):
        catchment = simulate_catchment(
            reaches=10_000 * tenths, stations=200 * tenths, samples=50_000 * tenths
        ).catchment
        elapsed, peak = in_own_process(_refit, catchment)
        times.append(elapsed)
        size = f"{10_000 * tenths:,} reaches, {200 * tenths:,} stations, {50_000 * tenths:,} samples"
        yield Result(f"Refit of {size}", elapsed, "s", at_most=2)
        yield Result("  Peak memory", peak, "GB", at_most=2)
    yield Result("Cost of ten times the data", times[1] / times[0], "×", at_most=12)
