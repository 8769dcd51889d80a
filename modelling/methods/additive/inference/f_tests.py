"""Approximate F-tests between nested additive models."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from modelling.core.arrays import Floats, single_threaded
from modelling.core.errors import InputError, listed
from modelling.methods.additive.inference.linear import LinearModel, parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.methods.data_checks import NEEDS
from modelling.methods.term_results import FTest
from modelling.numerics.monte_carlo import DRAWS, batches, p_value
from modelling.numerics.separable import CorrelationMatrix, ResidualCorrelation
from modelling.numerics.splines.design import MEAN, Design
from modelling.numerics.splines.selection import LOWEST, choose_smoothing

# The tested terms get this smoothing whatever the data say. Letting the data choose it would let them choose the test.
TESTED_LOG_LAMBDA = 3.0
GOES_WITH = {
    "network": ("network_trend", "network_season"),
    **{main: tuple(term for term, needed in NEEDS.items() if main in needed) for main in ("trend", "season")},
}


@single_threaded
def f_tests(
    fit: AdditiveModel,
    terms: Iterable[str] | None = None,
    *,
    correlation: ResidualCorrelation | None = None,
    draws: int = DRAWS,
    seed: int = 0,
    progress: Callable[[float], None] = lambda done: None,
) -> list[FTest]:
    """Test each term against the model without it. A main effect is tested together with its interactions.

    A smoother's F has no F distribution, so its p-value comes from data simulated from the smaller model, with
    independent errors or with `correlation`. The smallest p-value is 1 / (draws + 1).
    """
    offered = [term for term in fit.df if term != MEAN]
    wanted = offered if terms is None else [terms] if isinstance(terms, str) else list(terms)
    for term in wanted:
        if term not in offered:
            raise InputError(f"The model has no term {term!r} to test. Choose from {listed(offered, 20)}.")
    rng, information = np.random.default_rng(seed), parts_of(fit)[1].working.information
    matrix = CorrelationMatrix(fit.catchment, correlation or ResidualCorrelation(share=0, range_km=1, range_days=1))
    errors = [matrix.draw(rng, count) / np.sqrt(information)[:, None] for count in batches(draws)]
    tests: list[FTest] = []
    for term in wanted:
        progress(len(tests) / len(wanted))
        tests.append(_f_test(fit, term, errors, np.random.default_rng([seed, offered.index(term)])))
    return tests


def _f_test(fit: AdditiveModel, term: str, errors: Sequence[Floats], rng: np.random.Generator) -> FTest:
    estimator, estimate, _ = parts_of(fit)
    working, design = estimate.working, estimator.design
    reduced = replace(estimator, design=_without(design, term))
    products = reduced.rows.cross_products(working.values, working.weights)
    chosen = dict(zip(design.penalty.names, estimate.trial.log_lambdas, strict=True))
    start = np.array([chosen[name] for name in reduced.design.penalty.names])
    null = choose_smoothing(reduced.regression(working, products), "reml", start).trial
    kept = dict(zip(reduced.design.penalty.names, null.log_lambdas, strict=True))
    log_lambdas = np.array([kept.get(name, _tested_smoothing(name)) for name in design.penalty.names])
    added = [name not in kept for name in design.penalty.names]
    freed = int(design.penalty.unpenalised.sum() - reduced.design.penalty.unpenalised.sum())
    added_df = freed + float(estimate.trial.regression.at(log_lambdas).df_parts[added].sum())
    residual_df = null.regression.count - int(design.penalty.unpenalised.sum())

    smaller = LinearModel(reduced.rows, working.weights, products, reduced.design.penalty.weights(null.log_lambdas))
    larger = LinearModel(estimator.rows, working.weights, estimate.products, design.penalty.weights(log_lambdas))

    def statistic(responses: Floats) -> Floats:
        before, after = (working.weights @ (responses * model.residuals(responses)) for model in (smaller, larger))
        return (before - after) / added_df / (after / residual_df)

    observed = float(statistic(working.values[:, None])[0])
    simulated = np.concatenate([statistic(smaller.signals(rng, noise.shape[1]) + noise) for noise in errors])
    return FTest(term, observed, added_df, residual_df, p_value(observed, simulated))


def _tested_smoothing(name: str) -> float:
    """A network term is tested by its links alone: with a firm ridge it would only mimic the station effects."""
    return LOWEST if name.startswith("network") and not name.endswith("link") else TESTED_LOG_LAMBDA


def _without(design: Design, term: str) -> Design:
    """Without the network, stations keep their own level, trend and season: only the river's part in them goes."""
    gone = {term, *GOES_WITH.get(term, ())}
    layout = replace(
        design.layout,
        has_network=design.layout.has_network and term != "network",
        has_station_effects=design.layout.has_station_effects and term != "station",
    )
    local = tuple(block for block in design.local if term == "network" or block.term not in gone)
    shared = tuple(block for block in design.shared if block.term not in gone)
    return Design(layout, shared, local if layout.has_network or layout.has_station_effects else (), design.covariates)
