"""Period means for many solutions of one model, without the cost of their variances."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.core.arrays import Dates, Floats, Ints, chunks
from modelling.core.dates import mid_month
from modelling.core.fit import Fit
from modelling.core.periods import Periods
from modelling.numerics.splines.posterior import REACHES_AT_ONCE


@dataclass(frozen=True, eq=False)
class TrialMeans:
    """Every solution is taken back to concentrations with the fit's own spread, so only its centre counts."""

    fit: Fit
    periods: Periods

    @cached_property
    def _parts(self) -> list[tuple[Ints, Floats]]:
        """Some reaches at a time, with their spread in each month."""
        reaches = np.arange(len(self.fit.catchment.network))
        columns = (self.periods.months.ravel() - self.fit.catchment.months[0]).astype(np.intp)
        parts = (reaches[part] for part in chunks(len(reaches), REACHES_AT_ONCE))
        return [(some, self.fit.periods_on_reaches(some).spread[:, columns]) for some in parts]

    def of(self, centres: Callable[[Ints, Dates], Floats]) -> Floats:
        """Reaches × periods, from a function that gives a solution's centres as reaches × dates."""
        dates, means = mid_month(self.periods.months.ravel()), []
        for reaches, spread in self._parts:
            monthly = self.fit.scale.mean(centres(reaches, dates), spread)
            means.append(monthly.reshape(len(reaches), len(self.periods), -1).mean(axis=2))
        return np.concatenate(means)
