"""A criterion's statistic, for measured and for simulated results alike."""

from math import ceil, floor

import numpy as np

from modelling.analysis.assessment.rules import Criterion
from modelling.core.arrays import Floats, Ints

MOST_PICKED = 6


def percentile(ordered: Floats, counts: int | Ints, criterion: Criterion) -> Floats:
    """Along the last axis, which is sorted and holds `counts` results (for each first index) before any NaN."""

    def among(count: int, values: Floats) -> Floats:
        place = _place(count, criterion)
        below = values[..., floor(place)]
        return below + place % 1 * (values[..., ceil(place)] - below)

    if isinstance(counts, int):
        return among(counts, ordered)
    found = np.empty(ordered.shape[:-1], ordered.dtype)
    for count in np.unique(counts).tolist():
        rows = slice(None) if np.ptp(counts) == 0 else counts == count
        found[rows] = among(count, ordered[rows])
    return found


def percentile_of_unsorted(values: Floats, counts: Ints, criterion: Criterion) -> Floats:
    """The same for values in any order. A high percentile needs only the few largest, which are quicker to pick."""
    count = values.shape[-1]
    place = _place(count, criterion)
    if count - floor(place) > MOST_PICKED or (counts < count).any():
        return percentile(np.sort(values, axis=-1), counts, criterion)
    largest = [np.full(values.shape[:-1], -np.inf, values.dtype) for _ in range(count - floor(place))]
    for value in np.moveaxis(values, -1, 0):
        for kept in largest:
            lesser = np.minimum(kept, value)
            np.maximum(kept, value, out=kept)
            value = lesser
    return largest[-1] + place % 1 * (largest[count - 1 - ceil(place)] - largest[-1])


def _place(count: int, criterion: Criterion) -> float:
    """Among the sorted results, from 0."""
    return min(max(_rank(count, criterion), 1), max(count, 1)) - 1


def _rank(count: int, criterion: Criterion) -> float:
    part = criterion.percentile / 100
    if criterion.ranking == "france":
        worst = 1 if criterion.is_lower_bound else count
        return worst if count <= 10 else floor(part * count + 1 + 1e-9)
    return part * (count + 1) if criterion.ranking == "weibull" else part * count + 0.5
