"""A criterion's statistic, for measured and for simulated results alike."""

from math import ceil, floor

import numpy as np

from modelling.arrays import Floats, Ints
from modelling.assessment.rules import Criterion


def percentile(ordered: Floats, counts: Ints, criterion: Criterion) -> Floats:
    """Along the last axis, which is sorted and holds `counts` results before any NaN."""
    part = criterion.percentile / 100
    rank = part * (counts + 1) if criterion.ranking == "weibull" else part * counts + 0.5
    if criterion.ranking == "france":
        rank = np.where(counts <= 10, counts, np.floor(rank + 0.5 + 1e-9))
    place = np.clip(rank, 1, np.maximum(counts, 1)) - 1
    if np.all(counts == np.max(counts)):
        one = float(np.max(place))
        return ordered[..., floor(one)] + one % 1 * (ordered[..., ceil(one)] - ordered[..., floor(one)])
    shape = (*ordered.shape[:-1], 1)
    below, above = (
        np.take_along_axis(ordered, np.broadcast_to(np.expand_dims(ends, -1), shape).astype(np.intp), axis=-1)[..., 0]
        for ends in (np.floor(place), np.ceil(place))
    )
    return below + (place - np.floor(place)) * (above - below)
