"""The change between two periods, with an interval from the block bootstrap (Hirsch, Archfield and De Cicco 2015)."""

from dataclasses import dataclass, field

import numpy as np

from modelling.core.arrays import Dates, Floats, Ints

BLOCK_DAYS = 200


@dataclass(frozen=True, eq=False)
class Change:
    """Of the mean concentration or load. `before` and `after` are flow-normalised.

    `actual` is the change with each period's own flows, or None where a period lacks too many. `replicates` has a row
    for each resampled record, with its normalised means before and after.
    """

    before: float
    after: float
    actual: float | None
    replicates: Floats = field(repr=False)

    @property
    def change(self) -> float:
        return self.after - self.before

    @property
    def percent(self) -> float:
        return 100 * self.change / self.before

    @property
    def due_to_flow(self) -> float | None:
        """The part of the actual change that came from one period's being wetter than the other."""
        return None if self.actual is None else self.actual - self.change

    @property
    def draws(self) -> Floats:
        """Likely values of the change: each replicate's, reflected about the estimate to take out its bias."""
        return 2 * self.change - (self.replicates[:, 1] - self.replicates[:, 0])

    @property
    def chance_of_fall(self) -> float:
        return float(((self.draws < 0).sum() + 0.5) / (len(self.draws) + 1))

    def interval(self, level: float = 0.9) -> tuple[float, float]:
        """No fall is greater than all that there was."""
        lower, upper = np.quantile(self.draws, [(1 - level) / 2, (1 + level) / 2], method="weibull")
        return max(float(lower), -self.before), max(float(upper), -self.before)


@dataclass(frozen=True, eq=False)
class Changes:
    """Concentration is in the determinand's unit, and load in kg a day. There is no `load` without a true flow."""

    concentration: Change
    load: Change | None


def block_resample(dates: Dates, rng: np.random.Generator) -> Ints:
    """As many of these sorted samples as there are, drawn in blocks of days, which keep their serial correlation.

    A block may hang over an end of the record, so that every sample is as likely to be drawn.
    """
    day, rows = (dates - dates[0]).astype(np.intp), list[int]()
    while len(rows) < len(day):
        start = rng.integers(1 - BLOCK_DAYS, day[-1] + 1)
        rows += range(*np.searchsorted(day, [start, start + BLOCK_DAYS]))
    return np.sort(rows[: len(day)])
