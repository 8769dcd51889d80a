"""The lengths of river that findings and the time slider's bars rest on."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from modelling.core.arrays import Bools, Floats

ALL_BUT_ROUNDING = 0.9999
TAIL = 0.05  # on each side of a 90% range
NEGLIGIBLE = 1e-6  # a chance
DROPPED_BITS = 12  # of 23, which leaves a chance good to 0.05% of itself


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

    def with_measured(self, measured_km: Floats) -> "Totals":
        """The range does not start under the length of the reaches on which a sample was over the limit.

        It still holds the expected length, which a smooth model can put lower than that.
        """
        return self._replace(least=np.maximum(self.least, np.minimum(measured_km, self.expected)))

    def most_telling_step(self, rings: np.ndarray) -> int:
        """The step with most stations over the limit, and then near it. `rings` is stations × steps, like an outline.

        The model only breaks ties: by the river over the limits, or else for the latest step with an estimate.
        """
        modelled = 2 * self.over + self.at_risk - self.unknown / 1000
        return int(np.lexsort((modelled, (rings == 1).sum(axis=0), (rings == 2).sum(axis=0)))[-1])


def outlines_of(mean: Floats, limits: tuple[float, ...], is_lower: bool = False) -> np.ndarray:
    """The `outline_levels` of being over the limits or, if they are lower limits, under them."""
    return outline_levels([mean < limit if is_lower else mean > limit for limit in limits], mean.shape)


def outline_levels(is_beyond: list[Bools], shape: tuple[int, ...]) -> np.ndarray:
    """From whether places are beyond each limit: 2 beyond the last, and 1 beyond only the warning level before it."""
    return sum(is_beyond * 2 if len(is_beyond) == 1 else is_beyond, np.zeros(shape, np.uint8))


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
    chance, table = np.fmax(chance, 0), _highest_shares()
    single = chance.astype(np.float32)
    of_under, of_over = (table.take(part.view(np.int32) >> DROPPED_BITS, mode="clip") for part in (1 - single, single))
    return np.array([km @ chance, km @ (1 - of_under), km @ of_over])


@cache
def _highest_shares() -> Floats:
    """A table by the leading bits of a single-precision chance. An entry is for the highest chance with its bits."""
    ends = (np.arange(1 + (np.float32(1).view(np.int32) >> DROPPED_BITS), dtype=np.int32) + 1) << DROPPED_BITS
    return np.append(0.0, _highest_share(ends.view(np.float32)[1:].clip(max=1).astype(float)))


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
