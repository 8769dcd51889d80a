"""Flows that are positive everywhere, and that count no water twice at a braid."""

import numpy as np

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network import tree

SIDE_CHANNEL = 0.1  # of a source's flow, for a channel that brings no water of its own


def sources_above(downstream: Ints, is_cut: Bools) -> Floats:
    """Shreve order, in which the top of a side channel is no source."""
    return np.maximum(tree.sum_from_sources(downstream, tree.is_source(downstream) & ~is_cut), SIDE_CHANNEL)


def without_braids(downstream: Ints, is_cut: Bools, total: Floats, own: Floats | None) -> Floats:
    """Totals added up again, with nothing from above going down a side channel.

    `own` is each reach's own part. Without it, that is what the reach's total adds to its inflows'.
    """
    if own is None:
        own = np.where(is_cut, 0.0, total - tree.sum_of_inflows(downstream, total))
    # The total of a source may hold water from beyond the edge of the map.
    own = np.where(tree.is_source(downstream) & ~is_cut, total, np.nan_to_num(own).clip(min=0))
    summed = tree.sum_from_sources(downstream, own)
    return np.where(summed > 0, summed, SIDE_CHANNEL * total.min())


def filled(downstream: Ints, flow: Floats, metres: Floats) -> Floats:
    """A reach with no flow gets its inflows'. A source gets the least flow if it has zero, or else what is usual
    for its length."""
    is_known = flow > 0
    usual = np.median(flow[is_known] / tree.sum_from_sources(downstream, np.maximum(metres, 1.0))[is_known])
    at_source = np.where(flow == 0, flow[is_known].min(), usual * np.maximum(metres, 1.0))
    own = np.where(is_known, flow, at_source * tree.is_source(downstream))
    into_unknown = np.where(np.append(is_known, True)[downstream], tree.OUTLET, downstream)
    return tree.sum_from_sources(into_unknown, own)
