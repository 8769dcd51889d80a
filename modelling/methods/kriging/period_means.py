"""Station means over years, winters or months, each with the variance that its sampling leaves."""

from dataclasses import dataclass

import numpy as np

from modelling.core.arrays import Bools, Floats, Ints, ratio
from modelling.core.catchment import Catchment
from modelling.core.dates import month_of
from modelling.core.periods import Periods
from modelling.core.scale import Scale

SWEEPS = 30


@dataclass(frozen=True, eq=False)
class PeriodMeans:
    """Stations × periods. `values` are in mg/l NO3, and NaN where there are no samples or they miss a season.

    `variance` is on the model's scale, as is `scatter`, the variance of one sample. `season` is each calendar month's
    concentration over its period's mean.
    """

    periods: Periods
    values: Floats
    variance: Floats
    counts: Ints
    scatter: float
    season: Floats

    @property
    def missing_a_season(self) -> Bools:
        return (self.counts > 0) & np.isnan(self.values)


def period_means(catchment: Catchment, periods: Periods, scale: Scale) -> PeriodMeans:
    """The mean of a station's monthly means, scaled for the months that it missed by the catchment's usual season.

    A year needs a sample in October-March and one in April-September; a winter needs one each side of New Year.
    """
    samples = catchment.samples
    period = periods.containing(samples.dates)
    inside = period >= 0
    place = (month_of(samples.dates[inside]) - periods.starts[period[inside]]).astype(np.intp)
    sums, counts = np.zeros((2, len(catchment.stations), len(periods), periods.length))
    np.add.at(sums, (samples.station[inside], period[inside], place), samples.substituted[inside])
    np.add.at(counts, (samples.station[inside], period[inside], place), 1)
    monthly, sampled = ratio(sums, counts, 0.0), counts > 0
    calendar = (periods.starts[:1].astype(int).sum() + np.arange(periods.length)) % 12
    first_half = np.isin(calendar, (9, 10, 11, 0, 1, 2) if periods.length == 12 else (9, 10, 11))
    covered = (
        sampled.any(axis=2)
        if periods.length == 1
        else sampled[..., first_half].any(axis=2) & sampled[..., ~first_half].any(axis=2)
    )

    index = np.ones(periods.length)
    for _ in range(SWEEPS):
        level = ratio(monthly.sum(axis=2), sampled @ index, 0.0) * covered
        seen, expected = (monthly * np.expand_dims(covered, 2)).sum(axis=(0, 1)), np.tensordot(level, sampled, 2)
        index = np.maximum(ratio(seen, expected, 1.0), 1e-3)
        index /= index.mean()
    season = np.ones(12)
    season[calendar] = index
    scatter = _scatter(catchment, scale)
    variance = scatter * ratio(ratio(np.ones_like(counts), counts, 0.0).sum(axis=2), sampled.sum(axis=2) ** 2)
    values = np.where(covered, ratio(monthly.sum(axis=2), sampled @ index), np.nan)
    return PeriodMeans(periods, values, variance, counts.sum(axis=2).astype(np.intp), scatter, season)


def _scatter(catchment: Catchment, scale: Scale) -> float:
    """What is left when each station's year and each month of the record have a level of their own."""
    samples = catchment.samples
    residuals = scale.forward(samples.substituted)
    months = (month_of(samples.dates) - catchment.months[0].astype("datetime64[Y]")).astype(np.intp)
    groupings = [
        np.unique(key, return_inverse=True)[1]
        for key in (months // 12 * len(catchment.stations) + samples.station, months)
    ]
    for _ in range(SWEEPS):
        for group in groupings:
            residuals = residuals - (np.bincount(group, residuals) / np.bincount(group))[group]
    left = len(residuals) - sum(group.max() + 1 for group in groupings) + len(np.unique(months // 12))
    return float(residuals @ residuals / left) if left > 0 else 0.0
