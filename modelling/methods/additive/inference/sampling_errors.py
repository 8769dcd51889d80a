"""The paper's standard errors, diag(HΣH'): how much the fit would vary between repeats of the sampling.

They leave out the bias of smoothing, which is most of the error away from stations, so no interval rests on them.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from modelling.core.arrays import Floats, Ints, chunks, single_threaded
from modelling.core.dates import decimal_years
from modelling.methods.additive.inference.linear import LinearModel, parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.numerics.separable import CorrelationMatrix, ResidualCorrelation
from modelling.numerics.solvers.problem import Blocks
from modelling.numerics.splines import posterior

PLACES_AT_ONCE = 8


@dataclass(frozen=True, eq=False)
class SamplingCovariances:
    """The coefficients' covariance under errors of unit variance (over `information`), independent or correlated."""

    model: LinearModel
    information: Floats
    correlation: CorrelationMatrix | None = None

    def _influence(self, targets: Floats) -> Floats:
        return self.model.influence(targets) / np.sqrt(self.information)[:, None]

    def _correlated(self, vectors: Floats) -> Floats:
        return vectors if self.correlation is None else self.correlation.times(vectors)

    def variances(self, targets: Floats) -> Floats:
        """The variance of the estimate of t'β, for each column t."""
        influence = self._influence(targets)
        return np.vecdot(influence.T, self._correlated(influence).T)

    @cached_property
    def _shared(self) -> Floats:
        return self._influence(self.model.solver.to_shared.T.toarray())

    @cached_property
    def shared_covariance(self) -> Floats:
        return self._shared.T @ self._correlated(self._shared)

    def _blocks(self, to_places: sparse.csr_array, places: Ints) -> Blocks:
        q, g = self.model.solver.q, self.model.solver.g
        blocks = Blocks(np.zeros((len(places), q, q)), np.zeros((len(places), q, g)))
        for part in chunks(len(places) if q else 0, PLACES_AT_ONCE):
            influence = self._influence(to_places[(places[part, None] * q + np.arange(q)).ravel()].T.toarray())
            spread = self._correlated(influence).T.reshape(-1, q, len(influence))
            blocks.covariance[part] = spread @ influence.T.reshape(spread.shape).mT
            blocks.with_shared[part] = spread @ self._shared
        return blocks

    def at_reaches(self, reaches: Ints) -> Blocks:
        return self._blocks(self.model.solver.to_reaches, reaches)

    def at_stations(self, stations: Ints) -> Blocks:
        return self._blocks(self.model.solver.to_stations, stations)


@single_threaded
def sampling_errors(
    fit: AdditiveModel,
    *,
    reaches: Iterable[object] | None = None,
    dates: Iterable[Any] | None = None,
    correlation: ResidualCorrelation | None = None,
) -> Floats:
    """The standard error of the fit on the model's scale, as reaches × dates, with errors independent or correlated."""
    estimator, estimate, _ = parts_of(fit)
    matrix = CorrelationMatrix(fit.catchment, correlation) if correlation else None
    covariances = SamplingCovariances(LinearModel.of(fit), estimate.working.information, matrix)
    years = decimal_years(fit.checked_dates(dates))
    variance = posterior.grid_variances(estimator.design, covariances, fit.reach_positions(reaches), years)
    return np.sqrt(estimate.trial.residual_variance * np.maximum(variance, 0.0))
