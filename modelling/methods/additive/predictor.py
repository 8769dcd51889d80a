"""Predictions from an additive model's estimate, on the model's scale."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.additive.estimation import Estimate, Estimator
from modelling.methods.additive.station_variance import cautious_smoothing
from modelling.numerics.solvers.problem import Solution
from modelling.numerics.splines import posterior
from modelling.numerics.splines.df_search import highest_df, reach_df
from modelling.numerics.splines.rows import Rows
from modelling.numerics.splines.selection import Trial

MOST_VARIANCES_KEPT = 40_000_000  # reaches × months


class Moments(NamedTuple):
    """The variances are in units of the residual variance: that of the centre, and what a new station adds to it."""

    centre: Floats
    variance: Floats
    between_stations: Floats | float = 0.0


@dataclass(frozen=True, eq=False)
class Predictor:
    """Centres come from any `solution`, but variances always from the `cautious` form of the automatic estimate.

    Smoothing harder by hand narrows the posterior while it makes the map worse. So a hand-smoothed fit keeps the
    automatic variances, and adds the mean squared distance that it has moved from the automatic fit.

    `as_cautious_as` is the cautious smoothing of a fit to nearly the same data, which spares the search for it.
    """

    estimator: Estimator
    estimate: Estimate
    as_cautious_as: Floats | None = None
    _highest_df: dict[str, float] = field(default_factory=dict, init=False)
    _monthly_blocks: dict[int, Floats] = field(default_factory=dict, init=False)

    def highest_df(self, term: str) -> float:
        if term not in self._highest_df:
            self._highest_df[term] = highest_df(self.estimator.design, self.estimate.trial, term)
        return self._highest_df[term]

    def trial_with(self, df: Mapping[str, float]) -> Trial:
        return reach_df(self.estimator.design, self.estimate.trial, df, {term: self.highest_df(term) for term in df})

    @cached_property
    def cautious(self) -> Trial:
        """The automatic fit, allowing for the doubt in how much stations differ."""
        best = self.estimate.trial
        smoothing = cautious_smoothing(best, self.as_cautious_as)
        return best if np.array_equal(smoothing, best.log_lambdas) else best.regression.at(smoothing)

    @property
    def noise(self) -> float:
        return self.estimate.trial.residual_variance

    @property
    def _automatic(self) -> Solution:
        return self.estimate.trial.solution

    @cached_property
    def sampled_stations(self) -> Ints:
        return np.unique(self.estimator.catchment.samples.station)

    @cached_property
    def in_unsampled_basin(self) -> Bools:
        catchment = self.estimator.catchment
        basin = catchment.network.basin
        return ~np.isin(basin, basin[catchment.stations.reach[self.sampled_stations]])

    def on_grid(self, solution: Solution, reaches: Ints, years: Floats) -> Moments:
        design = self.estimator.design
        if np.array_equal(years, self._months) and len(design.layout.downstream) * len(years) <= MOST_VARIANCES_KEPT:
            variance = self._monthly_variances(reaches)
        else:
            variance = self.grid_variances(self.cautious.solution, reaches, years)
        between = self.between_stations(posterior.time_rows(design, years)[0])
        return Moments(self.grid_centres(solution, reaches, years), variance, between)

    def grid_centres(self, solution: Solution, reaches: Ints, years: Floats) -> Floats:
        centre = posterior.grid_centres(self.estimator.design, solution, reaches, years)
        unsampled = self.in_unsampled_basin[reaches]
        if unsampled.any():
            centre[unsampled] += self._mean_of_sampled_reaches(solution, years)
        return centre

    def grid_variances(self, solution: Solution, reaches: Ints, years: Floats) -> Floats:
        """In units of the residual variance."""
        variance = posterior.grid_variances(self.estimator.design, solution, reaches, years)
        unsampled = self.in_unsampled_basin[reaches]
        if unsampled.any():
            variance[unsampled] = self._variety_of_sampled_reaches(years)
        return variance

    def at_stations(self, solution: Solution, rows: Rows) -> Moments:
        """At a station without samples, the posterior holds the whole variance of the station effect."""
        design, points = rows.design, rows.points
        centre, variance = posterior.centres(rows, solution), posterior.variances(rows, self.cautious.solution)
        unsampled = self.in_unsampled_basin[points.reach]
        if unsampled.any():
            years = points.year[unsampled]
            between_reaches = self._variety_of_sampled_reaches(years)
            centre[unsampled] += self._mean_of_sampled_reaches(solution, years)
            variance[unsampled] = between_reaches + self.between_stations(posterior.time_rows(design, years)[0])
        return Moments(centre, variance)

    @cached_property
    def _months(self) -> Floats:
        return decimal_years(mid_month(self.estimator.catchment.months))

    def _monthly_variances(self, reaches: Ints) -> Floats:
        """Kept, since every df setting shares them. The blocks are fixed, so earlier requests leave no trace."""
        count, size = len(self.estimator.catchment.network), posterior.REACHES_AT_ONCE
        block, place = np.divmod(reaches, size)
        variance = np.empty((len(reaches), len(self._months)))
        for number in np.unique(block).tolist():
            if number not in self._monthly_blocks:
                members = np.arange(number * size, min((number + 1) * size, count))
                self._monthly_blocks[number] = self.grid_variances(self.cautious.solution, members, self._months)
            variance[block == number] = self._monthly_blocks[number][place[block == number]]
        return variance

    def between_stations(self, local: Floats) -> Floats:
        design = self.estimator.design
        if not design.layout.has_station_effects:
            return np.zeros(len(local))
        return local**2 @ (1 / design.penalty.weights(self.cautious.log_lambdas).station)

    @cached_property
    def _sampled_reaches(self) -> Ints:
        return np.unique(self.estimator.design.layout.station_reach[self.sampled_stations])

    def _mean_of_sampled_reaches(self, solution: Solution, years: Floats) -> Floats:
        """No link ties a basin without samples to the data, so it gets the sampled reaches' mean and variety."""
        local = posterior.time_rows(self.estimator.design, years)[0]
        return local @ solution.reach_means[self._sampled_reaches].mean(axis=0)

    def _variety_of_sampled_reaches(self, years: Floats) -> Floats:
        design, reaches = self.estimator.design, self._sampled_reaches
        local = posterior.time_rows(design, years)[0]
        variety = (self._automatic.reach_means[reaches] @ local.T).var(axis=0) * (1 + 1 / len(reaches)) / self.noise
        return variety + posterior.grid_variances(design, self.cautious.solution, reaches, years).mean(axis=0)

    def mean_squared_shift(self, solution: Solution) -> float:
        """How far this solution lies from the automatic one, over the samples."""
        if solution is self._automatic:
            return 0.0
        local = solution.station_means - self._automatic.station_means
        shared = solution.shared_mean - self._automatic.shared_mean
        products = self.estimate.products
        both = np.concatenate([local, np.tile(2 * shared, (len(local), 1))], axis=1)
        squares = np.einsum("sq,sqc,sc->", local, products.by_station[:, :, :-1], both)
        return max(float((squares + shared @ products.shared[:-1, :-1] @ shared) / products.shared[0, 0]), 0.0)
