"""Penalised least squares for the lag surface, with errors that follow an AR(1) process."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.optimize import brentq

from modelling.analysis.lags.design import LagDesign
from modelling.core.arrays import Floats, Ints
from modelling.numerics.solvers.factor import SparseFactor

LAG, CHANGE = "lag", "change"
STRAIGHT_DF = 2  # of a line, which second differences leave free
RIDGE = 1e-11  # of the mean diagonal: holds a spline that no rain touches, and nothing else
DF_STEP = 1e-3
MOST_SPELLS, FEWEST_SPELLS = 500, 10
TINY = 1e-300
HIGHEST_CORRELATION = 0.999


def whitening(steps: Ints, correlation: float) -> sparse.csr_array:
    """W, such that We is independent with even variance for an AR(1) process e that is seen at these steps."""
    carried = np.append(0.0, correlation ** np.diff(steps))
    carried[carried < 1e-3] = 0.0  # keeps the two sides of a long gap apart in the sparse matrix
    scale = np.sqrt((1 - correlation**2) / (1 - carried**2))
    matrix = sparse.diags_array([scale, -(scale * carried)[1:]], offsets=[0, -1], format="csr")
    matrix.eliminate_zeros()
    return matrix


def _roughness(size: int) -> Floats:
    differences = np.diff(np.eye(size), n=2, axis=0)
    return differences.T @ differences


class Margin:
    """The df of a smooth in one direction of the surface, as a function of the log of its penalty's weight."""

    def __init__(self, gram: Floats, roughness: Floats) -> None:
        self._scale = np.trace(gram) / np.trace(roughness)
        both = gram + self._scale * roughness
        both += RIDGE * np.trace(both) / len(both) * np.eye(len(both))
        self._shares = np.clip(eigh(gram, both, eigvals_only=True), 0.0, 1.0)
        self._shares[-STRAIGHT_DF:] = 1.0
        free = np.log(self._scale) - 12
        lowest = min(STRAIGHT_DF + 0.05, self.df(free))
        self.bounds = free, self._root(lowest, free, free + 40)
        self.df_range = lowest, self.df(free)

    def df(self, log_weight: float) -> float:
        weight = np.exp(log_weight) / self._scale
        return float((self._shares / (self._shares + weight * (1 - self._shares))).sum())

    def log_weight(self, df: float) -> float:
        """The nearest within the bounds."""
        return self._root(df, *self.bounds)

    def _root(self, df: float, free: float, stiff: float) -> float:
        reachable = np.clip(df, self.df(stiff), self.df(free))
        return float(brentq(lambda log_weight: self.df(log_weight) - reachable, free, stiff))


class LagRegression:
    """The cross-products at one correlation of the errors, ready to be solved at any smoothing."""

    def __init__(self, design: LagDesign, correlation: float) -> None:
        self.design, self.correlation = design, correlation
        self.rows, self.flow = design.rows(design.used), design.series.flow[design.used]
        self.steps = np.flatnonzero(design.used)
        self.whitening = whitening(self.steps, correlation)
        self.gram = self.rows.gram(self.whitening)
        weighted = self.whitening.T @ (self.whitening @ self.flow)
        self.right_side = self.rows.summed(sparse.csr_array(weighted[None]))[0]
        self._first_factor: SparseFactor | None = None

        across, along = design.change_size, design.lag_splines.shape[1]
        self.penalties = {LAG: sparse.kron(sparse.eye_array(across), sparse.csr_array(_roughness(along)), "csc")}
        if across > 1:
            self.penalties[CHANGE] = sparse.kron(sparse.csr_array(_roughness(across)), sparse.eye_array(along), "csc")
        self._ridge = sparse.eye_array(across * along, format="csc") * RIDGE * self.gram.diagonal()[:-1].mean()

    @cached_property
    def margins(self) -> dict[str, Margin]:
        """The lag's df is that of one curve for all the series. The change's is that of this curve's height alone."""
        across, along = self.design.change_size, self.design.lag_splines.shape[1]
        rain = self.whitening @ self.rows.rain
        margins = {LAG: Margin(rain.T @ rain, across * _roughness(along))}
        if across > 1:
            with_base = np.column_stack([rain, self.whitening.sum(axis=1)])
            shape = np.linalg.lstsq(with_base, self.whitening @ self.flow, rcond=1e-3)[0][:-1]
            response = self.whitening @ (sparse.diags_array(self.rows.rain @ shape) @ self.rows.change)
            margins[CHANGE] = Margin((response.T @ response).toarray(), shape @ shape * _roughness(across))
        return margins

    def with_df(self, df: Mapping[str, float]) -> "LagSolution":
        return LagSolution(self, {name: margin.log_weight(df[name]) for name, margin in self.margins.items()})

    def penalty(self, log_weights: Mapping[str, float]) -> sparse.csc_array:
        total = sum((np.exp(log_weights[term]) * part for term, part in self.penalties.items()), self._ridge)
        total.resize(self.gram.shape)
        return total

    def factor(self, matrix: sparse.csc_array) -> SparseFactor:
        factor = SparseFactor(matrix, like=self._first_factor, banded=True)
        self._first_factor = self._first_factor or factor
        return factor


class LagSolution:
    def __init__(self, regression: LagRegression, log_weights: Mapping[str, float]) -> None:
        self.regression, self.log_weights = regression, log_weights
        self.penalty = regression.penalty(log_weights)
        self.factor = regression.factor(regression.gram + self.penalty)
        self.coefficients = self.factor.solve(regression.right_side)
        self.residuals = regression.flow - regression.rows.times(self.coefficients)
        self.innovations = regression.whitening @ self.residuals
        self.rss = float(self.innovations @ self.innovations)

    @cached_property
    def df(self) -> float:
        """tr((G + S)⁻¹G), which is the slope of log|eᵗG + S| at t = 0.

        A difference gives it to a few parts in 10⁴ from one more factorisation, in place of a solve a coefficient.
        """
        nudged = self.regression.factor(np.exp(DF_STEP) * self.regression.gram + self.penalty)
        return (nudged.log_determinant - self.factor.log_determinant) / DF_STEP

    @property
    def df_by_direction(self) -> dict[str, float]:
        return {name: margin.df(self.log_weights[name]) for name, margin in self.regression.margins.items()}

    def aicc(self, inflation: float = 1.0) -> float:
        """Hurvich, Simonoff and Tsai's, on the whitened series, where `inflation` steps count as one."""
        count = len(self.residuals)
        left = max(count / inflation - self.df - 2, 1e-3)
        return float(np.log(self.rss / count + TINY) + 1 + 2 * (self.df + 1) / left)

    @property
    def variance(self) -> float:
        return self.rss / max(len(self.residuals) - self.df, 1.0) + TINY

    @property
    def residual_correlation(self) -> float:
        """From one step to the next. Smoothing leaves a little that is negative, which counts as none."""
        apart = np.diff(self.regression.steps)
        before, after = self.residuals[:-1][apart == apart.min()], self.residuals[1:][apart == apart.min()]
        found = max(2 * (before @ after) / (before @ before + after @ after + TINY), 0.0)
        return float(min(found ** (1 / apart.min()), HIGHEST_CORRELATION))

    @cached_property
    def spell_scores(self) -> Floats:
        """Xᵀe on the whitened series, a row for each spell as long as the lags. Spells are taken as independent."""
        regression, count = self.regression, len(self.residuals)
        spells = int(np.clip(count // regression.design.lags, FEWEST_SPELLS, MOST_SPELLS))
        by_spell = sparse.csr_array((self.innovations, (np.arange(count) * spells // count, np.arange(count))))
        return regression.rows.summed(by_spell @ regression.whitening)

    @property
    def inflation(self) -> float:
        """How many times more the fit varies between spells than AR(1) errors of even variance would make it."""
        scores = self.spell_scores.T
        return max(float(np.vdot(scores, self.factor.solve(scores))) / (self.variance * self.df), 1.0)
