"""The lengths of river that findings and the time slider's bars rest on."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from modelling.core.arrays import Bools, Floats

ALL_BUT_ROUNDING = 0.9999
TAIL = 0.05  # on each side of a 90% range
NEGLIGIBLE = 1e-6  # a chance


class Totals(NamedTuple):
    """Kilometres in each step. `far` is what the finding covers but is far from data.

    `expected` is the length that is expected to be over the limit, or to fail, and `least` and `most` are its range.
    """

    over: Floats
    at_risk: Floats
    unknown: Floats
    far: Floats
    expected: Floats
    least: Floats
    most: Floats

    def is_blank(self, total_km: float) -> Bools:
        """For each step, whether no reach has an estimate."""
        return self.unknown > ALL_BUT_ROUNDING * total_km

    @property
    def has_gaps(self) -> bool:
        return bool(self.unknown.any())

    def most_telling_step(self, rings: np.ndarray) -> int:
        """The step with most stations over the limit, and then near it. `rings` is stations × steps, like an outline.

        The model only breaks ties: by the river over the limits, or else for the latest step with an estimate.
        """
        modelled = 2 * self.over + self.at_risk - self.unknown / 1000
        return int(np.lexsort((modelled, (rings == 1).sum(axis=0), (rings == 2).sum(axis=0)))[-1])


def outlines_of(mean: Floats, limits: tuple[float, ...]) -> np.ndarray:
    """How many of the limits each mean is over."""
    return sum((mean > limit for limit in limits), np.zeros(mean.shape, np.uint8))


def lengths(
    km: Floats, mean: Floats, outline: np.ndarray, is_far: Bools, chance: Floats | None = None, has_limits: bool = True
) -> Floats:
    """The rows of `Totals`, from reaches × steps. `outline` is 2 over the limit or likely to fail, and 1 near it."""
    is_unknown = (outline == 0) & np.isnan(mean)
    is_covered = outline > 0 if has_limits else ~is_unknown
    counted = [km @ kind for kind in (outline == 2, outline == 1, is_unknown, is_covered & is_far)]
    return np.vstack([*counted, np.zeros((3, mean.shape[1])) if chance is None else expected_lengths(km, chance)])


def expected_lengths(km: Floats, chance: Floats) -> Floats:
    """The sum of length times chance, and the ends of a cautious 90% range.

    If the reaches' errors all moved together, the range would run from the length with a chance of 95% or more to the
    length with 5% or more. But many small chances can add up, so each end also allows for the reaches beyond it.

    >>> expected_lengths(np.array([10.0, 20.0, 100.0]), np.array([[0.99], [0.5], [0.01]])).ravel().round(1).tolist()
    [20.9, 9.5, 35.0]
    """
    chance = np.nan_to_num(chance)
    return np.array([km @ share for share in (chance, 1 - _highest_share(1 - chance), _highest_share(chance))])


def _highest_share(chance: Floats) -> Floats:
    """The 95th percentile of the share that is over, among many reaches with this chance, at the worst correlation.

    With normal errors of correlation r it is Φ((z + 1.645 √r) / √(1 - r)), where z = Φ⁻¹(chance). Under a chance of 5%
    the largest value of that is Φ(-√(z² - 1.645²)), and otherwise it is 1.
    """
    share, is_small = (chance >= TAIL).astype(float), (chance > NEGLIGIBLE) & (chance < TAIL)
    share[is_small] = ndtr(-np.sqrt(np.maximum(ndtri(chance[is_small]) ** 2 - ndtri(TAIL) ** 2, 0)))
    return np.maximum(share, chance)


def ranges(km: Floats, mean: np.ndarray) -> list[list[float] | None]:
    """For each step, the values that 5%, 50% and 95% of the length with an estimate lies at or under."""
    return [
        np.quantile(values[known], [0.05, 0.5, 0.95], weights=km[known], method="inverted_cdf").tolist()
        if (known := np.isfinite(values) & (km > 0)).any()
        else None
        for values in mean.T
    ]
