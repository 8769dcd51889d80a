"""A trend shared by all stations, as a local line, beside each one's Fourier season (Clement and Thas)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from modelling.core.arrays import Floats, Ints

HARMONICS = 2


@dataclass(frozen=True, eq=False)
class Observations:
    """Stations' monthly means. `month` counts from the start of the record, and `years` gives each month's date."""

    month: Ints
    station: Ints
    values: Floats
    years: Floats

    @cached_property
    def seasons(self) -> sparse.csr_array:
        """Each station's level and harmonics."""
        angles = 2 * np.pi * self.years[self.month, None] * np.arange(1, HARMONICS + 1)
        terms = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
        rows, columns = np.indices(terms.shape)
        return sparse.csr_array(
            (terms.ravel(), (rows.ravel(), (self.station[:, None] * terms.shape[1] + columns).ravel()))
        )

    @cached_property
    def by_month(self) -> sparse.csr_array:
        """Sums the observations of each month."""
        entries = np.ones(len(self.month)), (self.month, np.arange(len(self.month)))
        return sparse.csr_array(entries, shape=(len(self.years), len(self.month)))

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.month, minlength=len(self.years))

    def mean_of(self, by_month: Floats) -> Floats:
        """The mean, over the observations, of their months' rows."""
        return self.counts @ by_month / len(self.month)

    def as_grid(self, values: Floats, empty: float) -> Floats:
        """Months × stations, and then any further axes of `values`."""
        grid = np.full((len(self.years), self.station.max() + 1, *values.shape[1:]), empty)
        grid[self.month, self.station] = values
        return grid


@dataclass(frozen=True, eq=False)
class LocalLine:
    """With Epanechnikov's kernel, whose half-width is the `bandwidth` in years."""

    data: Observations
    bandwidth: float

    @cached_property
    def smoothers(self) -> tuple[Floats, Floats]:
        """From the months' sums to the level, and to the slope, at each month. A row is zero with no data near."""
        lag = self.data.years - self.data.years[:, None]
        kernel = np.maximum(1 - (lag / self.bandwidth) ** 2, 0.0)
        total, first, second = (((kernel * lag**power) @ self.data.counts)[:, None] for power in range(3))
        determinant = total * second - first**2
        scale = np.where(determinant > 1e-6 * total**2, kernel / np.maximum(determinant, 1e-300), 0.0)
        return scale * (second - first * lag), scale * (total * lag - first)

    @cached_property
    def _to_seasons(self) -> Floats:
        """From the observations to the stations' coefficients. The trend is centred, so they hold the level."""
        x, by_month, level = self.data.seasons, self.data.by_month, self.smoothers[0]
        centred = level - self.data.mean_of(level)
        detrended = x.T.toarray() - ((by_month @ x).T @ centred) @ by_month
        return np.linalg.pinv(detrended @ x, rcond=1e-9) @ detrended

    def weights(self, smoother: Floats) -> Floats:
        """Months × observations: the level or the slope as a weighted sum of the observations."""
        by_month = self.data.by_month
        return smoother[:, self.data.month] - (smoother @ (by_month @ self.data.seasons)) @ self._to_seasons

    @cached_property
    def residuals(self) -> Floats:
        deseasoned = self.data.values - self.data.seasons @ (self._to_seasons @ self.data.values)
        trend = (self.smoothers[0] @ (self.data.by_month @ deseasoned))[self.data.month]
        return deseasoned - trend + trend.mean()

    def gcv(self, covariance_of_sums: Floats) -> float:
        """GCV with tr(HΣ)/σ² in place of tr(H). Plain GCV takes correlated errors for trend, and hardly smooths."""
        spent = self.data.seasons.shape[1] + np.vdot(self.smoothers[0], covariance_of_sums)
        return float(np.mean(self.residuals**2) / max(1 - spent / len(self.data.values), 1e-6) ** 2)
