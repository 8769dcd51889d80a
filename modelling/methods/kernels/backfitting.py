"""The kernel additive model of O'Donnell's thesis, chapter 5, by backfitting on sums by station and half-month.

    z = mean + space + trend + season + space × trend + space × season + noise

The trend is a local line and the other terms are local means. Every smoother needs only the sum of the partial
residuals in each cell, so a sweep costs the same however many samples there are.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.core.arrays import Floats, Ints, chunks, ratio
from modelling.numerics.kernel_weights import PLACES_AT_ONCE, Places, SpatialKernel, gaussian

SPACE, TREND, SEASON = "space", "trend", "season"
# The time variable of each term, and whether it varies by place.
TERMS = {
    SPACE: (None, True),
    TREND: (TREND, False),
    SEASON: (SEASON, False),
    "space_trend": (TREND, True),
    "space_season": (SEASON, True),
}
BINS_PER_YEAR = 24
MOST_SWEEPS = 500
TOLERANCE = 1e-4  # the largest change in a sweep, as a part of the response's standard deviation


@dataclass(frozen=True, eq=False)
class Cells:
    """Counts and sums of the response, as stations × half-months of whole years from `first_year`."""

    counts: Floats
    sums: Floats
    first_year: int

    @classmethod
    def gather(cls, stations: int, station: Ints, years: Floats, response: Floats) -> "Cells":
        first = int(years.min())
        counts, sums = np.zeros((2, stations, (int(years.max()) - first + 1) * BINS_PER_YEAR))
        cell = station, ((years - first) * BINS_PER_YEAR).astype(np.intp)
        np.add.at(counts, cell, 1.0)
        np.add.at(sums, cell, response)
        return cls(counts, sums, first)

    def times(self, variable: str | None) -> Floats:
        """The middle of each bin of a time variable."""
        bins = {None: 1, SEASON: BINS_PER_YEAR, TREND: self.counts.shape[1]}[variable]
        return self.first_year + (np.arange(bins) + 0.5) / BINS_PER_YEAR


@dataclass(frozen=True, eq=False)
class TermSmoother:
    """Smooths one term's partial residual sums, given on its own margin of the cells.

    Bandwidths are in km for space and in years for the trend and the season.
    """

    term: str
    kernel: SpatialKernel
    cells: Cells
    bandwidths: Mapping[str, float]

    @cached_property
    def times(self) -> Floats:
        return self.cells.times(TERMS[self.term][0])

    @property
    def by_place(self) -> bool:
        return TERMS[self.term][1]

    def margin(self, by_cell: Floats) -> Floats:
        folded = by_cell.reshape(len(by_cell), -1, len(self.times)).sum(axis=1)
        return folded if self.by_place else folded.sum(axis=0, keepdims=True)

    @cached_property
    def counts(self) -> Floats:
        return self.margin(self.cells.counts)

    def _space_weights(self, places: Places) -> Floats:
        return self.kernel.weights(places, self.bandwidths[SPACE]) if self.by_place else np.ones((1, 1))

    def _time_weights(self, years: Floats) -> Floats:
        variable, lag = TERMS[self.term][0], self.times - years[:, None]
        if variable is None:
            return np.ones_like(lag)
        if variable == SEASON:
            # The chord of the year's circle makes the Gaussian kernel von Mises's.
            return gaussian(np.sin(np.pi * lag) / np.pi, self.bandwidths[SEASON])
        weights = gaussian(lag, self.bandwidths[TREND])
        if self.by_place:
            return weights
        share = ratio(weights, (weights @ self.counts[0])[:, None], 0.0)
        centre = (share * lag) @ self.counts[0]
        spread = (share * (lag - centre[:, None]) ** 2) @ self.counts[0]
        # Far from data a local line would shoot off, so there it is damped towards a local mean.
        damped = spread + 1e-3 * centre**2 + 1e-12
        return share * (1 - (lag - centre[:, None]) * (centre / damped)[:, None])

    @cached_property
    def _on_cells(self) -> tuple[Floats, Floats, Floats]:
        space, time = self._space_weights(self.kernel.stations), self._time_weights(self.times)
        return space, time, space @ self.counts @ time.T

    @property
    def df(self) -> float:
        """The trace of this smoother on its own."""
        _, time, totals = self._on_cells
        return float(ratio(self.counts * np.diag(time), totals, 0.0).sum())

    def _offset(self, raw: Floats) -> Floats:
        """An interaction has its mean over time taken out at each place."""
        if self.term in (SPACE, TREND, SEASON):
            return np.zeros((len(raw), 1))
        return np.average(raw, axis=1, weights=self.counts.sum(axis=0), keepdims=True)

    def _common(self, raw: Floats) -> Floats:
        """What is taken out at every place: a term's mean over stations at each time, or its overall mean."""
        if self.by_place:
            return np.average(raw, axis=0, weights=self.counts.sum(axis=1))
        return np.zeros(raw.shape[1])

    def on_cells(self, sums: Floats) -> Floats:
        """The centred term on its own margin."""
        space, time, totals = self._on_cells
        raw = ratio(space @ sums @ time.T, totals, 0.0)
        raw -= self._offset(raw) + self._level(sums)
        return raw - self._common(raw)

    def _level(self, sums: Floats) -> float:
        """The mean of the trend or of the season over the samples."""
        if self.by_place:
            return 0.0
        _, time, totals = self._on_cells
        return float(np.average(ratio(sums @ time.T, totals, 0.0), weights=self.counts))

    def at(self, sums: Floats, places: Places, years: Floats) -> Floats:
        """The centred term as places (or one row) × dates."""
        time, own_time = self._time_weights(years), self._on_cells[1]
        at_dates, at_bins = ((sums @ weights.T, self.counts @ weights.T) for weights in (time, own_time))

        def raw(where: Places) -> Floats:
            space = self._space_weights(where)
            offset = self._offset(ratio(space @ at_bins[0], space @ at_bins[1], 0.0))
            return ratio(space @ at_dates[0], space @ at_dates[1], 0.0) - offset - self._level(sums)

        if not self.by_place:
            return raw(places)
        parts = [raw(places.select(part)) for part in chunks(len(places.reach), PLACES_AT_ONCE)]
        return np.concatenate([np.empty((0, len(years))), *parts]) - self._common(raw(self.kernel.stations))


@dataclass(frozen=True, eq=False)
class Backfit:
    mean: float
    partial_sums: dict[TermSmoother, Floats]
    converged: bool

    def at(self, places: Places, years: Floats) -> Floats:
        total = np.full((len(places.reach), len(years)), self.mean)
        for smoother, sums in self.partial_sums.items():
            total += smoother.at(sums, places, years)
        return total


def backfit(cells: Cells, smoothers: list[TermSmoother], deviation: float) -> Backfit:
    """Smooth each term's partial residuals in turn until nothing moves."""
    mean = float(cells.sums.sum() / cells.counts.sum())
    residual_sums = cells.sums - mean * cells.counts
    fits = {smoother: np.zeros_like(smoother.counts) for smoother in smoothers}
    partial_sums = {}
    for _ in range(MOST_SWEEPS):
        moved = 0.0
        for smoother in smoothers:
            partial_sums[smoother] = smoother.margin(residual_sums) + smoother.counts * fits[smoother]
            change = smoother.on_cells(partial_sums[smoother]) - fits[smoother]
            fits[smoother] += change
            residual_sums -= cells.counts * np.tile(change, cells.counts.shape[1] // change.shape[1])
            moved = max(moved, float(np.abs(change[smoother.counts > 0]).max()))
        if moved <= TOLERANCE * deviation:
            return Backfit(mean, partial_sums, converged=True)
    return Backfit(mean, partial_sums, converged=False)
