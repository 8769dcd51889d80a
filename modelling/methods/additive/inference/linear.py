"""An additive model with its smoothing fixed, as a linear map from any response to a fit.

Responses and coefficients are columns, so that many go through at once. No matrix is samples × samples.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Floats
from modelling.core.errors import InputError
from modelling.methods.additive.estimation import Estimate, Estimator
from modelling.methods.additive.model import AdditiveModel
from modelling.numerics.solvers.problem import CrossProducts, Weights
from modelling.numerics.solvers.sparse import SparseSolution, SparseSolver
from modelling.numerics.splines.rows import Rows
from modelling.numerics.splines.selection import Trial


class Workings(NamedTuple):
    """A fit's automatic `estimate`, and the `trial` that it shows, which differs if df were set."""

    estimator: Estimator
    estimate: Estimate
    trial: Trial


def parts_of(fit: AdditiveModel) -> Workings:
    if not isinstance(fit, AdditiveModel):
        raise InputError(
            "This check works on the additive model's terms, and the fit is by another method. Use fit_additive."
        )
    return Workings(fit.predictor.estimator, fit.predictor.estimate, fit.trial)


@dataclass(frozen=True, eq=False)
class LinearModel:
    rows: Rows
    sample_weights: Floats
    products: CrossProducts
    penalty_weights: Weights

    @classmethod
    def of(cls, fit: AdditiveModel, trial: Trial | None = None) -> "LinearModel":
        """With the smoothing of `trial`, or else of the fit as it is shown."""
        estimator, estimate, shown = parts_of(fit)
        penalty_weights = estimator.design.penalty.weights((trial or shown).log_lambdas)
        return cls(estimator.rows, estimate.working.weights, estimate.products, penalty_weights)

    @cached_property
    def solver(self) -> SparseSolver:
        return SparseSolver(self.rows.design.layout, self.products)

    @cached_property
    def solution(self) -> SparseSolution:
        return self.solver.solve(self.penalty_weights)

    def at_samples(self, coefficients: Floats) -> Floats:
        """X times the coefficients."""
        solver, count = self.solver, coefficients.shape[1]
        local = (solver.to_stations @ coefficients).reshape(len(solver.layout.station_reach), solver.q, count)
        shared, values = coefficients[-solver.g :], np.empty((len(self.rows), count))
        for batch in self.rows:
            part = batch.shared @ shared
            for station, run in batch.groups:
                part[run] += batch.local[run] @ local[station]
            values[batch.points] = part
        return values

    def residuals(self, responses: Floats) -> Floats:
        return responses - self.at_samples(self.coefficients(responses))

    def coefficients(self, responses: Floats) -> Floats:
        solver, count = self.solver, responses.shape[1]
        local, shared = np.zeros((len(solver.layout.station_reach), solver.q, count)), np.zeros((solver.g, count))
        for batch in self.rows:
            weighted = responses[batch.points] * self.sample_weights[batch.points, None]
            shared += batch.shared.T @ weighted
            for station, run in batch.groups:
                local[station] += batch.local[run].T @ weighted[run]
        right_sides = solver.to_stations.T @ local.reshape(-1, count) + solver.to_shared.T @ shared
        return self.solution.factor.solve(right_sides)

    def influence(self, targets: Floats) -> Floats:
        """For each column t, the weights h on the samples such that the estimate of t'β is h'y."""
        return self.sample_weights[:, None] * self.at_samples(self.solution.factor.solve(targets))

    def signals(self, rng: np.random.Generator, count: int) -> Floats:
        """Noise-free responses that the penalty would expect, for a residual variance of one."""
        return self.at_samples(self.solution.prior_draws(rng, count))
