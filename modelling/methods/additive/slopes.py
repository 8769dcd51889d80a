"""Simulated errors of the additive model's slopes."""

from collections.abc import Callable

import numpy as np

from modelling.core.arrays import Dates, Floats
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.additive.inference.correlation import residual_correlation
from modelling.methods.additive.inference.linear import LinearModel, parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.numerics.monte_carlo import batches
from modelling.numerics.separable import CorrelationMatrix
from modelling.numerics.splines import posterior


def slope_errors(
    fit: AdditiveModel,
    months: Dates,
    to_slopes: Floats,
    rng: np.random.Generator,
    draws: int,
    progress: Callable[[float], None],
) -> Callable[[slice], Floats]:
    """Fit rivers drawn from the penalty, with residuals as correlated as the data's, and see what the fit misses."""
    model, (estimator, estimate, _) = LinearModel.of(fit), parts_of(fit)
    solver, matrix = model.solver, CorrelationMatrix(fit.catchment, residual_correlation(fit))
    errors: list[Floats] = []
    for count in batches(draws):
        progress(sum(drawn.shape[1] for drawn in errors) / draws)
        truth = model.solution.prior_draws(rng, count)
        noise = matrix.draw(rng, count) / np.sqrt(estimate.working.information)[:, None]
        missed = model.coefficients(model.at_samples(truth) + noise) - truth
        errors.append((missed * np.sqrt(estimate.trial.residual_variance)).astype(np.float32))
    coefficients = np.concatenate(errors, axis=1)
    rows = posterior.time_rows(estimator.design, decimal_years(mid_month(months)))
    local, shared = (to_slopes @ part.reshape(len(months) // 12, 12, -1).mean(axis=1) for part in rows)
    by_reach = (solver.to_reaches @ coefficients).reshape(len(fit.catchment.network), solver.q, draws)
    common = shared @ coefficients[-solver.g :]
    return lambda reaches: local @ by_reach[reaches] + common
