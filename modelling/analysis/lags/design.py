"""The regression of flow on past rain.

    flow(t) = base + Σ_l β(l, z(t)) rain(t − l),    β(l, z) = Σ_ij θ_ji B_j(z) B_i(l)

A row of the model matrix is the Kronecker product of B(z(t)) and the rain summed under each lag spline. The matrix is
never formed: its two factors are kept. The coefficients are θ, row by row, and then the base flow.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.signal import fftconvolve

from modelling.analysis.lags.series import RainAndFlow, duration
from modelling.analysis.lags.settings import BUILT_IN, FIXED, TIME, WETNESS, ZERO, LagSettings
from modelling.core.arrays import Bools, Floats, Ints, chunks, ratio
from modelling.core.errors import InputError, check_choice, counted
from modelling.numerics.splines.bases import SplineBasis
from modelling.numerics.splines.design import row_products

USUAL_REACH_DAYS, USUAL_LAGS = 100 / 24, (30, 400)
LAG_OFFSET = 0.03  # of the longest lag: knots are even in log(lag + offset)
USUAL_CHANGE_BASIS, USUAL_TIME_BASIS = 10, (20, 100)
QUANTILES = 21
HALF_LIVES = 6  # in the window of wetness
LEAST_KNOWN_WEIGHT = 0.75
FEWEST_ROWS, ROWS_PER_LAG, FEWEST_WET_STEPS = 100, 3, 20
MOST_COEFFICIENTS = 10_000
ROWS_AT_ONCE = 2048


def past_sum(values: Floats, weights: Floats) -> Floats:
    """Σ_l weights[l] values[t − l], with nothing before the start."""
    return np.convolve(values, weights)[: len(values)]


def wetness(rain: Floats, window: int) -> Floats:
    """The mean rain over the `window` steps before each, with weights that fall exponentially into the past.

    Missing rain is left out of the mean, which is NaN where too much of the weight is missing.
    """
    weights = np.append(0.0, 0.5 ** (HALF_LIVES * np.arange(window) / window))
    total, known = (fftconvolve(values, weights)[: len(rain)] for values in (np.nan_to_num(rain), np.isfinite(rain)))
    total[total < 1e-12 * total.max()] = 0.0  # a drought's values must tie
    return ratio(total, known * (known >= LEAST_KNOWN_WEIGHT * weights.sum()))


@dataclass(frozen=True, eq=False)
class Rows:
    """Some time steps' two factors of the model matrix."""

    change: sparse.csr_array
    rain: Floats

    def times(self, coefficients: Floats) -> Floats:
        """Xθ."""
        surface = coefficients[:-1].reshape(self.change.shape[1], -1)
        return np.vecdot(self.change @ surface, self.rain) + coefficients[-1]

    def summed(self, weights: sparse.csr_array) -> Floats:
        """`weights` times X."""
        entries, splines = weights.tocoo(), self.change.shape[1]
        touched = self.change[entries.col].tocoo()
        places = entries.row[touched.row] * splines + touched.col, entries.col[touched.row]
        shape = weights.shape[0] * splines, len(self.rain)
        sums = sparse.csr_array((entries.data[touched.row] * touched.data, places), shape=shape) @ self.rain
        return np.column_stack([sums.reshape(weights.shape[0], -1), weights.sum(axis=1)])

    def gram(self, whitening: sparse.csr_array) -> sparse.csc_array:
        """XᵀWᵀWX, from dense products of the rows that touch the same few splines of z."""
        size, touches = self.rain.shape[1], sparse.csr_array(abs(whitening) @ abs(self.change))
        touches.sort_indices()
        pattern = sparse.csr_array(touches.T @ touches)
        pattern.sort_indices()
        block_at = np.full(pattern.shape, -1)
        block_at[pattern.nonzero()] = np.arange(pattern.nnz)
        blocks = np.zeros((pattern.nnz, size, size))
        first, last = touches.indices[touches.indptr[:-1]], touches.indices[touches.indptr[1:] - 1]
        kinds = first * pattern.shape[0] + last
        for kind in np.unique(kinds):
            alike = np.flatnonzero(kinds == kind)
            for part in chunks(len(alike), ROWS_AT_ONCE):
                splines = np.unique(touches[alike[part]].indices)
                dense = self._dense(whitening[alike[part]], splines)
                products = (dense.T @ dense).reshape(len(splines), size, len(splines), size).swapaxes(1, 2)
                at = block_at[np.ix_(splines, splines)]
                blocks[at[at >= 0]] += products[at >= 0]
        inner = sparse.bsr_array(
            (blocks, pattern.indices.astype(np.int32), pattern.indptr.astype(np.int32)),
            shape=(pattern.shape[0] * size,) * 2,
        )
        border = self.summed(sparse.csr_array((whitening.T @ whitening.sum(axis=1))[None]))
        parts = [[inner, border[:, :-1].T], [border[:, :-1], border[:, -1:]]]
        return sparse.block_array([[sparse.csr_array(part) for part in row] for row in parts]).T  # quickest by rows

    def _dense(self, weights: sparse.csr_array, splines: Ints) -> Floats:
        used = np.unique(weights.indices)
        return weights[:, used] @ row_products(self.change[used][:, splines].toarray(), self.rain[used])


class LagDesign:
    """A series under some settings. `known` marks the steps that can be predicted, and `used` those with a flow too."""

    def __init__(self, series: RainAndFlow, settings: LagSettings) -> None:
        check_choice("covariate", settings.varies_with, (*BUILT_IN, *series.covariates))
        self.series, self.settings = series, settings
        self.lags = settings.lags or int(np.clip(series.steps_in(USUAL_REACH_DAYS), *USUAL_LAGS))
        self.rain = np.nan_to_num(series.rain) if settings.missing_rain == ZERO else series.rain
        self.covariate = self._covariate()
        self.has_rain: Bools = past_sum(np.isfinite(self.rain).astype(float), np.ones(self.lags + 1)) > self.lags
        self.known: Bools = self.has_rain & np.isfinite(self.covariate)
        self.used: Bools = self.known & np.isfinite(series.flow)
        self.rainy: Bools = self.used & (self.rain > 0)
        self._check_enough()
        self.anchors = self._anchors()
        self.lag_splines = self._lag_splines()
        self.change_size = self._change_size()
        if self.change_size * self.lag_splines.shape[1] > MOST_COEFFICIENTS:
            raise InputError(f"The two bases' sizes multiply to more than {MOST_COEFFICIENTS:,}. Make one smaller.")

    def _covariate(self) -> Floats:
        series, name = self.series, self.settings.varies_with
        if name in (FIXED, TIME):
            return np.arange(len(series), dtype=float)
        if name != WETNESS:
            return series.covariates[name]
        window = series.steps_in(self.settings.wetness_days)
        if window < 2:
            raise InputError(
                f"Wetness looks back {self.settings.wetness_days:g} days, which is under two time steps of "
                f"{duration(series.step)}. Look further back, or use a fixed curve."
            )
        return wetness(self.rain, window)

    def _check_enough(self) -> None:
        series, name, usable = self.series, self.settings.varies_with, int(self.used.sum())
        for column, values in (("rain", series.rain), ("flow", series.flow), *series.covariates.items()):
            if np.isnan(values).all():
                raise InputError(f"{series.name}: {column} has no values. Choose a column that does.")
        needed = max(FEWEST_ROWS, ROWS_PER_LAG * self.lags)
        if usable < needed:
            also = "" if name in (FIXED, TIME) else f", and a value of {name}"
            cures = ["a longer series", "fewer lags"] + ["a fixed curve"] * bool((self.has_rain & ~self.known).any())
            if_dry = " If the gaps in the rain were dry, count missing rain as zero."
            raise InputError(
                f"{series.name} is too short: {usable:,} of its {counted(len(series), 'time step')} can be used, and "
                f"{needed:,} are needed. Each must have a flow, rain for the {self.lags} steps before it{also}. "
                f"Use {', '.join(cures[:-1])} or {cures[-1]}.{if_dry if np.isnan(self.rain).any() else ''}"
            )
        wet = int(self.rainy.sum())
        if wet < FEWEST_WET_STEPS:
            raise InputError(
                f"{series.name}: rain falls in {counted(wet, 'usable time step')}, and {FEWEST_WET_STEPS} are needed. "
                "Check the column of rain, or use a longer series."
            )
        for column, values in (("rain", self.rain), ("flow", series.flow), (name, self.covariate)):
            if np.ptp(values[self.used]) <= 1e-12 * np.abs(values[self.used]).max():
                raise InputError(f"{series.name}: {column} never changes. Choose a column that does.")

    def _anchors(self) -> Floats:
        """Values of z that the basis spaces evenly. Quantiles leave a few extreme values no splines of their own."""
        ends = np.quantile(self.covariate[self.used], [0, 1])
        if self.settings.varies_with in (FIXED, TIME):
            return ends
        inner = np.quantile(self.covariate[self.rainy], np.linspace(0, 1, QUANTILES)[1:-1])
        return np.unique(np.append(ends, inner))

    def _lag_splines(self) -> Floats:
        places = np.log(np.arange(self.lags + 1) + max(1.0, LAG_OFFSET * self.lags))
        size = min(self.settings.lag_basis_size, self.lags + 3)
        return SplineBasis("lag", places[0], places[-1], size).plain(places).toarray()

    def _change_size(self) -> int:
        if self.settings.varies_with == FIXED:
            return 1
        usual = (
            int(np.clip(self.months, *USUAL_TIME_BASIS)) if self.settings.varies_with == TIME else USUAL_CHANGE_BASIS
        )
        return self.settings.change_basis_size or usual

    @property
    def months(self) -> int:
        return int(np.ptp(self.series.times[self.used].astype("datetime64[M]")).astype(int))

    def change_splines(self, values: Floats) -> sparse.csr_array:
        """Beyond the values that were fitted, the curve stays as it is at the nearest of them."""
        if self.change_size == 1:
            return sparse.csr_array(np.ones((len(values), 1)))
        places = np.interp(values, self.anchors, np.linspace(0, 1, len(self.anchors)))
        splines = SplineBasis("change", 0, 1, self.change_size).plain(places)
        splines.data[splines.data < 1e-12] = 0.0
        splines.eliminate_zeros()
        return splines

    @cached_property
    def _summed_rain(self) -> Floats:
        rain = np.nan_to_num(self.rain)
        return np.column_stack([past_sum(rain, spline) for spline in self.lag_splines.T])

    def rows(self, steps: Bools) -> Rows:
        return Rows(self.change_splines(self.covariate[steps]), self._summed_rain[steps])
