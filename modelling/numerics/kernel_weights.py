"""Gaussian kernel weights from any place to the stations: along the river, or straight across the map."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment
from modelling.core.network.distance import StreamDistances

# A weight stops falling here, so that the nearest station still counts when it is many bandwidths away.
LOWEST_LOG_WEIGHT = -300.0
PLACES_AT_ONCE = 2000


class Places(NamedTuple):
    reach: Ints
    points: Floats

    @classmethod
    def of_reaches(cls, catchment: Catchment, reaches: Ints) -> "Places":
        return cls(reaches, catchment.network.midpoints[reaches])

    @classmethod
    def of_stations(cls, catchment: Catchment, stations: Ints) -> "Places":
        return cls(catchment.stations.reach[stations], catchment.stations.points[stations])

    def select(self, part: slice) -> "Places":
        return Places(self.reach[part], self.points[part])


def gaussian(distance: Floats, bandwidth: float) -> Floats:
    return np.exp(np.maximum(-((distance / bandwidth) ** 2) / 2, LOWEST_LOG_WEIGHT))


@dataclass(frozen=True, eq=False)
class SpatialKernel:
    """Along the river only flow-connected stations count, each by its tail-up weight (O'Donnell et al., section 2)."""

    catchment: Catchment
    along_river: bool

    @cached_property
    def stations(self) -> Places:
        return Places.of_stations(self.catchment, np.arange(len(self.catchment.stations)))

    @cached_property
    def _distances(self) -> StreamDistances:
        return StreamDistances(self.catchment.network)

    @cached_property
    def _between_stations(self) -> tuple[Floats, Floats]:
        return self._separation(self.stations)

    def _separation(self, places: Places) -> tuple[Floats, Floats]:
        if not self.along_river:
            return cdist(places.points, self.stations.points) / 1000, np.ones(1)
        km, log_weight = self._distances.along_flow(places.reach[:, None], self.stations.reach)
        return km, np.exp(log_weight)

    def weights(self, places: Places, bandwidth_km: float) -> Floats:
        """Places × stations."""
        km, connection = self._between_stations if places is self.stations else self._separation(places)
        return gaussian(km, bandwidth_km) * connection

    @cached_property
    def log_bandwidths(self) -> tuple[float, float]:
        """From almost no smoothing to almost one level for the whole river."""
        extent = max(float(self._between_stations[0].max()), 0.1)
        return np.log(extent / 300), np.log(extent * 3)
