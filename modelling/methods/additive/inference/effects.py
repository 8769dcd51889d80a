"""The shapes that a fitted additive model has found, on the model's scale.

The terms in time overlap: trend × season can carry part of the trend, and so can network × trend. Only their sum is
known well. So the effects shown are parts of that sum, averaged over the stations: the trend is its running yearly
mean, the season is its mean departure from the trend, and the surface is what is left.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from modelling.core.arrays import Floats, chunks, single_threaded
from modelling.core.errors import InputError, listed
from modelling.methods.additive.inference.linear import LinearModel, parts_of
from modelling.methods.additive.inference.sampling_errors import SamplingCovariances
from modelling.methods.additive.model import AdditiveModel
from modelling.methods.term_results import Effect, Shapes
from modelling.numerics.separable import CorrelationMatrix, ResidualCorrelation
from modelling.numerics.splines import posterior
from modelling.numerics.splines.bases import LinearBasis, SplineBasis
from modelling.numerics.splines.design import Block

CURVE_POINTS, POINTS_AT_ONCE = 100, 25
STEPS_PER_YEAR = 24
TIME_TERMS = ("trend", "season", "trend_season", "network_trend", "network_season")


@dataclass(frozen=True, eq=False)
class AverageStation:
    """The terms in time at the average station, as rows of local and then shared columns."""

    fit: AdditiveModel

    @cached_property
    def coefficients(self) -> Floats:
        solution = parts_of(self.fit).trial.solution
        local = solution.station_means[np.unique(self.fit.catchment.samples.station)].mean(axis=0)
        return np.concatenate([local, solution.shared_mean])

    @cached_property
    def _in_time(self) -> np.ndarray:
        design = parts_of(self.fit).estimator.design
        return np.isin(np.concatenate([design.local_terms, design.shared_terms]), TIME_TERMS)

    @property
    def level(self) -> float:
        """The fit without its terms in time, with covariates at their means over the samples."""
        means = parts_of(self.fit).estimate.products.shared[0, :-1]
        row = np.concatenate([np.ones(len(self.coefficients) - len(means)), means / means[0]])
        return float(row @ np.where(self._in_time, 0.0, self.coefficients))

    @cached_property
    def span(self) -> tuple[float, float]:
        months = self.fit.catchment.months.astype(int)
        return 1970 + months[0] / 12, 1970 + (months[-1] + 1) / 12

    @property
    def trend_span(self) -> tuple[float, float]:
        """A running yearly mean loses half a year at each end."""
        lost = 0.5 if "season" in self.fit.df else 0.0
        return self.span[0] + lost, self.span[1] - lost

    def whole(self, years: Floats) -> Floats:
        rows = posterior.time_rows(parts_of(self.fit).estimator.design, years.ravel())
        return (np.hstack(rows) * self._in_time).reshape(*years.shape, -1)

    def trend(self, years: Floats) -> Floats:
        if "trend" not in self.fit.df:
            return 0 * self.whole(years)
        if "season" not in self.fit.df:
            return self.whole(years)
        offsets = (np.arange(STEPS_PER_YEAR) + 0.5) / STEPS_PER_YEAR - 0.5
        middles = np.clip(years, *self.trend_span)
        return sum((self.whole(middles + offset) for offset in offsets), np.zeros(1)) / STEPS_PER_YEAR

    def season(self, seasons: Floats) -> Floats:
        first, last = self.span
        # Whole years, so that every time of year averages over the same ones.
        years = first + (seasons[:, None] - first) % 1 + np.arange(max(int(last - first), 1))
        years = np.minimum(years, last)
        grid = np.linspace(first, last, 8 * years.shape[1] + 1)
        to_grid = np.maximum(1 - np.abs(years[:, :, None] - grid) / (grid[1] - grid[0]), 0).mean(axis=1)
        return self.whole(years).mean(axis=1) - to_grid @ self.trend(grid)

    def surface(self) -> tuple[Floats, Floats, Floats]:
        """Calendar years, times of year, and how each year's seasons departed from the usual, as seasons × years."""
        first, last = self.span
        calendar = np.arange(np.floor(first), np.ceil(last), dtype=np.float64)
        seasons = (np.arange(STEPS_PER_YEAR) + 0.5) / STEPS_PER_YEAR
        years = seasons[:, None] + calendar
        inside: Floats = np.clip(years, first, last)
        left = (self.whole(inside) - self.trend(inside) - self.season(seasons)[:, None]) @ self.coefficients
        return calendar, seasons, np.where(inside == years, left, np.nan)


def _curve_blocks(fit: AdditiveModel) -> dict[str, Block]:
    blocks = parts_of(fit).estimator.design.shared
    return {block.term: block for block in blocks if sum(isinstance(basis, SplineBasis) for basis in block.bases) == 1}


def curve_terms(fit: AdditiveModel) -> list[str]:
    """The terms that `term_effect` can draw."""
    return list(_curve_blocks(fit))


@single_threaded
def term_effect(fit: AdditiveModel, term: str, *, correlation: ResidualCorrelation | None = None) -> Effect:
    """The curve of "trend", "season", or a smooth or varying term."""
    if term not in curve_terms(fit):
        raise InputError(f"The model has no curve for {term!r}. Choose from {listed(curve_terms(fit), 20)}.")
    estimator, estimate, trial = parts_of(fit)
    block, average = _curve_blocks(fit)[term], AverageStation(fit)
    spline = next(basis for basis in block.bases if isinstance(basis, SplineBasis))
    x = np.linspace(*(average.trend_span if term == "trend" else (spline.low, spline.high)), CURVE_POINTS)
    if term in TIME_TERMS:
        rows = average.trend(x) if term == "trend" else average.season(x)
    else:
        unit = next((basis.spread for basis in block.bases if isinstance(basis, LinearBasis)), 1.0)
        rows = np.zeros((len(x), len(average.coefficients)))
        columns = len(estimator.design.local_terms) + np.flatnonzero(estimator.design.shared_terms == term)
        rows[:, columns] = spline.evaluate(x) / unit
    curve = rows @ average.coefficients
    sample_x = estimator.design.variables(estimator.rows.points)[spline.variable]
    residuals = estimate.working.values - posterior.centres(estimator.rows, trial.solution)
    # As on the map, smoothing by hand must not narrow the band while it takes the curve away from the data.
    automatic = fit.with_df({})
    by_hand = np.sqrt(np.mean((curve - rows @ AverageStation(automatic).coefficients) ** 2))
    error, adjusted = (np.hypot(one, by_hand) for one in _errors(automatic, rows, correlation))
    return Effect(term, x, curve, error, adjusted, sample_x, np.interp(sample_x, x, curve) + residuals)


def _errors(fit: AdditiveModel, rows: Floats, correlation: ResidualCorrelation | None) -> tuple[Floats, Floats]:
    """Posterior errors, and those with the extra sampling variance that correlated residuals bring."""
    model, estimate = LinearModel.of(fit), parts_of(fit).estimate
    sampled = np.isin(np.arange(len(fit.catchment.stations)), fit.catchment.samples.station)
    over_stations = sparse.kron(sampled[None] / sampled.sum(), sparse.eye_array(model.solver.q))
    to_average = sparse.vstack([over_stations @ model.solver.to_stations, model.solver.to_shared])
    independent = SamplingCovariances(model, estimate.working.information)
    matrix = CorrelationMatrix(fit.catchment, correlation) if correlation else None
    correlated = SamplingCovariances(model, estimate.working.information, matrix)
    plain, more = np.zeros((2, len(rows)))
    for part in chunks(len(rows), POINTS_AT_ONCE):
        targets = to_average.T @ rows[part].T
        plain[part] = np.vecdot(targets.T, model.solution.factor.solve(targets).T)
        if correlation:
            more[part] = np.maximum(correlated.variances(targets) - independent.variances(targets), 0.0)
    noise = estimate.trial.residual_variance
    return np.sqrt(noise * plain), np.sqrt(noise * (plain + more))


def shapes_of(
    fit: AdditiveModel, correlation: ResidualCorrelation, coefficients: dict[str, tuple[float, float]]
) -> Shapes:
    average = AverageStation(fit)
    effects = [term_effect(fit, term, correlation=correlation) for term in curve_terms(fit)]
    return Shapes(average.level, effects, average.surface() if "trend_season" in fit.df else None, coefficients)
