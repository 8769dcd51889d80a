"""Any fit as a map of monthly, yearly or winter means, so that unlike methods can be set side by side."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from modelling.core.arrays import Bools, Floats, Ints, chunks, single_threaded
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, check_choice
from modelling.core.fit import Fit
from modelling.core.periods import KINDS, Periods
from modelling.core.support import far_from_data
from modelling.methods.capabilities import LinkedErrors, PeriodErrors
from modelling.numerics.splines.posterior import REACHES_AT_ONCE

NO_VERDICT = -1


def period_errors_of(fit: Fit) -> PeriodErrors | None:
    return fit.period_errors() if isinstance(fit, LinkedErrors) else None


def whole_periods(catchment: Catchment, kind: str) -> Periods:
    """The periods that lie wholly in the record. The mean of part of a year would be tilted by the season."""
    check_choice("period", kind, tuple(KINDS))
    months = catchment.months
    every = Periods.covering(kind, months)
    starts = every.starts[(every.starts >= months[0]) & (every.starts + every.length - 1 <= months[-1])]
    if not len(starts):
        raise InputError(f"The samples, {months[0]} to {months[-1]}, cover no whole {kind}. Use months instead.")
    return replace(every, starts=starts)


def limits_passed(mean: Floats, catchment: Catchment) -> NDArray[np.int8]:
    """A verdict: how many of the determinand's limits each mean is over, or `NO_VERDICT` where there is no mean."""
    passed = np.zeros(mean.shape, np.int8)
    for limit in catchment.determinand.limits:
        passed += mean > limit
    passed[np.isnan(mean)] = NO_VERDICT
    return passed


@dataclass(frozen=True, eq=False)
class PeriodMap:
    """Reaches × periods: the estimated mean, half the width of its 90% range, and whether it is far from data.

    `fit` is where it came from, unless it has been altered since.
    """

    catchment: Catchment
    periods: Periods
    mean: Floats
    margin: Floats
    far: Bools
    fit: Fit | None = None

    @cached_property
    def verdict(self) -> NDArray[np.int8]:
        return limits_passed(self.mean, self.catchment)

    def held_at(self, month: str, steps: int | None = None) -> "PeriodMap":
        """The period that starts nearest to this month, at each of as many steps as there are periods or `steps`."""
        nearest = np.abs(self.periods.starts - np.datetime64(month, "M")).argmin()
        return self.select(np.full(steps or len(self.periods), nearest))

    def select(self, steps: Ints) -> "PeriodMap":
        periods = replace(self.periods, starts=self.periods.starts[steps])
        return replace(
            self, periods=periods, mean=self.mean[:, steps], margin=self.margin[:, steps], far=self.far[:, steps]
        )


@single_threaded
def period_map(fit: Fit, period: str | Periods = "year") -> PeriodMap:
    """The fit's mean over each "month", "year" or "winter". A period with a month unknown has no estimate.

    Only a method with linked errors knows how much of its monthly errors averages out. For the others none does.
    """
    catchment = fit.catchment
    periods = whole_periods(catchment, period) if isinstance(period, str) else period
    months = periods.months
    inside = (months[:, 0] >= catchment.months[0]) & (months[:, -1] <= catchment.months[-1])
    shape = len(catchment.network), len(periods)
    mean, margin, far = np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape, dtype=bool)
    if inside.any():
        known, columns = replace(periods, starts=periods.starts[inside]), (months[inside] - catchment.months[0])
        means = _monthly_means if fit.periods.length == 1 else _own_means
        mean[:, inside], margin[:, inside] = means(fit, known)
        far[:, inside] = far_from_data(catchment)[:, columns.astype(np.intp)].mean(axis=2) > 0.5
    return PeriodMap(catchment, periods, mean, margin, far, fit)


def _own_means(fit: Fit, periods: Periods) -> tuple[Floats, Floats]:
    if fit.periods.kind != periods.kind:
        raise InputError(f"This fit maps each {fit.periods.kind}'s mean. Fit it again by {periods.kind}.")
    prediction, columns = fit.predict_periods(), fit.periods.containing(periods.starts)
    return prediction.mean[:, columns], prediction.margin[:, columns]


def _monthly_means(fit: Fit, periods: Periods) -> tuple[Floats, Floats]:
    count = len(fit.catchment.network)
    columns = (periods.months - fit.catchment.months[0]).astype(np.intp)
    mean, margin, error = np.empty((3, count, len(periods)))
    for part in chunks(count, REACHES_AT_ONCE):
        monthly = fit.periods_on_reaches(np.arange(count)[part])
        for whole, by_month in ((mean, monthly.mean), (margin, monthly.margin), (error, monthly.error)):
            whole[part] = by_month[:, columns].mean(axis=2)
    if periods.length > 1 and (joint := period_errors_of(fit)):
        margin *= np.nan_to_num(joint.deviation(periods) / error, nan=1.0)
    return mean, margin
