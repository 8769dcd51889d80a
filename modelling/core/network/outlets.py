"""Which way water runs through a graph of lines, when the way that they are drawn may be wrong.

Each node of a piece of river is scored as its outlet, in log-odds: by the lines that would run as drawn, weighted by
how consistently the file is drawn; by the angles at confluences; and by flow and height, where they are known.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network import tree
from modelling.core.network.noding import end_points, groups
from modelling.core.network.routing import Routes, drain, routes
from modelling.core.network.tree import OUTLET

TRUSTED, WELL_TRUSTED, MOST_TRUST = 2.0, 3.5, 5.0
ANGLE_WEIGHT, FLOW_WEIGHT, HEIGHT_WEIGHT = 2.0, 4.0, 2.0
BEARING_METRES = 500.0
NOT_AN_END = 6.0  # against an outlet with lines on all sides
SIDE_BY_SIDE = 0.35  # two lines at up to about 100°
CLOSE_CALL = 3.0
FEW_LINES, HAIRPIN = 10, 1.5  # the evidence against a river that doubles back at a confluence
CONFLUENCES_OF_A_RIVER = 3


@dataclass(frozen=True, eq=False)
class Drainage:
    """For each line: the line below, whether it was drawn upstream, and whether it heads a side channel.

    `rivals` are the lines that end at a nearly as likely outlet, and `rival_shares` the river that each would turn,
    as a part of the basin's longest course. `rivalled` is, for each, the longest river's last line as things stand.
    """

    downstream: Ints
    is_drawn_upstream: Bools
    is_cut: Bools
    rivals: Ints
    rivalled: Ints
    rival_shares: Floats


def find_drainage(
    lines: NDArray[np.object_], ends: Ints, *, flow: Floats, fall: Floats, is_minor: Bools, outlets: Ints
) -> Drainage:
    """`flow` and `fall` (start less end) may be NaN. `outlets` are lines that the user says are outlets.

    The main channel is the shortest way to the outlet that keeps off minor lines and runs as the lines are drawn.
    """
    size, metres = ends.max() + 1, np.maximum(shapely.length(lines), 1e-3)
    part, degree, falls = groups(size, ends), np.bincount(ends.ravel()), np.sign(np.nan_to_num(fall))
    loose_starts, loose_ends = (degree[ends] == 1).sum(axis=0)  # a river has many sources and few mouths
    is_inverted = loose_starts - loose_ends + falls.sum() < 0
    if is_inverted:
        lines, ends, falls = shapely.reverse(lines), ends[:, ::-1], -falls
    as_outflow, as_outlet = _node_evidence(lines, ends, degree, part, flow)

    def ways_to(nodes: Ints, trust: float) -> Routes:
        detour = metres.sum()
        costs = (metres + detour * is_minor)[:, None] + np.array([0, 2 * detour * (trust >= TRUSTED)])
        return routes(ends, costs, nodes)

    trust, ways = MOST_TRUST, ways_to(np.unique(part, return_index=True)[1], 0.0)
    for _ in range(2):  # the first outlets show how far the drawing can be trusted
        score = as_outlet + _turning_scores(ways, trust + HEIGHT_WEIGHT * falls, as_outflow)
        ways = ways_to(_best_of_each(part, score), trust)
        trust = _trust(ways, len(lines))

    best = _best_of_each(part, score)
    is_rival = (score > score[best][part] - CLOSE_CALL) & (ways.line != OUTLET) & (degree == 1)
    if len(lines) < FEW_LINES:  # which may all be drawn towards the wrong end by chance
        is_rival |= (_turning_scores(ways, HEIGHT_WEIGHT * falls, as_outflow) > HAIRPIN) & (degree == 1)
    named = _named_mouths(ends[outlets], degree, score, best, is_rival)
    is_settled = np.isin(part, part[named])
    others = _other_mouths(ways, ends, degree)
    trust_with_others = _trust(ways_to(np.append(best, others), MOST_TRUST), len(lines)) if len(others) else 0.0
    # In a carelessly drawn file, chance alone makes such mouths.
    others, trust = (others, trust_with_others) if trust_with_others >= WELL_TRUSTED else (others[:0], trust)
    found = np.concatenate([best, others])
    turned = tree.sum_to_outlet(ways.below, np.where(ways.line == OUTLET, 0, metres[ways.line]))
    is_rival &= ~is_settled & ~np.isin(part, part[others])
    rivals, longest = ways.line[is_rival], turned[_best_of_each(part, turned)][part]

    ways = ways_to(np.concatenate([found[~is_settled[found]], named]), trust)
    downstream, is_upstream, is_cut = drain(ends, ways, trust >= TRUSTED)
    above = np.where(downstream == OUTLET, tree.sum_from_sources(downstream, metres), -1.0)
    rivalled = _best_of_each(part[ends[:, 0]], above)[part[is_rival]]
    shares = (turned / np.maximum(longest, 1.0))[is_rival]
    return Drainage(downstream, is_upstream != is_inverted, is_cut, rivals, rivalled, shares)


def _named_mouths(ends: Ints, degree: Ints, score: Floats, best: Ints, is_rival: Bools) -> Ints:
    """The end by which each named outlet leaves: its loose end, unless the other is a mouth that it shares."""
    is_shared = np.isin(ends, best) & (~is_rival[ends[:, ::-1]] | (np.bincount(ends.ravel(), minlength=1)[ends] > 1))
    rank = score[ends] + 1e6 * (degree[ends] == 1) + 1e9 * is_shared
    return ends[np.arange(len(ends)), rank.argmax(axis=1)]


def _trust(ways: Routes, lines: int) -> float:
    """The log-odds that a line is drawn downstream."""
    against = int(ways.end[ways.line != OUTLET].sum())
    return float(np.clip(np.log((lines - against + 4) / (against + 0.02)), 0, MOST_TRUST))


def _node_evidence(
    lines: NDArray[np.object_], ends: Ints, degree: Ints, part: Ints, flow: Floats
) -> tuple[Floats, Floats]:
    """For each end of each line, that water leaves the node by it; and for each node, that it is an outlet."""
    step = np.minimum(shapely.length(lines), BEARING_METRES)
    inland = [shapely.get_coordinates(shapely.line_interpolate_point(lines, way * step * 0.999)) for way in (1, -1)]
    bearing = np.stack(inland, axis=1) - end_points(lines)
    bearing /= np.maximum(np.linalg.norm(bearing, axis=2, keepdims=True), 1e-9)
    total = np.zeros((len(degree), 2))
    np.add.at(total, ends, bearing)
    away_from_others = -(bearing * (total[ends] - bearing)).sum(axis=2) / np.maximum(degree[ends] - 1, 1)

    both = np.repeat(np.nan_to_num(flow)[:, None], 2, axis=1)
    greatest = np.zeros(len(degree))
    np.maximum.at(greatest, ends, both)
    evidence = ANGLE_WEIGHT * away_from_others + FLOW_WEIGHT * (both == greatest[ends])
    evidence -= (np.bincount(ends.ravel(), evidence.ravel()) / degree)[ends]
    # Two streams may meet at the edge of a map, but lines that run straight on are one stream.
    straightness = 1 - np.linalg.norm(total, axis=1) / degree
    against = np.select([degree == 1, degree == 2], [0, 0.5 + straightness], 1.5)
    # Where every line is drawn towards one point, and the last ones reach it side by side, they share a mouth.
    outflows = np.bincount(ends[:, 0], minlength=len(degree))
    is_shared_mouth = (
        (outflows == 0) & (degree > 1) & ~np.isin(part, part[outflows > 1]) & (straightness < SIDE_BY_SIDE)
    )
    return evidence, -NOT_AN_END * np.where(is_shared_mouth, straightness, against)


def _turning_scores(ways: Routes, as_drawn: Floats, as_outflow: Floats) -> Floats:
    """The gain from moving the outlet to each node, which turns every line on its way."""
    line, end = ways.line, ways.end
    gain = as_outflow[line, 1 - end] - as_outflow[line, end] - as_drawn[line] * (1 - 2 * end)
    return tree.sum_to_outlet(ways.below, np.where(line == OUTLET, 0.0, gain))


def _best_of_each(group: Ints, score: Floats) -> Ints:
    ranked = np.lexsort((-score, group))
    return ranked[np.unique(group[ranked], return_index=True)[1]]


def _other_mouths(ways: Routes, ends: Ints, degree: Ints) -> Ints:
    """The ends of rivers that are linked to this one, by a canal for instance, but run to a mouth of their own.

    Such a river would flow backwards through confluences. A tributary that is drawn upstream has only forks.
    """
    is_against = (ways.line != OUTLET) & (ways.end == 1)
    is_confluence = (np.bincount(ends[:, 0], minlength=len(degree)) == 1) & (degree > 2)
    run = np.where(is_against, ways.below, OUTLET)
    passed = tree.sum_to_outlet(run, is_against & is_confluence) * (degree == 1)
    mouths = _best_of_each(tree.basins(run), passed)
    return mouths[passed[mouths] >= CONFLUENCES_OF_A_RIVER]
