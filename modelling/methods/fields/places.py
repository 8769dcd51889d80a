"""Points on a river, with what their covariances depend on. None of it depends on where the lines happen to be cut."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import shapely

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment
from modelling.core.network import tree
from modelling.core.network.distance import StreamDistances
from modelling.core.network.snapping import drawn_downstream, part_of_way_down

SHORTEST_KM = 1e-6


@dataclass(frozen=True, eq=False)
class Places:
    """Lengths are in km. `area` is the network's flow, which stands for the land that drains to a place.

    That land has its centre at `centroid`, and `spread` holds the variances of its x and y and their covariance.
    """

    reach: Ints
    km_to_outlet: Floats
    points: Floats
    area: Floats
    centroid: Floats
    spread: Floats

    def __len__(self) -> int:
        return len(self.reach)

    def select(self, keep: Ints | slice) -> "Places":
        return Places(*(getattr(self, field.name)[keep] for field in fields(self)))


class Drainage:
    """The land that drains to each part of a river."""

    def __init__(self, catchment: Catchment) -> None:
        self.network, self._stations = catchment.network, catchment.stations
        self.distances = StreamDistances(self.network)
        self._lines = drawn_downstream(self.network)
        self._origin = self.network.midpoints.mean(axis=0)
        self._on_reach = part_of_way_down(self._lines[self._stations.reach], self._stations.points)

    @cached_property
    def stretch(self) -> Ints:
        """A number for each run of reaches with no confluence and one flow, such as the pieces of a split reach."""
        downstream, flow = self.network.downstream, self.network.flow
        inflows = np.append(tree.sum_of_inflows(downstream, np.ones(len(flow))), 0)
        runs_on = (inflows[downstream] == 1) & np.isclose(flow[downstream], flow, rtol=1e-9, atol=0)
        return tree.basins(np.where(runs_on, downstream, tree.OUTLET))

    @cached_property
    def _land(self) -> tuple[Floats, Floats]:
        """The area and its first and second moments: of all above each reach's upper end, and of its own land."""
        network, km = self.network, np.maximum(self.network.length_km, SHORTEST_KM)
        is_source = tree.is_source(network.downstream)
        # A line begins where enough water has gathered, and the smallest source shows how much that is.
        at_source = is_source * np.minimum(network.flow, np.quantile(network.flow[is_source], 0.1))
        added = np.maximum(network.flow - tree.sum_of_inflows(network.downstream, network.flow) - at_source, 0.0)
        own_area = (np.bincount(self.stretch, added) / np.bincount(self.stretch, km))[self.stretch] * km
        own = own_area[:, None] * _moments(self._points(np.arange(len(km)), 0.5))
        springs = at_source[:, None] * _moments(self._points(np.arange(len(km)), 0.0))
        return tree.sum_from_sources(network.downstream, own + springs) - own, own

    def _points(self, reaches: Ints, way_down: Floats | float) -> Floats:
        points = shapely.line_interpolate_point(self._lines[reaches], way_down, normalized=True)
        return (shapely.get_coordinates(points) - self._origin) / 1000

    def _places(self, reaches: Ints, way_down: Floats) -> Places:
        above, own = self._land
        land = above[reaches] + way_down[:, None] * own[reaches]
        centroid = land[:, 1:3] / land[:, :1]
        spread = land[:, 3:] / land[:, :1] - _moments(centroid)[:, 3:]
        km = self.distances.confluences.top[reaches] - way_down * self.network.length_km[reaches]
        return Places(reaches, km, self._points(reaches, way_down), land[:, 0], centroid, spread)

    @cached_property
    def stations(self) -> Places:
        return self._places(self._stations.reach, self._on_reach)

    def reaches(self, reaches: Ints, stations: Ints) -> Places:
        """A reach is mapped at its midpoint or, if some of these stations are on it, where they are."""
        count, reach = len(self.network), self._stations.reach[stations]
        here = np.bincount(reach, minlength=count)
        way_down = np.bincount(reach, self._on_reach[stations], count) / np.maximum(here, 1)
        return self._places(reaches, np.where(here > 0, way_down, 0.5)[reaches])

    def own_weights(self, reaches: Ints, stations: Ints) -> Floats:
        """Reaches × stations: a reach takes the own effects of its stations, or else of the nearest on its stretch."""
        reach, km = self._stations.reach[stations], self.distances.km_to_outlet
        is_along = self.stretch[reaches, None] == self.stretch[reach]
        apart = np.where(is_along, np.abs(km[reaches, None] - km[reach]), np.inf)
        is_nearest = is_along & (apart == apart.min(axis=1, keepdims=True))
        return is_nearest / np.maximum(is_nearest.sum(axis=1, keepdims=True), 1)


def _moments(points: Floats) -> Floats:
    x, y = points.T
    return np.column_stack([np.ones(len(x)), x, y, x * x, y * y, x * y])
