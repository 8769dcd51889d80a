"""Placing points on the network."""

import numpy as np
import shapely
from numpy.typing import NDArray

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network.noding import end_points
from modelling.core.network.river import RiverNetwork
from modelling.core.network.tree import OUTLET, basins


def nearest_reach(network: RiverNetwork, points: Floats) -> Ints:
    """The reach closest to each point. At a confluence, where several tie, the one with most flow."""
    point, reach = shapely.STRtree(network.lines).query_nearest(shapely.points(points), all_matches=True)
    ranked = np.lexsort((network.ids[reach], -network.flow[reach], point))
    _, best = np.unique(point[ranked], return_index=True)
    return reach[ranked[best]]


def runners_up(network: RiverNetwork, points: Floats, reaches: Ints, within: Floats) -> tuple[Ints, Floats]:
    """The nearest reach of any other stream than each of these, and its distance; -1 and NaN if none is `within`."""
    stream = streams(network)
    point, reach = shapely.STRtree(network.lines).query(shapely.points(points), "dwithin", within)
    is_other = stream[reach] != stream[reaches[point]]
    point, reach = point[is_other], reach[is_other]
    metres = metres_from_reach(network, points[point], reach)
    ranked = np.lexsort((network.ids[reach], -network.flow[reach], metres.round(3), point))
    best = ranked[np.unique(point[ranked], return_index=True)[1]]
    second, distance = np.full(len(points), -1), np.full(len(points), np.nan)
    second[point[best]], distance[point[best]] = reach[best], metres[best]
    return second, distance


def streams(network: RiverNetwork) -> Ints:
    """A number for each stream, which runs on through a confluence if it brings the most flow to it."""
    ranked = np.lexsort((network.ids, -network.flow, network.downstream))
    is_main = np.zeros(len(network), dtype=bool)
    is_main[ranked[np.unique(network.downstream[ranked], return_index=True)[1]]] = True
    return basins(np.where(is_main, network.downstream, OUTLET))


def metres_from_reach(network: RiverNetwork, points: Floats, reaches: Ints) -> Floats:
    return shapely.distance(shapely.points(points), network.lines[reaches])


def part_of_way_down(lines: NDArray[np.object_], points: Floats) -> Floats:
    """Where each point lies along its line, from 0 at the start to 1 at the end."""
    return np.nan_to_num(shapely.line_locate_point(lines, shapely.points(points), normalized=True))


def whole_lines(lines: NDArray[np.object_]) -> NDArray[np.object_]:
    """Each multi-line whose parts follow on from each other as one line."""
    lines = lines.copy()
    multi = np.flatnonzero(shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING)
    merged = shapely.line_merge(lines[multi])
    is_whole = shapely.get_type_id(merged) == shapely.GeometryType.LINESTRING
    lines[multi[is_whole]] = merged[is_whole]
    return lines


def drawn_downstream(network: RiverNetwork) -> NDArray[np.object_]:
    lines = whole_lines(network.lines)
    return turned(lines, is_drawn_upstream(network, lines))


def turned(lines: NDArray[np.object_], which: Bools) -> NDArray[np.object_]:
    lines = lines.copy()
    lines[which] = shapely.reverse(lines[which])
    return lines


def is_drawn_upstream(network: RiverNetwork, lines: NDArray[np.object_]) -> Bools:
    """A line should end at the reach below it, and an outlet's should start at a reach above."""
    inner = network.downstream != OUTLET
    neighbour = np.arange(len(network))
    neighbour[network.downstream[inner]] = np.flatnonzero(inner)
    neighbour[inner] = network.downstream[inner]
    # Most lines end exactly where the next starts, which is quicker to see than a distance is to measure.
    tips = end_points(lines)
    unsure = np.flatnonzero(~(inner & (tips[:, 1] == tips[neighbour, 0]).all(axis=1)))
    start, end = (shapely.distance(shapely.get_point(lines[unsure], at), lines[neighbour[unsure]]) for at in (0, -1))
    is_upstream = np.zeros(len(lines), dtype=bool)
    is_upstream[unsure] = np.where(inner[unsure], start < end, end < start)
    return is_upstream
