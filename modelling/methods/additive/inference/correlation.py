"""Fitting the separable correlation to an additive model's residuals, and testing whether there is any."""

import numpy as np

from modelling.core.arrays import Floats, single_threaded
from modelling.core.catchment import MEASURED
from modelling.methods.additive.inference.linear import LinearModel, parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.numerics.correlogram import TESTED, Correlogram
from modelling.numerics.monte_carlo import DRAWS, batches, p_value
from modelling.numerics.separable import CorrelationMatrix, ResidualCorrelation


def correlogram(fit: AdditiveModel) -> Correlogram:
    _, estimate, _ = parts_of(fit)
    return Correlogram.of(fit.catchment, estimate.working.values - fit.fitted().centre)


@single_threaded
def residual_correlation(fit: AdditiveModel) -> ResidualCorrelation:
    """The separable correlation that best fits the residuals. It is a little low, since smoothing absorbs some."""
    return correlogram(fit).best_fit()


@single_threaded
def correlation_p_value(fit: AdditiveModel, *, draws: int = DRAWS, seed: int = 0) -> float:
    """The chance of residuals this alike at nearby places and dates, were the errors independent.

    Smoothing alone makes neighbouring residuals differ, so the reference is data simulated from the fit and smoothed.
    """
    model, working = LinearModel.of(fit), parts_of(fit).estimate.working
    nearness, rng = CorrelationMatrix(fit.catchment, TESTED), np.random.default_rng(seed)
    measured = (fit.catchment.samples.censoring == MEASURED)[:, None]

    def likeness(responses: Floats) -> Floats:
        residuals = model.residuals(responses) * measured
        return np.sum(residuals * nearness.times(residuals), axis=0) / np.sum(residuals**2, axis=0)

    def simulated(count: int) -> Floats:
        noise = rng.normal(size=(len(measured), count)) / np.sqrt(working.information)[:, None]
        return model.signals(rng, count) + noise

    observed = float(likeness(working.values[:, None])[0])
    return p_value(observed, np.concatenate([likeness(simulated(count)) for count in batches(draws)]))
