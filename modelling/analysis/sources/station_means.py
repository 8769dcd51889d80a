"""Each station's mean over one and the same set of months, so that gaps in sampling do not pass for sources."""

from dataclasses import dataclass

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints, ratio
from modelling.core.catchment import Samples
from modelling.core.dates import month_of

FEWEST_MONTHS = 4
USUAL_SCATTER, SCATTER_MONTHS = 0.25, 3.0  # of the mean, and the months of evidence that this guess counts as
RESPONSE_SPREAD = 0.5  # of how strongly a station follows the river's ups and downs, where 1 is usual
SITE_ERROR = 0.02  # of the mean: no number of samples removes the error of one laboratory and one sampling spot


@dataclass(frozen=True, eq=False)
class StationMeans:
    """`mean` and its standard `error` are NaN for a station that was sampled in too few `months`."""

    mean: Floats
    error: Floats
    months: Ints

    @property
    def is_used(self) -> Bools:
        return np.isfinite(self.mean)


def station_means(samples: Samples, stations: int, months: Dates, weights: Floats) -> StationMeans:
    """The mean over `months` with these weights. A month that was sampled counts as it was measured.

    A month that was missed takes the station's own level, moved by how high the other stations were in that month.
    """
    cell = samples.station * len(months) + (month_of(samples.dates) - months[0]).astype(np.intp)
    sums, counts = (
        np.bincount(cell, values, stations * len(months)).reshape(stations, -1).astype(float)
        for values in (samples.substituted, None)
    )
    sampled = (counts > 0).sum(axis=1)
    mean, error = np.full((2, stations), np.nan)
    used = np.flatnonzero(sampled >= FEWEST_MONTHS)
    if len(used):
        table = ratio(sums[used], counts[used])
        for station, values, swing in zip(used, table, _swings(table, months), strict=True):
            mean[station], error[station] = _filled_mean(values, swing, weights / weights.sum())
    return StationMeans(mean, error, sampled)


def _swings(table: Floats, months: Dates) -> Floats:
    """For each station, how far each month stood over the usual level at the other stations, as a part of that level.

    A month with few samples leans on the same month of the other years.
    """
    is_seen, values = np.isfinite(table), np.nan_to_num(table)
    calendar = np.eye(12)[months.astype(np.intp) % 12]
    swing = np.zeros(table.shape)
    for _ in range(4):
        level = ratio(values.sum(axis=1), (is_seen * (1 + swing)).sum(axis=1), 0.0)[:, None]
        counts = (is_seen & (level > 0)).astype(float)
        own = counts * np.minimum(values / np.where(level > 0, level, 1.0) - 1, 3.0)
        season = calendar @ (own.sum(axis=0) @ calendar / (counts.sum(axis=0) @ calendar + 2))
        swing = (own.sum(axis=0) - own + season) / (counts.sum(axis=0) - counts + 1)
    return swing


def _filled_mean(values: Floats, swing: Floats, weights: Floats) -> tuple[float, float]:
    seen = np.isfinite(values)
    count, average = int(seen.sum()), float(values[seen].mean())
    if average <= 0:
        return 0.0, 0.0
    centred, deviation = swing - swing[seen].mean(), values[seen] - average
    spread, level = centred[seen] @ centred[seen], average / max(1 + swing[seen].mean(), 0.2)
    slope, variance = level, (USUAL_SCATTER * level) ** 2
    for _ in range(2):
        residual = deviation - slope * centred[seen]
        variance = (residual @ residual + SCATTER_MONTHS * (USUAL_SCATTER * level) ** 2) / (count - 2 + SCATTER_MONTHS)
        pull = variance / (RESPONSE_SPREAD * level) ** 2
        slope = (centred[seen] @ deviation + pull * level) / (spread + pull)
    mean = float(weights @ np.where(seen, values, np.maximum(average + slope * centred, 0.0)))
    missed = weights[~seen].sum()
    # A station's departures from the others last for months, which matters only across its gaps.
    lasting = np.clip(residual[1:] @ residual[:-1] / (variance * count), 0.0, 0.7)
    sampling = variance * (np.sum((weights[seen] + missed / count) ** 2) + missed * 2 * lasting / (1 - lasting) / count)
    filling = variance / (spread + pull) * (weights[~seen] @ centred[~seen]) ** 2
    return mean, float(np.sqrt(sampling + filling + (SITE_ERROR * mean) ** 2))
