"""Walks over a forest given as each node's downstream node, with -1 at outlets.

Everything works level by level, never by recursion: real rivers are hundreds of reaches deep.
"""

import numpy as np

from modelling.arrays import Floats, Ints

OUTLET = -1


def levels(downstream: Ints) -> list[Ints]:
    """Nodes in groups from the sources down; every node comes after all that flow into it.

    Nodes on a cycle are left out.
    """
    waiting = np.bincount(downstream[downstream != OUTLET], minlength=len(downstream))
    level = np.flatnonzero(waiting == 0)
    found = []
    while len(level):
        found.append(level)
        below = downstream[level]
        below, arrivals = np.unique(below[below != OUTLET], return_counts=True)
        waiting[below] -= arrivals
        level = below[waiting[below] == 0]
    return found


def find_cycle(downstream: Ints) -> list[int]:
    """The nodes of one cycle in flow order, or nothing if there is none."""
    on_cycle = np.ones(len(downstream), dtype=bool)
    for level in levels(downstream):
        on_cycle[level] = False
    if not on_cycle.any():
        return []
    cycle = [int(np.argmax(on_cycle))]
    while downstream[cycle[-1]] != cycle[0]:
        cycle.append(int(downstream[cycle[-1]]))
    return cycle


def sum_from_sources(downstream: Ints, values: Floats) -> Floats:
    """Each node's value plus those of all the nodes upstream of it."""
    total = np.array(values, dtype=float)
    for level in levels(downstream):
        inner = level[downstream[level] != OUTLET]
        np.add.at(total, downstream[inner], total[inner])
    return total


def sum_to_outlet(downstream: Ints, values: Floats) -> Floats:
    """Each node's value plus those of the nodes on its way to the outlet."""
    total = np.array(values, dtype=float)
    for level in reversed(levels(downstream)):
        inner = level[downstream[level] != OUTLET]
        total[inner] += total[downstream[inner]]
    return total


def basins(downstream: Ints) -> Ints:
    """The number of each node's basin, counting outlets in order from 0."""
    is_outlet = downstream == OUTLET
    numbers = np.where(is_outlet, np.cumsum(is_outlet) - 1.0, 0.0)
    return sum_to_outlet(downstream, numbers).astype(np.intp)


def shreve_order(downstream: Ints) -> Floats:
    """The number of sources that drain through each node."""
    is_source = np.ones(len(downstream))
    is_source[downstream[downstream != OUTLET]] = 0.0
    return sum_from_sources(downstream, is_source)


def flow_shares(downstream: Ints, flow: Floats) -> Floats:
    """Each node's part of the inflow at its confluence; 1 for a lone inflow and at outlets."""
    inner = downstream != OUTLET
    inflow = np.bincount(downstream[inner], weights=flow[inner], minlength=len(flow))
    shares = np.ones(len(flow))
    shares[inner] = flow[inner] / inflow[downstream[inner]]
    return shares
