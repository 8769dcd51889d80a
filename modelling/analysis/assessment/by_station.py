"""Counts and statistics of samples, for all stations at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from modelling.analysis.assessment.criterion import Criterion
from modelling.analysis.assessment.statistics import percentile
from modelling.analysis.assessment.windows import Window
from modelling.core.arrays import Bools, Floats, Ints, ratio
from modelling.core.catchment import ABOVE, BELOW, Catchment, Samples


@dataclass(frozen=True, eq=False)
class ByStation:
    """Each result is an array with a value for each of the `stations`."""

    samples: Samples
    stations: int

    @classmethod
    def within(cls, catchment: Catchment, window: Window) -> "ByStation":
        every, kept = catchment.samples, window.holds(catchment.samples.dates)
        bare = Samples(every.station[kept], every.dates[kept], every.values[kept], every.censoring[kept])
        return cls(bare, len(catchment.stations))

    @classmethod
    def pooled(cls, samples: Samples) -> "ByStation":
        """As if they were all from one station."""
        return cls(replace(samples, station=np.zeros(len(samples), np.intp)), 1)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.samples.station, minlength=self.stations)

    def count(self, marked: Bools) -> Ints:
        return np.bincount(self.samples.station[marked], minlength=self.stations)

    def extreme(self, which: np.ufunc, values: Floats, marked: Bools | slice = slice(None)) -> Floats:
        """`which` is np.fmax or np.fmin. NaN where a station has no marked sample."""
        found = np.full(self.stations, np.nan)
        which.at(found, self.samples.station[marked], values[marked])
        return found

    def statistic(self, criterion: Criterion) -> Floats:
        """A "less than" counts as half its limit. It is the maximum only if no result was measured."""
        samples, values = self.samples, self.samples.substituted
        if criterion.statistic == "percentile":
            return self._percentile(criterion)
        if criterion.statistic in ("max", "min"):
            which, values, side = (
                (np.fmax, samples.values, BELOW) if criterion.statistic == "max" else (np.fmin, values, ABOVE)
            )
            known = self.extreme(which, values, samples.censoring != side)
            return np.where(np.isnan(known), self.extreme(which, values), known)
        kept = samples.in_winter | (criterion.statistic != "winter_mean")
        sums = np.bincount(samples.station[kept], values[kept], self.stations).astype(float)
        return ratio(sums, self.count(kept).astype(float))

    def _percentile(self, criterion: Criterion) -> Floats:
        ordered = self.samples.substituted[np.lexsort((self.samples.substituted, self.samples.station))]
        starts, found = np.cumsum(self.sizes) - self.sizes, np.full(self.stations, np.nan)
        for size in np.unique(self.sizes[self.sizes > 0]).tolist():
            alike = self.sizes == size
            found[alike] = percentile(ordered[starts[alike, None] + np.arange(size)], size, criterion)
        return found
