"""Whether the links that a file states agree with where its lines are."""

import numpy as np
import shapely
from numpy.typing import NDArray

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network.noding import ON_THE_LINE, SAME_POINT, end_points, groups, single_lines
from modelling.core.network.tree import OUTLET

NEAR_SHARE, LEAST_NEAR = 0.25, 10.0
LEAST_FAR, MOST_FAR = 250.0, 1000.0


def tips_of(lines: NDArray[np.object_]) -> Floats:
    """Lines × (start, end) × (x, y), with NaN where there is no line."""
    tips, is_line = np.full((len(lines), 2, 2), np.nan), ~shapely.is_missing(lines)
    tips[is_line] = end_points(lines[is_line])
    return tips


def near_metres(tips: Floats) -> float:
    """The widest gap at which two lines still look linked. A coarser map has wider gaps."""
    return max(NEAR_SHARE * float(np.nanmedian(np.linalg.norm(tips[:, 0] - tips[:, 1], axis=1))), LEAST_NEAR)


def far_metres(tips: Floats) -> float:
    """The gap beyond which a link is worth reporting."""
    return float(np.clip(near_metres(tips), LEAST_FAR, MOST_FAR))


def nearest_tips(tips: Floats, one: Ints, other: Ints) -> tuple[Floats, Ints, Ints]:
    """For pairs of lines: the least distance between their ends, and which end of each that is (0 for its start)."""
    apart = np.linalg.norm(tips[one][:, :, None] - tips[other][:, None], axis=3).reshape(-1, 4)
    own, others = np.divmod(apart.argmin(axis=1), 2)
    return apart.min(axis=1), own, others


def fitting_links(tips: Floats, downstream: Ints) -> tuple[Bools, Bools]:
    """For each link: whether it joins ends as a river does, and whether it leaves by the end that was drawn last.

    Touching is not enough, since the two streams of a confluence touch too. Water must arrive at one end of a line
    and leave by the other.
    """
    upper = np.flatnonzero(downstream != OUTLET)
    lower = downstream[upper]
    gap, leaves, arrives = nearest_tips(tips, upper, lower)
    foot = np.zeros(len(tips), np.intp)
    foot[lower] = 1 - arrives
    foot[upper] = leaves
    has_two_ends = np.linalg.norm(tips[lower, 0] - tips[lower, 1], axis=1) > 2 * gap + SAME_POINT
    return ~(gap > near_metres(tips)) & ((arrives != foot[lower]) | ~has_two_ends), leaves == 1


def fit_of_nodes(tips: Floats, ends: Ints) -> tuple[Floats, Bools, Bools]:
    """For each line, given its two nodes: the widest gap to a line that shares one, whether the two are at the same
    end of it, which cannot be, and whether it is drawn from the second to the first."""
    order = np.argsort(ends.ravel(), kind="stable")
    is_shared = np.diff(ends.ravel()[order]) == 0
    one, other = order[:-1][is_shared], order[1:][is_shared]
    apart, *at = nearest_tips(tips, one // 2, other // 2)
    gap, end = np.zeros(ends.size), np.full(ends.size, -1)
    for places, found in zip((one, other), at, strict=True):
        gap[places], end[places] = np.fmax(gap[places], apart), found
    gap, (first, second) = gap.reshape(-1, 2).max(axis=1), end.reshape(-1, 2).T
    # Two channels round an island meet at both ends, so the nearer end says nothing.
    is_twin = np.zeros(len(ends), dtype=bool)
    are_twins = (np.sort(ends[one // 2]) == np.sort(ends[other // 2])).all(axis=1)
    is_twin[one[are_twins] // 2] = is_twin[other[are_twins] // 2] = True
    is_clear = ~is_twin & (np.linalg.norm(tips[:, 0] - tips[:, 1], axis=1) > 2 * gap + SAME_POINT)
    return gap, is_clear & (first == second) & (first >= 0), is_clear & ((first == 1) | (second == 0))


def link_gaps(lines: NDArray[np.object_], tips: Floats, downstream: Ints) -> Floats:
    """The metres from each line to the one that it flows into."""
    upper, gaps = np.flatnonzero(downstream != OUTLET), np.zeros(len(lines))
    apart = upper[nearest_tips(tips, upper, downstream[upper])[0] > SAME_POINT]
    gaps[apart] = shapely.distance(lines[apart], lines[downstream[apart]])
    return gaps


def outlets_on_other_rivers(lines: NDArray[np.object_], tips: Floats, downstream: Ints, basin: Ints) -> Ints:
    """Rows of an outlet and a line of another basin that runs on from where it ends. Lines are drawn downstream."""
    outlets = np.flatnonzero(downstream == OUTLET)
    if len(outlets) < 2:
        return np.zeros((0, 2), np.intp)
    feet = tips[outlets, 1]
    line, found = shapely.STRtree(shapely.box(*(feet - ON_THE_LINE).T, *(feet + ON_THE_LINE).T)).query(lines)
    is_other = basin[line] != basin[outlets[found]]
    line, found = line[is_other], found[is_other]
    runs_on = np.linalg.norm(tips[line, 1] - feet[found], axis=1) > 2 * ON_THE_LINE
    runs_on &= shapely.dwithin(shapely.points(feet[found]), lines[line], ON_THE_LINE)
    found, first = np.unique(found[runs_on], return_index=True)
    return np.column_stack([outlets[found], line[runs_on][first]])


def without_strays(
    lines: NDArray[np.object_], downstream: Ints | None = None
) -> tuple[NDArray[np.object_], dict[int, float], dict[int, float]]:
    """The lines without their stray parts, and by line the metres to the furthest part that went, or that stayed.

    A part is stray if it lies far from the rest of its line, and from the lines that this is linked to. Where the
    links are not known yet, it must be further away than the line is long, and far from every other line.
    One that is longer than its gap stays, since a lake may lie between.
    """
    multi = np.flatnonzero(shapely.get_num_geometries(lines) > 1)
    if not len(multi):
        return lines, {}, {}
    parts, origin = single_lines(lines[multi])
    tips, follows = end_points(parts), np.flatnonzero(np.diff(origin) == 0)
    jumps = nearest_tips(tips, follows, follows + 1)[0]
    suspects = multi[np.unique(origin[follows[jumps > MOST_FAR]])]
    lines, strays, apart = lines.copy(), {}, {}
    index = shapely.STRtree(lines) if downstream is None and len(suspects) else None
    for line in suspects.tolist():
        parts = shapely.get_parts(lines[line])
        allowed = MOST_FAR if downstream is not None else max(MOST_FAR, lines[line].length)
        if shapely.minimum_bounding_radius(lines[line]) * 2 <= allowed:
            continue
        group = groups(len(parts), shapely.STRtree(parts).query(parts, "dwithin", allowed).T)
        if index is not None:
            part, other = index.query(parts, "dwithin", LEAST_FAR)
            held = part[other != line]
        elif downstream is not None:
            linked = np.append(np.flatnonzero(downstream == line), downstream[line])
            held = shapely.STRtree(lines[linked[linked != OUTLET]]).query(parts, "dwithin", MOST_FAR)[0]
        lengths = np.bincount(group, shapely.length(parts))
        is_held = np.isin(group, group[held] if len(held) else lengths.argmax())
        gaps = np.full(len(lengths), np.inf)
        np.minimum.at(gaps, group, shapely.distance(parts, shapely.multilinestrings(parts[is_held])))
        is_stray = gaps > lengths
        if is_stray.any():
            lines[line] = shapely.line_merge(shapely.multilinestrings(parts[~is_stray[group]]))
            strays[line] = float(gaps[is_stray].max())
        elif not is_held.all():
            apart[line] = float(gaps.max())
    return lines, strays, apart
