"""The land around the river, for a map that has no watersheds to draw."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from dashboard.runtime import cached, get_catchment
from modelling.core.arrays import Floats, Ints

CELLS_ACROSS = 360
NO_LAND = -1


class Land(NamedTuple):
    """A grid in km. `reach` is rows × columns, and holds the reach nearest to each cell, or -1 far from any."""

    x: Floats
    y: Floats
    reach: Ints

    def reach_at(self, x: float, y: float) -> int:
        return int(self.reach[np.abs(self.y - y).argmin(), np.abs(self.x - x).argmin()])


@cached
def land(dataset: str) -> Land:
    network = get_catchment(dataset).network
    west, south, east, north = shapely.total_bounds(network.lines) / 1000
    across = max(east - west, north - south)
    # The land reaches about as far beyond the outermost streams as it lies between neighbouring ones.
    spacing = shapely.multipoints(network.midpoints).convex_hull.area / 1e6 / network.length_km.sum()
    margin = float(np.clip(1.1 * spacing, across / 60, across / 8))
    cell = (across + 2 * margin) / CELLS_ACROSS
    x, y = (np.arange(low - margin, high + margin + cell, cell) for low, high in ((west, east), (south, north)))
    points, reach = shapely.get_coordinates(shapely.segmentize(network.lines, 500 * cell), return_index=True)
    nearest = KDTree(points / 1000).query(np.dstack(np.meshgrid(x, y)), distance_upper_bound=margin)[1]
    return Land(x, y, np.append(reach, NO_LAND)[nearest].astype(np.int32))
