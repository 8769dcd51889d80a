"""Any fit as a map of monthly, yearly or winter means, so that unlike methods can be set side by side."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from modelling.core.arrays import Bools, Dates, Floats, Ints, chunks, single_threaded
from modelling.core.catchment import Catchment
from modelling.core.dates import decimal_years, mid_month
from modelling.core.errors import InputError, check_choice
from modelling.core.fit import Fit
from modelling.core.periods import KINDS, Periods
from modelling.core.support import far_from_data
from modelling.methods.additive.fit import AdditiveFit
from modelling.numerics.splines import posterior

NO_VERDICT = -1


def whole_periods(catchment: Catchment, kind: str) -> Periods:
    """The periods that lie wholly in the record. The mean of part of a year would be tilted by the season."""
    check_choice("period", kind, tuple(KINDS))
    months = catchment.months
    every = Periods.covering(kind, months)
    starts = every.starts[(every.starts >= months[0]) & (every.starts + every.length - 1 <= months[-1])]
    if not len(starts):
        raise InputError(f"The samples, {months[0]} to {months[-1]}, cover no whole {kind}. Use months instead.")
    return replace(every, starts=starts)


def months_of(periods: Periods) -> Dates:
    """Periods × their months."""
    return periods.starts[:, None] + np.arange(periods.length)


def limits_passed(mean: Floats, catchment: Catchment) -> NDArray[np.int8]:
    """A verdict: how many of the determinand's limits each mean is over, or `NO_VERDICT` where there is no mean."""
    passed = np.zeros(mean.shape, np.int8)
    for limit in catchment.determinand.limits:
        passed += mean > limit
    passed[np.isnan(mean)] = NO_VERDICT
    return passed


@dataclass(frozen=True, eq=False)
class JointErrors:
    """The additive model's posterior of period means, on its own scale, where the errors of two dates are linked."""

    fit: AdditiveFit

    @classmethod
    def of(cls, fit: Fit) -> "JointErrors | None":
        if isinstance(fit, AdditiveFit) and not posterior.varies_by_reach(fit._predictor.estimator.design):
            return cls(fit)
        return None

    def _rows(self, periods: Periods) -> list[Floats]:
        years = decimal_years(mid_month(months_of(periods).ravel()))
        rows = posterior.time_rows(self.fit._predictor.estimator.design, years)
        return [part.reshape(len(periods), periods.length, part.shape[1]).mean(axis=1) for part in rows]

    def _variances(self, local: Floats, shared: Floats) -> Floats:
        predictor = self.fit._predictor
        reaches = np.arange(len(self.fit.catchment.network))
        variances = posterior.row_variances(predictor.cautious.solution, reaches, local, shared)
        # A basin without samples is not drawn from the posterior, so nothing is known of its errors.
        return np.where(predictor.in_unsampled_basin[:, None], np.nan, predictor.noise * np.maximum(variances, 0.0))

    def deviation(self, periods: Periods) -> Floats:
        return np.sqrt(self._variances(*self._rows(periods)) + self.fit._by_hand)

    def correlation(self, one: Periods, other: Periods) -> Floats:
        """Reaches × pairs of periods. The error of smoothing by hand is taken not to cancel."""
        first, second = self._rows(one), self._rows(other)
        stacked = (np.concatenate([a, b, a - b]) for a, b in zip(first, second, strict=True))
        at_one, at_other, apart = np.split(self._variances(*stacked), 3, axis=1)
        scale = np.sqrt((at_one + self.fit._by_hand) * (at_other + self.fit._by_hand))
        return np.nan_to_num((at_one + at_other - apart) / (2 * scale))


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

    Only the additive model knows how much of its monthly errors averages out. For other smoothers none does.
    """
    catchment = fit.catchment
    periods = whole_periods(catchment, period) if isinstance(period, str) else period
    months = months_of(periods)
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
    columns = (months_of(periods) - fit.catchment.months[0]).astype(np.intp)
    mean, margin, error = np.empty((3, count, len(periods)))
    for part in chunks(count, posterior.REACHES_AT_ONCE):
        monthly = fit._periods_on_reaches(np.arange(count)[part])
        for whole, by_month in ((mean, monthly.mean), (margin, monthly.margin), (error, monthly.error)):
            whole[part] = by_month[:, columns].mean(axis=2)
    if periods.length > 1 and (joint := JointErrors.of(fit)):
        margin *= np.nan_to_num(joint.deviation(periods) / error, nan=1.0)
    return mean, margin
