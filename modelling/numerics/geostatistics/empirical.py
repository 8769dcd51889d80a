"""What the data show of their covariance, binned by distance, and the thesis's way of fitting a curve to it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from modelling.core.arrays import Floats, Ints, runs
from modelling.core.errors import InputError
from modelling.numerics.geostatistics.sites import Pairs, Sites

BINS = 15
REWEIGHTINGS = 6
FLOW_CONNECTED, FLOW_UNCONNECTED, EUCLIDEAN = "flow-connected", "flow-unconnected", "Euclidean"


class Binned(NamedTuple):
    """For each bin that has pairs: their mean distance, a statistic of them, and their number."""

    distance: Floats
    value: Floats
    pairs: Ints


def binned(
    distance: Floats,
    values: Floats,
    statistic: Callable[[Floats], float] = np.mean,
    bins: int = BINS,
    cutoff: float | None = None,
) -> Binned:
    """Equal bins, open on the left, up to the cutoff or to half the largest distance."""
    cutoff = cutoff or float(distance.max(initial=0.0)) / 2
    kept = np.flatnonzero((distance > 0) & (distance <= cutoff) & np.isfinite(values))
    place = np.searchsorted(np.linspace(0, cutoff, bins + 1), distance[kept])
    order = np.argsort(place, kind="stable")
    groups = [kept[order[run]] for run in runs(place[order])]
    return Binned(
        np.array([distance[group].mean() for group in groups]),
        np.array([statistic(values[group]) for group in groups]),
        np.array([len(group) for group in groups], dtype=np.intp),
    )


def kinds_of_pair(pairs: Pairs) -> dict[str, tuple[Ints, Floats]]:
    """The Torgegram's three kinds of pair: which they are, and how far apart."""
    same_basin, longer, shorter = pairs.legs
    apart = ~np.isin(same_basin, pairs.connected)
    return {
        FLOW_CONNECTED: (pairs.connected, pairs.along_flow),
        FLOW_UNCONNECTED: (same_basin[apart], (longer + shorter)[apart]),
        EUCLIDEAN: (np.arange(len(pairs)), pairs.straight),
    }


def torgegram(
    sites: Sites, residuals: Floats, *, robust: bool = False, bins: int = BINS, cutoff: float | None = None
) -> dict[str, Binned]:
    """Semivariance by distance, for "flow-connected", "flow-unconnected" and "Euclidean" pairs."""
    if len(residuals) != len(sites) or bins < 1:
        raise InputError(f"A Torgegram needs a residual for each of the {len(sites)} sites, and at least one bin.")

    def semivariance(gaps: Floats) -> float:
        if robust:  # Cressie and Hawkins's
            return float(np.mean(np.sqrt(gaps)) ** 4 / (0.914 + 0.988 / len(gaps)))
        return float(np.mean(gaps**2) / 2)

    pairs = Pairs.within(sites)
    gaps = np.abs(residuals[pairs.first] - residuals[pairs.second])
    kinds = kinds_of_pair(pairs).items()
    return {kind: binned(distance, gaps[which], semivariance, bins, cutoff) for kind, (which, distance) in kinds}


def fit_covariogram(found: Binned, at_zero: float, shape: Callable[[Floats], Floats]) -> tuple[float, float]:
    """The sill and range, by least squares with Cressie's weights: pairs over the squared semivariance.

    `at_zero` is the whole variance, so the nugget is what the sill leaves of it.
    """
    if len(found.distance) < 3 or not at_zero > 0:
        raise InputError("Too few pairs of stations to fit a curve to a covariogram. Estimate by REML instead.")

    def curve(point: Floats) -> Floats:
        return point[0] * at_zero * shape(found.distance / np.exp(point[1]))

    def misfit(point: Floats, weights: Floats) -> Floats:
        return weights * (found.value - curve(point))

    shortest, longest = np.log(found.distance[0] / 5), np.log(10 * found.distance[-1])
    bounds, weights = ([0, shortest], [0.999, longest]), np.sqrt(found.pairs) / at_zero
    starts = [np.array([0.5, start]) for start in np.linspace(shortest, longest, 6)[1:-1]]
    # The weights are held while the curve moves; otherwise a flat curve would win by shrinking them.
    for _ in range(REWEIGHTINGS):
        ends = [least_squares(misfit, start, bounds=bounds, args=(weights,)) for start in starts]
        starts = [min(ends, key=lambda end: end.cost).x]
        weights = np.sqrt(found.pairs) / np.maximum(at_zero - curve(starts[0]), 0.1 * at_zero)
    return float(starts[0][0] * at_zero), float(np.exp(starts[0][1]))
