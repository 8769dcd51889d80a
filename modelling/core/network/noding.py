"""Finding where bare lines meet: at their ends, across small gaps, and part of the way along each other."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial import KDTree

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network.cutting import cut_lines

SAME_POINT = 0.05  # metres
ON_THE_LINE = 1.0  # metres, which is what five decimals of a degree can hold
GAP_SHARE, SMALLEST_GAP, LARGEST_GAP = 0.02, 10.0, 100.0


@dataclass(frozen=True, eq=False)
class Joined:
    """Pieces of line, each with the line that it came from and the nodes at its start and end.

    `gaps` gives, for each line whose end was joined across one, its width in metres.
    """

    lines: NDArray[np.object_]
    origin: Ints
    ends: Ints
    gaps: dict[int, float]


def single_lines(lines: NDArray[np.object_]) -> tuple[NDArray[np.object_], Ints]:
    """Every part, and the line that it is from. Only multi-lines are copied."""
    origin = np.repeat(np.arange(len(lines)), shapely.get_num_geometries(lines))
    is_multi = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    parts = lines[origin]
    parts[is_multi[origin]] = shapely.get_parts(lines[is_multi])
    return parts, origin


def end_points(lines: NDArray[np.object_]) -> Floats:
    """Lines × (start, end) × (x, y)."""
    vertices, last = shapely.get_coordinates(lines), np.cumsum(shapely.get_num_coordinates(lines)) - 1
    return np.stack([vertices[np.append(0, last[:-1] + 1)], vertices[last]], axis=1)


def groups(count: int, pairs: Ints) -> Ints:
    """A number for each set of things that the pairs link."""
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.intp)


def usual_gap(lines: NDArray[np.object_]) -> float:
    """A coarser map has wider gaps."""
    return float(np.clip(GAP_SHARE * np.median(shapely.length(lines)), SMALLEST_GAP, LARGEST_GAP))


def is_repeat(lines: NDArray[np.object_]) -> Bools:
    """Lines that an earlier one lies on, whichever way they are drawn."""
    marks = np.column_stack([np.sort(end_points(lines), axis=1).reshape(-1, 4), shapely.length(lines)])
    # Finding a line's middle is slow, and is needed only where ends and length agree.
    rough = clusters(marks)
    alike = np.flatnonzero(np.bincount(rough)[rough] > 1)
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines[alike], 0.5, normalized=True))
    found = np.zeros(len(lines), dtype=bool)
    found[alike] = pd.Series(clusters(np.column_stack([middles, marks[alike]]))).duplicated()
    return found


def clusters(points: Floats) -> Ints:
    """A number for each set of points that are as good as the same."""
    rounded = points.round(3)
    order = np.lexsort(rounded.T[::-1])  # np.unique by rows is several times slower
    is_new = (np.diff(rounded[order], axis=0, prepend=np.nan) != 0).any(axis=1)
    place = np.empty(len(points), np.intp)
    place[order] = np.cumsum(is_new) - 1
    near = KDTree(rounded[order[is_new]], balanced_tree=False).query_pairs(SAME_POINT, output_type="ndarray")
    return groups(int(is_new.sum()), near)[place]


def join_lines(lines: NDArray[np.object_], gap: float) -> Joined:
    """A gap is closed only between parts that are otherwise apart, the narrowest first, so that it makes no loop."""
    points = end_points(lines)
    ends = clusters(points.reshape(-1, 2)).reshape(-1, 2)
    places = np.empty((ends.max() + 1, 2))
    places[ends] = points
    part = groups(len(places), ends)
    is_loose = np.bincount(ends.ravel()) == 1

    node, line = shapely.STRtree(lines).query(shapely.points(places), "dwithin", max(gap, SAME_POINT))
    is_apart = part[node] != part[ends[line, 0]]
    wanted = (ends[line] != node[:, None]).all(axis=1) & (is_apart | is_loose[node])
    node, line, is_apart = node[wanted], line[wanted], is_apart[wanted]
    to_line = shapely.distance(shapely.points(places[node]), lines[line])
    to_ends = np.linalg.norm(points[line] - places[node, None], axis=2)
    to_end = to_ends.min(axis=1)
    touches = (to_line <= ON_THE_LINE) & (to_end > 2 * ON_THE_LINE)
    midway = touches | (to_end > max(gap, SAME_POINT))
    width = np.where(midway, to_line, to_end)

    chosen = touches & ~is_apart
    cost = width + gap * (midway & ~touches) - 1e-6 * is_loose[node]  # of two ends, the loose one is at fault
    apart = np.flatnonzero(is_apart)
    chosen[apart[_cheapest_links(part[node[apart]], part[ends[line[apart], 0]], cost[apart])]] = True
    merges = np.column_stack([node, ends[line, to_ends.argmin(axis=1)]])[chosen & ~midway]
    cut = np.flatnonzero(chosen & midway)
    metres = shapely.line_locate_point(lines[line[cut]], shapely.points(places[node[cut]])).round(2)
    spots, first, spot = np.unique(np.column_stack([line[cut], metres]), axis=0, return_index=True, return_inverse=True)
    merges = np.vstack([merges, np.column_stack([node[cut], node[cut][first][spot]])])

    pieces, origin = cut_lines(lines, line[cut][first], spots[:, 1])
    piece_ends = ends[origin]
    after_cut = np.flatnonzero(np.diff(origin, prepend=-1) == 0)
    piece_ends[after_cut, 0] = piece_ends[after_cut - 1, 1] = node[cut][first]
    line_at = np.empty(len(places), np.intp)
    line_at[ends] = np.arange(len(lines))[:, None]
    closed = chosen & ~touches
    gaps = dict(zip(line_at[node[closed]].tolist(), width[closed].tolist(), strict=True))
    return Joined(pieces, origin, groups(len(places), merges)[piece_ends], gaps)


def _cheapest_links(one: Ints, other: Ints, cost: Floats) -> Ints:
    """The positions of the links in a minimum spanning forest."""
    if not len(cost):
        return np.zeros(0, np.intp)
    order = np.argsort(cost, kind="stable")
    pairs, rank = np.unique(np.sort(np.column_stack([one, other])[order], axis=1), axis=0, return_index=True)
    size = pairs.max() + 1
    forest = minimum_spanning_tree(coo_array((rank + 1.0, tuple(pairs.T.astype(np.int32))), shape=(size, size)))
    return order[forest.data.astype(np.intp) - 1]
