"""The ways in which two places can be alike. Each field's covariance is a sum of these, with variances of its own.

Each kind comes in a short and a long range, so that no range has to be searched for.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.core.arrays import Floats
from modelling.methods.fields.places import Drainage, Places

# As multiples of how widely the stations are spread.
EUCLIDEAN_RANGES, MIXING_RANGES, TAIL_UP_RANGES, CHANNEL_RANGE = (0.25, 1.5), (0.2, 0.8), (0.25, 4.0), 1.0
SMALLEST_SPREAD_KM = 1.0


@dataclass(frozen=True, eq=False)
class Covariances:
    """`columns` holds the network's columns that the user gave as linear terms, as reaches × columns."""

    drainage: Drainage
    stations: Places
    columns: Floats

    @cached_property
    def _spread_km(self) -> float:
        return max(float(np.sqrt(self.stations.points.var(axis=0).sum())), SMALLEST_SPREAD_KM)

    def log_area(self, places: Places) -> Floats:
        """Held within the stations' range, so that no straight line is carried on to the smallest ditches."""
        seen = np.log(self.stations.area)
        return np.clip(np.log(places.area), seen.min(), seen.max()) - seen.mean()

    def _covariates(self, places: Places) -> Floats:
        here, seen = (np.column_stack([self.log_area(one), self.columns[one.reach]]) for one in (places, self.stations))
        deviation = seen.std(axis=0)
        return (here - seen.mean(axis=0)) / np.where(deviation > 1e-9, deviation, np.inf)

    def between(self, one: Places, other: Places) -> Floats:
        """Kinds × one × other."""
        return self._kinds(one, other, (slice(None), None), (None, slice(None)))

    def variances(self, places: Places) -> Floats:
        """Kinds × places."""
        return self._kinds(places, places, (slice(None),), (slice(None),))

    def _kinds(self, one: Places, other: Places, rows: tuple, columns: tuple) -> Floats:
        km = self._spread_km
        apart = np.hypot(*np.moveaxis(one.points[rows] - other.points[columns], -1, 0))
        kinds = [np.exp(-apart / (part * km)) for part in EUCLIDEAN_RANGES]

        # Mixing: the mean of a smooth field over the land that drains to a place. With that land taken as a Gaussian
        # blob, the covariance of two such means has a closed form.
        dx, dy = np.moveaxis(one.centroid[rows] - other.centroid[columns], -1, 0)
        xx, yy, xy = np.moveaxis(one.spread[rows] + other.spread[columns], -1, 0)
        for square in np.square(np.multiply(MIXING_RANGES, km)):
            determinant = (xx + square) * (yy + square) - xy**2
            distance = ((yy + square) * dx**2 - 2 * xy * dx * dy + (xx + square) * dy**2) / determinant
            kinds.append(square / np.sqrt(determinant) * np.exp(-distance / 2))

        # Tail-up, and the mixing of small independent patches, whose variance is inversely proportional to the area.
        confluences, reaches = self.drainage.distances.confluences, (one.reach[rows], other.reach[columns])
        connected, ratio = confluences.connected(*reaches), one.area[rows] / other.area[columns]
        shared_water = connected * np.sqrt(np.minimum(ratio, 1 / ratio))
        along = np.abs(one.km_to_outlet[rows] - other.km_to_outlet[columns])
        kinds += [shared_water * np.exp(-along / (part * km)) for part in TAIL_UP_RANGES]
        kinds.append(shared_water * np.exp(-self.log_area(one) / 2)[rows] * np.exp(-self.log_area(other) / 2)[columns])

        # Along the channels, with or against the flow, which links a tributary to the river that it joins.
        round_about = one.km_to_outlet[rows] + other.km_to_outlet[columns] - 2 * confluences.junction(*reaches)
        kinds.append(np.exp(-np.where(connected, along, round_about) / (CHANNEL_RANGE * km)))
        return np.array([*kinds, *np.moveaxis(self._covariates(one)[rows] * self._covariates(other)[columns], -1, 0)])
