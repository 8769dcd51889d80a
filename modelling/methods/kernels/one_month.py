"""Smoothers of one month's station means. Each has one smoothing parameter, whose logarithm they take."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import linalg, sparse

from modelling.core.arrays import Bools, Floats, Ints, chunks, ratio
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError
from modelling.numerics.kernel_weights import PLACES_AT_ONCE, Places, SpatialKernel
from modelling.numerics.solvers.factor import SparseFactor
from modelling.numerics.solvers.sparse import network_penalty
from modelling.numerics.splines.design import RIDGE_FLOOR

MOST_STATIONS = 500


@dataclass(frozen=True, eq=False)
class MonthlyMeans:
    """Stations × months, on the model's scale. `values` is zero where a station has no sample."""

    values: Floats
    sampled: Bools


class MonthSmoother(Protocol):
    @property
    def bounds(self) -> tuple[float, float]: ...

    def total_df(self, smoothing: float) -> float:
        """The trace of the smoother, summed over months."""

    def left_out(self, smoothing: float) -> Floats:
        """Stations × months: what the other stations predict for each sampled one."""

    def at(self, smoothing: float, places: Places) -> Floats:
        """Places × months, with NaN where there is no estimate."""


@dataclass(frozen=True, eq=False)
class KernelSmoother:
    """A local mean, whose smoothing parameter is the bandwidth in km."""

    kernel: SpatialKernel
    means: MonthlyMeans

    @property
    def bounds(self) -> tuple[float, float]:
        return self.kernel.log_bandwidths

    def total_df(self, smoothing: float) -> float:
        weights = self.kernel.weights(self.kernel.stations, np.exp(smoothing))
        return float((1 / (weights @ self.means.sampled)[self.means.sampled]).sum())

    def left_out(self, smoothing: float) -> Floats:
        weights = self.kernel.weights(self.kernel.stations, np.exp(smoothing))
        np.fill_diagonal(weights, 0.0)
        return self._mean(weights)

    def at(self, smoothing: float, places: Places) -> Floats:
        estimates = np.empty((len(places.reach), self.means.values.shape[1]))
        for part in chunks(len(estimates), PLACES_AT_ONCE):
            estimates[part] = self._mean(self.kernel.weights(places.select(part), np.exp(smoothing)))
        return estimates

    def _mean(self, weights: Floats) -> Floats:
        return ratio(weights @ self.means.values, weights @ self.means.sampled)


@dataclass(frozen=True, eq=False)
class _Month:
    """A month's contrasts between its stations, turned so that the prior makes them independent."""

    stations: Ints
    contrasts: Floats
    prior_variances: Floats
    observed: Floats

    def pulls(self, penalty: float) -> Floats:
        """Each station's residual over the penalty."""
        return self.contrasts @ (self.observed / (self.prior_variances + penalty))


class NetworkSmoother:
    """A mean plus the flow-weighted network penalty (O'Donnell et al., figure 4), with the penalty as its parameter.

    With C the inverse of the penalty matrix, the fit is `mean + C[:, stations] @ pulls`. One eigendecomposition a
    month then gives fit, df and leave-one-out error at any penalty.
    """

    def __init__(self, catchment: Catchment, means: MonthlyMeans, smallest_share: float) -> None:
        network, self._reach, self._means = catchment.network, catchment.stations.reach, means
        if len(self._reach) > MOST_STATIONS:
            raise InputError(
                f"The month-by-month network smooth takes at most {MOST_STATIONS} stations, and there are "
                f"{len(self._reach):,}. Use the additive model."
            )
        roughness = network_penalty(network.downstream, np.maximum(network.flow_share, smallest_share))
        self._factor = SparseFactor(roughness + sparse.eye_array(len(network)) * RIDGE_FLOOR / len(network))
        self._to_reaches = sparse.eye_array(len(network), format="csc")[:, self._reach]
        self._prior = self._factor.solve(self._to_reaches.toarray())[self._reach]

    @cached_property
    def _months(self) -> dict[int, _Month]:
        months = {}
        for month in np.flatnonzero(self._means.sampled.any(axis=0)).tolist():
            stations = np.flatnonzero(self._means.sampled[:, month])
            basis = linalg.helmert(len(stations)).T
            variances, vectors = np.linalg.eigh(basis.T @ self._prior[np.ix_(stations, stations)] @ basis)
            contrasts = basis @ vectors
            observed = self._means.values[stations, month] @ contrasts
            months[month] = _Month(stations, contrasts, np.maximum(variances, 0.0), observed)
        return months

    @property
    def bounds(self) -> tuple[float, float]:
        return -6.0, float(np.log(1000 * np.trace(self._prior)))

    def total_df(self, smoothing: float) -> float:
        variances = np.concatenate([month.prior_variances for month in self._months.values()])
        return len(self._months) + float((variances / (variances + np.exp(smoothing))).sum())

    def left_out(self, smoothing: float) -> Floats:
        penalty, predicted = np.exp(smoothing), np.full(self._means.values.shape, np.nan)
        for number, month in self._months.items():
            precision = month.contrasts**2 @ (1 / (month.prior_variances + penalty))
            errors = ratio(month.pulls(penalty), precision)
            predicted[month.stations, number] = self._means.values[month.stations, number] - errors
        return predicted

    def at(self, smoothing: float, places: Places) -> Floats:
        penalty, pulls = np.exp(smoothing), np.zeros(self._means.values.shape)
        for number, month in self._months.items():
            pulls[month.stations, number] = month.pulls(penalty)
        effects = self._factor.solve(self._to_reaches @ pulls)
        sampled = self._means.sampled
        level = ratio(((self._means.values - effects[self._reach]) * sampled).sum(axis=0), sampled.sum(axis=0))
        return level + effects[places.reach]
