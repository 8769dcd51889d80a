"""Exact removal of unmonitored reaches from the network penalty, and the way back to them.

For each local component the penalty is an electrical network: every reach has a *link* to the reach below and a
*ground*. A reach with at most two neighbours can be removed by a star-mesh transform, which leaves a tree. Removing
many that do not touch in each round takes O(log n) rounds, however deep the river is.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from modelling.core.arrays import Floats, Ints
from modelling.core.network.tree import OUTLET


class _Round(NamedTuple):
    removed: Ints
    below: Ints
    above: Ints
    receivers: Ints  # the distinct reaches of `below`
    gather: sparse.csr_array  # sums over the removed reaches that share one


class Pruned(NamedTuple):
    """Links and grounds after pruning. A removed reach keeps those that it had when it went."""

    link: NDArray
    ground: NDArray
    link_above: list[NDArray]  # for each round


class Interpolation(NamedTuple):
    """b_r = upper_r b_A + lower_r b_B + independent noise of `variance`, for the kept reaches A above and B below."""

    upper: Floats
    lower: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class Pruning:
    """The order of removal, which depends only on the river's shape and on which reaches are monitored.

    What is kept is the monitored reaches and the confluences between them. The position one past the last reach
    stands for "none" in every array.
    """

    rounds: list[_Round]
    kept: Ints
    below: Ints  # for a kept reach, the next kept one downstream
    upper_anchor: Ints
    lower_anchor: Ints

    @classmethod
    def plan(cls, downstream: Ints, monitored: Ints) -> "Pruning":
        none = len(downstream)
        below = np.append(np.where(downstream == OUTLET, none, downstream), none)
        removable = np.append(np.ones(none, dtype=bool), False)
        removable[monitored] = False
        lots = np.random.default_rng(0).permutation(none + 1)
        alive = np.arange(none)
        rounds = []
        while True:
            inflows = np.bincount(below[alive], minlength=none + 1)
            above = np.full(none + 1, none)
            above[below[alive]] = alive
            # Of two neighbours that could go, a source goes first, and otherwise they draw lots.
            priority = np.where(removable & (inflows <= 1), np.where(inflows == 0, none + 1, lots), -1)
            goes = (priority[alive] > priority[below[alive]]) & (priority[alive] > priority[above[alive]])
            if not goes.any():
                break
            removed, alive = alive[goes], alive[~goes]
            receivers, receiver = np.unique(below[removed], return_inverse=True)
            gather = sparse.csr_array((np.ones(len(removed)), (receiver, np.arange(len(removed)))))
            rounds.append(_Round(removed, below[removed], above[removed], receivers, gather))
            below[above[removed]] = below[removed]
            below[none] = none
        return cls(rounds, alive, below, *_anchors(rounds, alive, none))

    def prune(self, link: NDArray, ground: NDArray) -> Pruned:
        """Remove the unmonitored reaches from links and grounds given as reaches × components, real or complex."""
        padding = np.zeros((1, link.shape[1]), dtype=ground.dtype)
        link, ground = np.concatenate([link, padding]), np.concatenate([ground, padding])
        link_above = []
        for step in self.rounds:
            down, up, own = link[step.removed], link[step.above], ground[step.removed]
            inverse_pivot = 1 / (down + up + own)
            passed_on = own * inverse_pivot
            ground[step.receivers] += step.gather @ (down * passed_on)
            ground[step.above] += up * passed_on
            link[step.above] = down * up * inverse_pivot
            link_above.append(up)
        return Pruned(link, ground, link_above)

    def interpolate(self, pruned: Pruned) -> Interpolation:
        """Undo the removals, to express every reach through its two anchors."""
        upper, lower, variance, with_below = np.zeros((4, *pruned.link.shape))
        is_kept = np.zeros((len(upper), 1), dtype=bool)
        is_kept[self.kept] = True
        for step, up in zip(reversed(self.rounds), reversed(pruned.link_above), strict=True):
            reach, below, above = step.removed, step.below, step.above
            inverse_pivot = 1 / (pruned.link[reach] + up + pruned.ground[reach])
            from_below, from_above = pruned.link[reach] * inverse_pivot, up * inverse_pivot
            upper[reach] = from_below * upper[below] + from_above * (upper[above] + is_kept[above])
            lower[reach] = from_below * (lower[below] + is_kept[below]) + from_above * lower[above]
            across = with_below[above]
            with_below[reach] = from_below * variance[below] + from_above * across
            with_above = from_below * across + from_above * variance[above]
            variance[reach] = inverse_pivot + from_below * with_below[reach] + from_above * with_above
            with_below[above] = with_above
            with_below[-1] = 0.0
        upper[self.kept] = 1.0
        return Interpolation(upper, lower, variance)


def _anchors(rounds: list[_Round], kept: Ints, none: int) -> tuple[Ints, Ints]:
    """A connected patch of removed reaches touches at most one kept reach above it and one below."""
    upper, lower = np.full((2, none + 1), none)
    is_kept = np.zeros(none + 1, dtype=bool)
    is_kept[kept] = True
    for step in reversed(rounds):
        inherited = np.minimum(upper[step.above], upper[step.below])
        upper[step.removed] = np.where(is_kept[step.above], step.above, inherited)
        lower[step.removed] = np.where(is_kept[step.below], step.below, lower[step.below])
    upper[kept] = kept
    return upper, lower
