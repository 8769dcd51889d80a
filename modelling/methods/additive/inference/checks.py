"""Checks on a fitted additive model: how firmly the data chose its smoothing, and what its residuals look like."""

import numpy as np

from modelling.core.arrays import Floats, single_threaded
from modelling.core.catchment import MEASURED
from modelling.methods.additive.inference.correlation import correlation_p_value, correlogram
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.methods.term_results import PROFILE_STEPS, ResidualChecks
from modelling.numerics.separable import ResidualCorrelation
from modelling.numerics.splines.df_search import scaled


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
    by_lag = correlogram(fit).within_stations()
    return ResidualChecks(
        fit.fitted().mean, standardised_residuals(fit), *by_lag, correlation, correlation_p_value(fit)
    )
