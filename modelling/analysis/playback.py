"""Playing only the season or only the trend, by averaging a fit's monthly maps.

The season is each calendar month's mean over whole years, so that every month gets the same share of the trend. The
trend is the mean of the twelve months up to each step. Both are plain averages of what the monthly maps show, so they
serve every method that maps months.
"""

import calendar
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints, chunks, ratio, single_threaded
from modelling.core.errors import InputError, check_choice
from modelling.core.fit import Fit
from modelling.core.periods import Periods
from modelling.core.units import Limits

ALL, SEASON, TREND = "all", "season", "trend"
MODES = {ALL: "Every step", SEASON: "Season only", TREND: "Trend only"}
YEAR = 12
REACHES_AT_ONCE = 300


@dataclass(frozen=True, eq=False)
class Playback:
    """The steps of an animation, each of which averages some of a fit's `periods`."""

    periods: Periods
    mode: str = ALL

    def __post_init__(self) -> None:
        check_choice("playback", self.mode, tuple(MODES))
        if self.mode != ALL and (self.periods.kind != "month" or len(self.periods) < YEAR):
            raise InputError(f"“{MODES[self.mode]}” needs a map for each month of a year or more. Play every step.")

    def __len__(self) -> int:
        return self.members.shape[1]

    @cached_property
    def members(self) -> Floats:
        """Periods × steps: 1 where the step takes in the period."""
        count = len(self.periods)
        period = np.arange(count)[:, None]
        if self.mode == SEASON:
            calendar_month = self.periods.starts.astype(int)[:, None] % YEAR
            return ((calendar_month == np.arange(YEAR)) & (period >= count % YEAR)).astype(float)
        length = YEAR if self.mode == TREND else 1
        first = np.arange(count - length + 1)
        return ((period >= first) & (period < first + length)).astype(float)

    @property
    def last_periods(self) -> Periods:
        """The latest period of each step."""
        last = len(self.periods) - 1 - self.members[::-1].argmax(axis=0)
        return Periods(self.periods.kind, self.periods.starts[last], self.periods.length)

    @property
    def labels(self) -> list[str]:
        """For people.

        >>> months = Periods.covering("month", np.arange("1998-03", "2000-05", dtype="datetime64[M]"))
        >>> [Playback(months, mode).labels[0] for mode in MODES]
        ['March 1998', 'January', 'year to Feb 1999']
        """
        if self.mode == SEASON:
            return list(calendar.month_name[1:])
        labels = self.last_periods.labels
        return [f"year to {label[:3]} {label.split()[1]}" for label in labels] if self.mode == TREND else labels

    @property
    def phrases(self) -> list[str]:
        """What follows "in": "March 1998", "an average January" or "the year to February 1999"."""
        if self.mode == SEASON:
            return [f"an average {month}" for month in self.labels]
        return [f"the year to {label}" if self.mode == TREND else label for label in self.last_periods.labels]

    @property
    def explanation(self) -> str:
        if self.mode == SEASON:
            labels = self.periods.labels
            return f"Season only: each month's mean from {labels[len(labels) % YEAR]} to {labels[-1]}."
        return "Trend only: the mean of twelve months." if self.mode == TREND else ""

    def total(self, by_period: Floats) -> Floats:
        """Sums over each step's periods, which are the last axis."""
        return by_period if self.mode == ALL else by_period @ self.members

    def average(self, by_period: Floats) -> Floats:
        """NaN for a year that lacks a month, and for a calendar month that is known in under half the years."""
        if self.mode == ALL:
            return by_period
        known = np.isfinite(by_period)
        counts = self.total(known.astype(float))
        needed = self.members.sum(axis=0) * (0.5 if self.mode == SEASON else 1.0)
        return ratio(self.total(np.where(known, by_period, 0.0)), counts * (counts >= needed))

    def mostly(self, by_period: Bools) -> Bools:
        """True where it is so in most of the step's periods."""
        return by_period if self.mode == ALL else self.average(by_period.astype(float)) > 0.5

    def sample_totals(self, places: Ints, count: int, dates: Dates, values: Floats) -> Floats:
        """Places × steps: the sum of the values that were sampled at each of `count` places in each step."""
        period = self.periods.containing(dates)
        sums = np.zeros((count, len(self.periods)))
        np.add.at(sums, (places[period >= 0], period[period >= 0]), values[period >= 0])
        return self.total(sums)


@dataclass(frozen=True, eq=False)
class Played:
    """Reaches × steps, in the determinand's unit.

    `chance` is that of one sample, from any of the step's periods, being beyond the last limit; it is NaN where there
    is none. `margin` is the mean of the periods' margins. Their errors cancel in part, so it errs wide.
    """

    mean: Floats
    margin: Floats
    chance: Floats


@single_threaded
def play(fit: Fit, mode: str = ALL, reaches: Ints | slice = slice(None), limits: Limits | None = None) -> Played:
    """The map's numbers at each step of `Playback(fit.periods, mode)`, for the reaches at these positions."""
    playback = Playback(fit.periods, mode)
    positions, limits = np.arange(len(fit.catchment.network))[reaches], fit.catchment.determinand.limits_or(limits)
    mean, margin, chance = (np.full((len(positions), len(playback)), np.nan) for _ in range(3))
    for part in chunks(len(positions), REACHES_AT_ONCE):
        some = fit.periods_on_reaches(positions[part])
        mean[part], margin[part] = playback.average(some.mean), playback.average(some.margin)
        if limits.values:
            over = some.exceedance(limits.values[-1])
            chance[part] = playback.average(1 - over if limits.is_lower else over)
    return Played(mean, margin, chance)
