"""A trend plus ordinary kriging of what it leaves, as one set of weights on the stations, with its exact error."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Floats, Ints, ratio
from modelling.numerics.geostatistics.covariance import Covariance, over_pairs, variance
from modelling.numerics.geostatistics.likelihood import Survey
from modelling.numerics.geostatistics.sites import Pairs, Sites
from modelling.numerics.kernel_weights import gaussian

# Of the squared bandwidth. Without it, a plane through two distant stations would shoot off.
SLOPE_RIDGE = 0.01


class Links(NamedTuple):
    """Targets × stations: all that a prediction needs to know of where they lie."""

    working: Floats
    believed: Floats
    kernel: Floats
    offsets: Floats  # two of them, in bandwidths

    def select(self, targets: Ints | slice, stations: Ints) -> "Links":
        return Links(*(part[..., targets, :][..., stations] for part in self))


@dataclass(frozen=True, eq=False)
class Trend:
    kind: str
    bandwidth_km: float

    def kernel(self, pairs: Pairs) -> Floats:
        weights = np.zeros(len(pairs))
        if self.kind == "euclidean":
            weights = gaussian(pairs.straight, self.bandwidth_km)
        elif self.kind == "stream":
            weights[pairs.connected] = gaussian(pairs.along_flow, self.bandwidth_km)
        return weights

    def weights(self, links: Links) -> Floats:
        """Targets × stations. Where no station counts, as with no trend at all, it is their mean."""
        shares = ratio(links.kernel, links.kernel.sum(axis=1, keepdims=True), 1 / links.kernel.shape[1])
        if self.kind != "euclidean":
            return shares
        centre = np.sum(shares * links.offsets, axis=2)
        centred = (links.offsets - centre[..., None]).transpose(1, 0, 2)
        ridge = SLOPE_RIDGE * (1 + np.sum(centre**2, axis=0))
        spread = (centred * shares[:, None]) @ centred.mT + ridge[:, None, None] * np.eye(2)
        return shares * (1 - (np.linalg.solve(spread, centre.T[..., None]).mT @ centred)[:, 0])


@dataclass(frozen=True, eq=False)
class LinearPredictor:
    """The weights come from the trend and the `working` covariance. Their error comes from the `believed` one.

    That one is fitted to the data with their trend still in, so neither detrending nor a poor mixture can make the
    error look smaller than it is.
    """

    stations: Sites
    trend: Trend
    working: Covariance
    believed: Covariance

    def links(self, targets: Sites) -> Links:
        pairs, shape = Pairs.between(targets, self.stations), (len(targets), len(self.stations))
        parts = (over_pairs(self.working, pairs), over_pairs(self.believed, pairs), self.trend.kernel(pairs))
        working, believed, kernel = (part.reshape(shape) for part in parts)
        return Links(working, believed, kernel, pairs.offsets.reshape(2, *shape) / self.trend.bandwidth_km)

    @cached_property
    def at_stations(self) -> Links:
        return self.links(self.stations)

    def detrending(self, survey: Survey) -> Floats:
        """The matrix that takes the trend out of a survey."""
        return np.eye(len(survey.sites)) - self.trend.weights(self.at_stations.select(survey.sites, survey.sites))

    def _among(self, survey: Survey, links: Floats, covariance: Covariance) -> Floats:
        matrix = links[np.ix_(survey.sites, survey.sites)]
        np.fill_diagonal(matrix, variance(covariance) + survey.known_variance)
        return matrix

    def weights(self, survey: Survey, links: Links) -> Floats:
        """Targets × the survey's stations, given their links."""
        count = len(survey.sites)
        system = np.ones((count + 1, count + 1))
        system[:count, :count] = self._among(survey, self.at_stations.working, self.working)
        system[count, count] = 0.0
        kriging = np.linalg.solve(system, np.vstack([links.working.T, np.ones(len(links.working))]))[:count].T
        return kriging if self.trend.kind == "none" else self.trend.weights(links) + kriging @ self.detrending(survey)

    def predict(self, survey: Survey, links: Links) -> tuple[Floats, Floats]:
        """The estimate at a new station at each target, and its error variance, nugget included."""
        weights = self.weights(survey, links)
        among = self._among(survey, self.at_stations.believed, self.believed)
        return weights @ survey.y, variance(self.believed) + np.vecdot(weights @ among - 2 * links.believed, weights)
