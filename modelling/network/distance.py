"""Stream distance and flow connection between the midpoints of reaches."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order, dijkstra

from modelling.arrays import Bools, Floats, Ints
from modelling.network import tree
from modelling.network.river import RiverNetwork


@dataclass(frozen=True, eq=False)
class StreamDistances:
    """Pairs are worked out when asked for, from a few numbers per reach. Arguments are positions, and broadcast."""

    network: RiverNetwork

    @cached_property
    def _km_to_outlet(self) -> Floats:
        length = self.network.length_km
        return tree.sum_to_outlet(self.network.downstream, length) - length / 2

    @cached_property
    def _log_share_of_outlet(self) -> Floats:
        return tree.sum_to_outlet(self.network.downstream, np.log(self.network.flow_share))

    @cached_property
    def _upstream_span(self) -> tuple[Ints, Ints]:
        """In a depth-first walk up from the sea, each reach and all above it take one unbroken run of numbers."""
        downstream, count = self.network.downstream, len(self.network)
        below = np.where(downstream == tree.OUTLET, count, downstream)
        graph = sparse.csr_array((np.ones(count), (below, np.arange(count))), shape=(count + 1, count + 1))
        first = np.argsort(depth_first_order(graph, count, return_predecessors=False))[:count]
        return first, first + tree.sum_from_sources(downstream, np.ones(count)).astype(np.intp)

    def flows_to(self, upper: Ints, lower: Ints) -> Bools:
        """Whether water from `upper` passes `lower`. A reach flows to itself."""
        first, past = self._upstream_span
        return (first[lower] <= first[upper]) & (first[upper] < past[lower])

    def along_flow(self, one: Ints, other: Ints) -> tuple[Floats, Floats]:
        """The km between flow-connected reaches, and the log of their tail-up weight, which is -inf for other pairs.

        The weight is the root of the product of the flow shares on the way from the upper reach to the lower.
        """
        connected = self.flows_to(one, other) | self.flows_to(other, one)
        log_weight = -np.abs(self._log_share_of_outlet[one] - self._log_share_of_outlet[other]) / 2
        return np.abs(self._km_to_outlet[one] - self._km_to_outlet[other]), np.where(connected, log_weight, -np.inf)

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
