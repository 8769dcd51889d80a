"""Placing points on the network."""

import numpy as np
import shapely
from numpy.typing import NDArray

from modelling.arrays import Floats, Ints
from modelling.network.river import RiverNetwork
from modelling.network.tree import OUTLET


def nearest_reach(network: RiverNetwork, points: Floats) -> Ints:
    """The reach closest to each point. At a confluence, where several tie, the one with most flow."""
    point, reach = shapely.STRtree(network.lines).query_nearest(shapely.points(points), all_matches=True)
    ranked = np.lexsort((network.ids[reach], -network.flow[reach], point))
    _, best = np.unique(point[ranked], return_index=True)
    return reach[ranked[best]]


def metres_from_reach(network: RiverNetwork, points: Floats, reaches: Ints) -> Floats:
    return shapely.distance(shapely.points(points), network.lines[reaches])


def part_of_way_down(lines: NDArray[np.object_], points: Floats) -> Floats:
    """Where each point lies along its line, from 0 at the start to 1 at the end."""
    return np.nan_to_num(shapely.line_locate_point(lines, shapely.points(points), normalized=True))


def drawn_downstream(network: RiverNetwork) -> NDArray[np.object_]:
    """A line should end at the reach below it, and an outlet's should start at a reach above."""
    merged = shapely.line_merge(network.lines)
    is_whole = shapely.get_type_id(merged) == shapely.GeometryType.LINESTRING
    is_multi = shapely.get_type_id(network.lines) != shapely.GeometryType.LINESTRING
    lines = np.where(is_multi & is_whole, merged, network.lines)
    inner = network.downstream != OUTLET
    neighbour = np.arange(len(network))
    neighbour[network.downstream[inner]] = np.flatnonzero(inner)
    neighbour[inner] = network.downstream[inner]
    start, end = (shapely.distance(shapely.get_point(lines, index), lines[neighbour]) for index in (0, -1))
    return np.where(np.where(inner, start < end, end < start), shapely.reverse(lines), lines)
