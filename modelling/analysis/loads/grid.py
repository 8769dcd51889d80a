"""The grid of times and flows on which concentration is estimated, and the daily values that are read from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.core.arrays import Dates, Floats, Ints
from modelling.core.dates import decimal_years

LEVELS, STEPS_A_YEAR, MARGIN = 14, 16, 0.05
LEAP_DAY = 59  # counting from 0


@dataclass(frozen=True, eq=False)
class Grid:
    """A surface has a value for each of the `years` and `levels`, and covers the `days` that are to be estimated.

    The other fields hold every day of the gauge's record that has a flow: the weather that results are normalised to.
    """

    days: Dates
    gauged_days: Dates
    flow: Floats
    log_flow: Floats

    @cached_property
    def levels(self) -> Floats:
        return np.linspace(self.log_flow.min() - MARGIN, self.log_flow.max() + MARGIN, LEVELS)

    @cached_property
    def years(self) -> Floats:
        first, last = np.floor(decimal_years(self.days[[0, -1]]) * STEPS_A_YEAR)
        return np.arange(first, last + 2) / STEPS_A_YEAR

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.years), LEVELS

    @property
    def points(self) -> tuple[Floats, Floats]:
        """The time and the level of each value of a flattened surface."""
        return np.repeat(self.years, LEVELS), np.tile(self.levels, len(self.years))

    def at(self, surface: Floats, days: Dates, log_flow: Floats) -> Floats:
        """Bilinear interpolation, which gives NaN where there is no flow."""
        level, part = _between(self.levels, log_flow)
        through, rows = self._on_days(surface, days), np.arange(len(days))
        return through[rows, level] * (1 - part) + through[rows, level + 1] * part

    def normalised(self, surface: Floats, days: Dates, *, times_flow: bool = False) -> Floats:
        """Each day's mean over every flow that was seen on the same day of the year."""
        return np.einsum("ij,ij->i", self._on_days(surface, days), self._usual[times_flow][_day_of_year(days)])

    def normalising_weights(self, days: Dates, *, times_flow: bool = False) -> Floats:
        """The weights on a flattened surface that give the mean of `normalised` over these days."""
        step, part = _between(self.years, decimal_years(days))
        usual, weights = self._usual[times_flow][_day_of_year(days)], np.zeros(self.shape)
        np.add.at(weights, step, usual * (1 - part[:, None]))
        np.add.at(weights, step + 1, usual * part[:, None])
        return weights.ravel() / len(days)

    def _on_days(self, surface: Floats, days: Dates) -> Floats:
        step, part = _between(self.years, decimal_years(days))
        return surface[step] * (1 - part[:, None]) + surface[step + 1] * part[:, None]

    @cached_property
    def _usual(self) -> tuple[Floats, Floats]:
        """Days of the year × levels: the mean weight of each level in that day's flows, plain and times the flow."""
        day, (level, part) = _day_of_year(self.gauged_days), _between(self.levels, self.log_flow)
        count = np.bincount(day, minlength=366)
        seen = np.flatnonzero(count)
        # A day of the year that falls in a gap every time takes the flows of the nearest that does not.
        nearest = seen[np.abs((np.arange(366)[:, None] - seen + 183) % 366 - 183).argmin(axis=1)]

        def mean(of: Floats | float) -> Floats:
            sums = np.zeros((366, LEVELS))
            np.add.at(sums, (day, level), of * (1 - part))
            np.add.at(sums, (day, level + 1), of * part)
            return sums[nearest] / count[nearest, None]

        return mean(1.0), mean(self.flow)


def _between(knots: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The knot below each value, and the part of the way to the next."""
    place = (values - knots[0]) / (knots[1] - knots[0])
    below = np.clip(np.nan_to_num(place), 0, len(knots) - 2).astype(np.intp)
    return below, place - below


def _day_of_year(days: Dates) -> Ints:
    """The same number for a date in every year. 29 February counts as the 28th."""
    months = days.astype("datetime64[M]")
    starts = np.cumsum([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    number = starts[months.astype(np.intp) % 12] + (days - months.astype("datetime64[D]")).astype(np.intp)
    return np.where(number == LEAP_DAY, LEAP_DAY - 1, number)
