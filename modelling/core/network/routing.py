"""The way from every node of a graph of lines to an outlet."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network import tree
from modelling.core.network.tree import OUTLET


@dataclass(frozen=True, eq=False)
class Routes:
    """For each node: the `line` by which water leaves it (-1 at an outlet), which `end` of that line it is at,
    the node `below` and the `cost` of the way."""

    line: Ints
    end: Ints
    below: Ints
    cost: Floats


def routes(ends: Ints, costs: Floats, outlets: Ints) -> Routes:
    """The cheapest ways. `costs` has a column for flowing from each of a line's two ends."""
    size = ends.max() + 1
    upper, lower, cost = ends.ravel(), ends[:, ::-1].ravel(), costs.ravel()
    order = np.argsort(cost, kind="stable")
    keys, first = np.unique(lower[order] * size + upper[order], return_index=True)
    arcs = order[first]
    graph = csr_array((cost[arcs], (lower[arcs].astype(np.int32), upper[arcs].astype(np.int32))), shape=(size, size))
    total, below, _ = dijkstra(graph, indices=outlets, min_only=True, return_predecessors=True)
    below = np.where(below < 0, OUTLET, below).astype(np.intp)
    arc = arcs[np.searchsorted(keys, below * size + np.arange(size)).clip(max=len(keys) - 1)]
    return Routes(np.where(below == OUTLET, OUTLET, arc // 2), arc % 2, below, total)


def drain(ends: Ints, ways: Routes, keeps_direction: bool) -> tuple[Ints, Bools, Bools]:
    """Each line's line below, whether it is drawn upstream, and whether it heads a side channel.

    A line that is no node's way out is cut off at its top: it brings none of the water from above.
    """
    inner = ways.line != OUTLET
    is_upstream = (ways.cost[ends[:, 0]] < ways.cost[ends[:, 1]]) & (not keeps_direction)
    is_upstream[ways.line[inner]] = ways.end[inner] == 1
    is_cut = np.ones(len(ends), dtype=bool)
    is_cut[ways.line[inner]] = False
    foot = np.where(is_upstream, ends[:, 0], ends[:, 1])
    downstream = ways.line[foot]

    # A side channel that ends at the outlet itself is part of the basin beside it.
    sources = tree.sum_from_sources(downstream, tree.is_source(downstream) & ~is_cut)
    last = np.flatnonzero(downstream == OUTLET)
    last = last[np.lexsort((~is_cut[last], sources[last]))]
    main = np.empty(len(ways.line), np.intp)
    main[foot[last]] = last
    side = last[(sources[last] == 0) & (main[foot[last]] != last)]
    downstream[side] = main[foot[side]]
    return downstream, is_upstream, is_cut
