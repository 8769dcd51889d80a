"""Checks on a fitted additive model: how firmly the data chose its smoothing, and what its residuals look like."""

import numpy as np

from modelling.core.arrays import Floats, single_threaded
from modelling.core.catchment import MEASURED
from modelling.methods.additive.inference.correlation import correlation_p_value, correlogram
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.methods.term_results import ResidualChecks
from modelling.numerics.separable import ResidualCorrelation
from modelling.numerics.splines.df_search import scaled

PROFILE_STEPS = (-5.0, -3.5, -2.0, -1.0, -0.4, 0.0, 0.4, 1.0, 2.0, 3.5, 5.0)
LAG_EDGES = np.array([0, 4, 8, 15, 22, 29, 36, 50, 65, 80, 100, 121])  # days


@single_threaded
def criterion_profile(fit: AdditiveModel, term: str) -> tuple[Floats, Floats]:
    """The term's df, and the criterion less its automatic value, as that term's penalty is scaled."""
    estimator, estimate, _ = parts_of(fit)
    df, scores = np.empty((2, len(PROFILE_STEPS)))
    for number, step in enumerate(PROFILE_STEPS):
        trial = scaled(estimate.trial, {term: step})
        df[number] = estimator.design.df_by_term(trial.solution.df)[term]
        scores[number] = trial.score(fit.settings.criterion)
    return df, scores - estimate.trial.score(fit.settings.criterion)


def standardised_residuals(fit: AdditiveModel) -> Floats:
    """Each result less what the other samples predict, in standard deviations. NaN for a censored result."""
    estimate = parts_of(fit).estimate
    centre, variance = estimate.left_out
    residuals = (estimate.working.observed - centre) / np.sqrt(variance + estimate.trial.residual_variance)
    return np.where(estimate.working.censoring == MEASURED, residuals, np.nan)


def residual_checks_of(fit: AdditiveModel, correlation: ResidualCorrelation) -> ResidualChecks:
    found = correlogram(fit)
    sums, counts = (part[found.same_station].sum(axis=0) for part in (found.sums, found.counts))
    products, pairs, days = (
        np.add.reduceat(part, LAG_EDGES[:-1]) for part in (sums, counts, counts * np.arange(len(sums)))
    )
    seen = pairs >= 20
    by_lag = days[seen] / pairs[seen], products[seen] / pairs[seen], pairs[seen]
    return ResidualChecks(
        fit.fitted().mean, standardised_residuals(fit), *by_lag, correlation, correlation_p_value(fit)
    )
