"""Stream distance and flow connection. Pairs are worked out when asked for, from a few numbers per reach."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order, dijkstra

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork


@dataclass(frozen=True, eq=False)
class Confluences:
    """Where reaches meet. `top` is the distance from the outlet to each reach's upper end. Arguments broadcast."""

    downstream: Ints
    top: Floats

    @cached_property
    def _upstream_span(self) -> tuple[Ints, Ints]:
        """In a depth-first walk up from the sea, each reach and all above it take one unbroken run of numbers."""
        count = len(self.downstream)
        below = np.where(self.downstream == tree.OUTLET, count, self.downstream)
        graph = sparse.csr_array((np.ones(count), (below, np.arange(count))), shape=(count + 1, count + 1))
        first = np.argsort(depth_first_order(graph, count, return_predecessors=False)[1:])
        return first, first + tree.sum_from_sources(self.downstream, np.ones(count)).astype(np.intp)

    def flows_to(self, upper: Ints, lower: Ints) -> Bools:
        """Whether water from `upper` passes `lower`. A reach flows to itself."""
        first, past = self._upstream_span
        return (first[lower] <= first[upper]) & (first[upper] < past[lower])

    def connected(self, one: Ints, other: Ints) -> Bools:
        return self.flows_to(one, other) | self.flows_to(other, one)

    @cached_property
    def _lowest_foot(self) -> Floats:
        """Row k holds the lowest lower end among the 2^k reaches from each place in the walk."""
        rows = [np.append(self.top, -np.inf)[self.downstream][np.argsort(self._upstream_span[0])]]
        while 2 ** len(rows) <= len(self.top):
            rows.append(np.minimum(rows[-1], np.roll(rows[-1], -(2 ** (len(rows) - 1)))))
        return np.array(rows)

    def junction(self, one: Ints, other: Ints) -> Floats:
        """The top of the first reach that both pass, or -inf in different basins.

        The walk from one to the other goes down to that point and no lower.
        """
        first = self._upstream_span[0]
        start, end = np.minimum(first[one], first[other]), np.maximum(first[one], first[other])
        row = np.maximum(np.frexp(end - start)[1] - 1, 0)
        table = self._lowest_foot
        lowest = np.minimum(table[row, np.minimum(start + 1, end)], table[row, end + 1 - 2**row])
        return np.where(start == end, self.top[one], lowest)


@dataclass(frozen=True, eq=False)
class StreamDistances:
    """Between the midpoints of reaches, in km. Arguments are positions, and broadcast."""

    network: RiverNetwork

    @cached_property
    def confluences(self) -> Confluences:
        return Confluences(self.network.downstream, tree.sum_to_outlet(self.network.downstream, self.network.length_km))

    @cached_property
    def km_to_outlet(self) -> Floats:
        return self.confluences.top - self.network.length_km / 2

    @cached_property
    def log_share_of_outlet(self) -> Floats:
        return tree.sum_to_outlet(self.network.downstream, np.log(self.network.flow_share))

    def along_flow(self, one: Ints, other: Ints) -> tuple[Floats, Floats]:
        """The km between flow-connected reaches, and the log of their tail-up weight, which is -inf for other pairs.

        The weight is the root of the product of the flow shares on the way from the upper reach to the lower.
        """
        connected = self.confluences.connected(one, other)
        log_weight = -np.abs(self.log_share_of_outlet[one] - self.log_share_of_outlet[other]) / 2
        return np.abs(self.km_to_outlet[one] - self.km_to_outlet[other]), np.where(connected, log_weight, -np.inf)

    @cached_property
    def _graph(self) -> sparse.csr_array:
        network = self.network
        inner = np.flatnonzero(network.downstream != tree.OUTLET)
        below = network.downstream[inner]
        km = np.maximum((network.length_km[inner] + network.length_km[below]) / 2, 1e-9)
        return sparse.csr_array((km, (inner, below)), shape=(len(network),) * 2)

    def km_to_nearest(self, reaches: Ints) -> Floats:
        """From every reach to the nearest of these, up or down the channels; inf where its basin has none."""
        if not len(reaches):
            return np.full(len(self.network), np.inf)
        return dijkstra(self._graph, directed=False, indices=np.unique(reaches), min_only=True)
