"""Placing points on the network."""

import numpy as np
import shapely

from modelling.arrays import Floats, Ints
from modelling.network.river import RiverNetwork


def nearest_reach(network: RiverNetwork, points: Floats) -> Ints:
    """The reach closest to each point. At a confluence, where several tie, the one with most flow."""
    point, reach = shapely.STRtree(network.lines).query_nearest(shapely.points(points), all_matches=True)
    ranked = np.lexsort((network.ids[reach], -network.flow[reach], point))
    _, best = np.unique(point[ranked], return_index=True)
    return reach[ranked[best]]


def metres_from_reach(network: RiverNetwork, points: Floats, reaches: Ints) -> Floats:
    return shapely.distance(shapely.points(points), network.lines[reaches])
