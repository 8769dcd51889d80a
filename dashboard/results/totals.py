"""The lengths of river that findings and the time slider's bars rest on."""

from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Bools, Floats

ALL_BUT_ROUNDING = 0.9999


class Totals(NamedTuple):
    """Kilometres in each step. `far` is what the finding covers but is far from data."""

    over: Floats
    at_risk: Floats
    unknown: Floats
    far: Floats

    def is_blank(self, total_km: float) -> Bools:
        """For each step, whether no reach has an estimate."""
        return self.unknown > ALL_BUT_ROUNDING * total_km

    @property
    def has_gaps(self) -> bool:
        return bool(self.unknown.any())

    @property
    def most_telling_step(self) -> int:
        """The step with most river over the limits, or else the latest with an estimate."""
        weights = 2 * self.over + self.at_risk - self.unknown / 1000
        return int(np.flatnonzero(weights == weights.max())[-1])


def outlines_of(mean: Floats, limits: tuple[float, ...]) -> np.ndarray:
    """How many of the limits each mean is over."""
    return sum((mean > limit for limit in limits), np.zeros(mean.shape, np.uint8))


def lengths(km: Floats, mean: Floats, outline: np.ndarray, is_far: Bools, has_limits: bool = True) -> Floats:
    """The rows of `Totals`, from reaches × steps. `outline` is 2 over the limit or likely to fail, and 1 near it."""
    is_unknown = (outline == 0) & np.isnan(mean)
    is_covered = outline > 0 if has_limits else ~is_unknown
    return np.array([km @ kind for kind in (outline == 2, outline == 1, is_unknown, is_covered & is_far)])


def ranges(km: Floats, mean: np.ndarray) -> list[list[float] | None]:
    """For each step, the values that 5%, 50% and 95% of the length with an estimate lies at or under."""
    return [
        np.quantile(values[known], [0.05, 0.5, 0.95], weights=km[known], method="inverted_cdf").tolist()
        if (known := np.isfinite(values) & (km > 0)).any()
        else None
        for values in mean.T
    ]
