"""Walks over a forest given as each node's downstream node, with -1 at outlets.

Nothing works by recursion: real rivers are thousands of reaches deep.
"""

from collections.abc import Iterator

import numpy as np

from modelling.core.arrays import Bools, Floats, Ints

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


def _leaps(downstream: Ints) -> Iterator[tuple[Ints, Ints]]:
    """The nodes that have one 1, 2, 4… steps below them, each with that node."""
    below = np.array(downstream)
    for _ in range(len(below).bit_length()):
        inner = np.flatnonzero(below != OUTLET)
        if not len(inner):
            break
        yield inner, below[inner]
        below[inner] = below[below[inner]]


def sum_from_sources(downstream: Ints, values: Floats | Bools) -> Floats:
    """Each node's value plus those of all the nodes upstream of it."""
    total = np.array(values, dtype=float)
    for inner, below in _leaps(downstream):
        np.add.at(total, below, total[inner])
    return total


def sum_to_outlet(downstream: Ints, values: Floats) -> Floats:
    """Each node's value plus those of the nodes on its way to the outlet."""
    total = np.array(values, dtype=float)
    for inner, below in _leaps(downstream):
        total[inner] += total[below]
    return total


def sum_of_inflows(downstream: Ints, values: Floats) -> Floats:
    inner = downstream != OUTLET
    return np.bincount(downstream[inner], weights=values[inner], minlength=len(downstream)).astype(float)


def bridged(downstream: Ints, keep: Bools) -> Ints:
    """For every node, the first kept node at or below it, as a position among those kept."""
    skipping = np.where(keep, OUTLET, downstream)
    return sum_to_outlet(skipping, np.where(keep, np.cumsum(keep), 0)).astype(np.intp) - 1


def basins(downstream: Ints) -> Ints:
    """The number of each node's basin, counting outlets in order from 0."""
    is_outlet = downstream == OUTLET
    numbers = np.where(is_outlet, np.cumsum(is_outlet) - 1.0, 0.0)
    return sum_to_outlet(downstream, numbers).astype(np.intp)


def is_source(downstream: Ints) -> Bools:
    return np.bincount(downstream[downstream != OUTLET], minlength=len(downstream)) == 0


def shreve_order(downstream: Ints) -> Floats:
    """The number of sources that drain through each node."""
    return sum_from_sources(downstream, is_source(downstream))


def flow_shares(downstream: Ints, flow: Floats) -> Floats:
    """Each node's part of the inflow at its confluence; 1 for a lone inflow and at outlets."""
    inner = downstream != OUTLET
    inflow = sum_of_inflows(downstream, flow)
    shares = np.ones(len(flow))
    shares[inner] = flow[inner] / inflow[downstream[inner]]
    return shares
