"""A criterion's statistic, for measured and for simulated results alike."""

from math import ceil, floor

import numpy as np

from modelling.arrays import Floats, Ints
from modelling.assessment.rules import Criterion


def percentile(ordered: Floats, counts: int | Ints, criterion: Criterion) -> Floats:
    """Along the last axis, which is sorted and holds `counts` results (for each first index) before any NaN."""

    def among(count: int, values: Floats) -> Floats:
        place = min(max(_rank(count, criterion), 1), max(count, 1)) - 1
        below = values[..., floor(place)]
        return below + place % 1 * (values[..., ceil(place)] - below)

    if isinstance(counts, int):
        return among(counts, ordered)
    found = np.empty(ordered.shape[:-1], ordered.dtype)
    for count in np.unique(counts).tolist():
        rows = slice(None) if np.ptp(counts) == 0 else counts == count
        found[rows] = among(count, ordered[rows])
    return found


def _rank(count: int, criterion: Criterion) -> float:
    part = criterion.percentile / 100
    if criterion.ranking == "france":
        return count if count <= 10 else floor(part * count + 1 + 1e-9)
    return part * (count + 1) if criterion.ranking == "weibull" else part * count + 0.5
