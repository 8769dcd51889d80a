"""Period means for many solutions of one additive model, without the cost of their variances."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.core.arrays import Floats, Ints, chunks
from modelling.core.dates import decimal_years, mid_month
from modelling.core.periods import Periods
from modelling.methods.additive.model import AdditiveModel
from modelling.numerics.solvers.problem import Solution
from modelling.numerics.splines.posterior import REACHES_AT_ONCE


@dataclass(frozen=True, eq=False)
class TrialMeans:
    """Every solution is taken back to concentrations with the fit's own spread, so only its centre counts."""

    fit: AdditiveModel
    periods: Periods

    @cached_property
    def _parts(self) -> list[tuple[Ints, Floats]]:
        """Some reaches at a time, with their spread in each month."""
        reaches = np.arange(len(self.fit.catchment.network))
        columns = (self.periods.months.ravel() - self.fit.catchment.months[0]).astype(np.intp)
        parts = (reaches[part] for part in chunks(len(reaches), REACHES_AT_ONCE))
        return [(some, self.fit.periods_on_reaches(some).spread[:, columns]) for some in parts]

    def of(self, solution: Solution) -> Floats:
        """Reaches × periods."""
        years, means = decimal_years(mid_month(self.periods.months.ravel())), []
        for reaches, spread in self._parts:
            monthly = self.fit.scale.mean(self.fit.predictor.grid_centres(solution, reaches, years), spread)
            means.append(monthly.reshape(len(reaches), len(self.periods), -1).mean(axis=2))
        return np.concatenate(means)
