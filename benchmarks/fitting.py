"""Fits and refits of the example."""

from collections.abc import Iterator

from benchmarks.results import Result, seconds
from modelling import ModelSettings, example_catchment, fit_additive, fit_method
from modelling.core.arrays import single_threaded
from modelling.methods.additive.inference.linear import parts_of
from modelling.numerics.solvers import factor
from modelling.numerics.solvers.sparse import SparseSolver
from modelling.numerics.solvers.tree import TreeSolver


def run() -> Iterator[Result | str]:
    example = example_catchment()
    yield Result("Default fit, scale choice included", seconds(lambda: fit_method(example, "fields"), 3), "s")
    yield Result("Additive fit, scale choice included", seconds(lambda: fit_additive(example), 3), "s", at_most=5)
    log = ModelSettings(scale="log")
    yield Result(
        "Kernel additive model, with errors",
        seconds(lambda: fit_method(example, "kernel_additive", log).predict(), 3),
        "s",
    )

    estimator, estimate, trial = parts_of(fit_additive(example))
    weights = estimator.design.penalty.weights(trial.log_lambdas)
    tree, sparse = (solver(estimator.design.layout, estimate.products) for solver in (TreeSolver, SparseSolver))
    by_tree = single_threaded(seconds)(lambda: tree.solve(weights).df, 30)
    yield Result("Refit with exact df, tree solver", 1000 * by_tree, "ms")
    if factor.cholmod is None:
        yield "scikit-sparse is not installed, so there is no comparison with CHOLMOD."
        return
    sparse.solve(weights)  # the ordering is found once, and not counted
    by_cholmod = single_threaded(seconds)(lambda: sparse.solve(weights).df)
    yield Result("Refactor and df by solves, CHOLMOD", 1000 * by_cholmod, "ms")
    yield Result("Tree solver's lead", by_cholmod / by_tree, "×", at_least=20)
