"""How the additive model's errors are linked between months and between reaches, read from its posterior."""

from dataclasses import dataclass

import numpy as np

from modelling.core.arrays import Dates, Floats, Ints, covariance_root
from modelling.core.dates import decimal_years, mid_month
from modelling.core.periods import Periods
from modelling.methods.additive.inference.linear import LinearModel
from modelling.methods.additive.model import AdditiveModel
from modelling.numerics.draws import DRAWS, mirrored_normals
from modelling.numerics.splines import posterior


class PosteriorDraws:
    """Draws of a reach's months from their joint distribution. Errors here are in residual deviations."""

    def __init__(self, fit: AdditiveModel, months: Ints) -> None:
        self._fit, self._months, self._design = fit, months, fit.predictor.estimator.design
        self._years = decimal_years(mid_month(fit.catchment.months[months]))
        self._local, shared = posterior.time_rows(self._design, self._years)
        trial, rng = fit.predictor.cautious, np.random.default_rng(0)
        self._solution = trial.solution

        q, g = self._local.shape[1], shared.shape[1]
        for_shared, for_local, for_station, noise, self._lasting = (
            mirrored_normals(rng, count) for count in (g, q, q, len(fit.catchment.months), 1)
        )
        self._normals = np.hstack([for_shared, for_local], dtype=np.float32)
        self._scatter = noise[:, months]  # of a station and of its samples
        if self._design.layout.has_station_effects:
            precision = self._design.penalty.weights(trial.log_lambdas).station
            self._scatter += for_station / np.sqrt(precision) @ self._local.T
        root = np.linalg.cholesky(self._solution.shared_covariance)
        self._shared_draws, self._to_loading = for_shared @ root.T, np.linalg.inv(root).T
        self._shared_errors = self._shared_draws @ shared.T

    def _local_draws(self, reaches: Ints) -> Floats:
        """Reaches × (q + 1) × draws, linked to the draws of the shared coefficients. The last row is ones."""
        covariance, with_shared = self._solution.at_reaches(reaches)
        loading = with_shared @ self._to_loading
        root = np.concatenate([loading, covariance_root(covariance - loading @ loading.mT)], axis=2, dtype=np.float32)
        factors = np.ones((len(reaches), root.shape[1] + 1, DRAWS), np.float32)
        np.matmul(root, self._normals.T, out=factors[:, :-1])
        return factors

    def _shared_at(self, reaches: Ints) -> Floats:
        if not posterior.varies_by_reach(self._design):
            return self._shared_errors
        rows = self._design.rows(posterior.grid_points(reaches, self._years))[1]
        return self._shared_draws @ rows.reshape(len(reaches), len(self._years), -1).mT

    def __call__(self, reaches: Ints) -> np.ndarray:
        fit, deviation = self._fit, np.sqrt(self._fit.predictor.noise)
        prediction = fit.on_grid(reaches, mid_month(fit.catchment.months))  # whose variances are kept
        centre, error = (part[:, None, self._months] for part in (prediction.centre, prediction.error))
        curves = np.broadcast_to(deviation * self._local.T, (len(reaches), *self._local.T.shape))
        # The row of ones brings the centre in with the same product, which saves a pass over the largest array.
        draws = (np.concatenate([curves, centre], axis=1, dtype=np.float32).mT @ self._local_draws(reaches)).mT
        by_hand = np.sqrt(fit.by_hand) * self._lasting
        draws += (deviation * (self._shared_at(reaches) + self._scatter) + by_hand).mT.astype(np.float32, order="C").mT
        apart = fit.predictor.in_unsampled_basin[reaches]
        draws[apart] = centre[apart] + error[apart] * self._lasting + deviation * self._scatter
        return draws


@dataclass(frozen=True, eq=False)
class PosteriorErrors:
    """The posterior of period means, on its own scale, where the errors of two dates are linked."""

    fit: AdditiveModel

    def _rows(self, periods: Periods) -> list[Floats]:
        years = decimal_years(mid_month(periods.months.ravel()))
        rows = posterior.time_rows(self.fit.predictor.estimator.design, years)
        return [part.reshape(len(periods), periods.length, part.shape[1]).mean(axis=1) for part in rows]

    def _variances(self, local: Floats, shared: Floats) -> Floats:
        predictor = self.fit.predictor
        reaches = np.arange(len(self.fit.catchment.network))
        variances = posterior.row_variances(predictor.cautious.solution, reaches, local, shared)
        # A basin without samples is not drawn from the posterior, so nothing is known of its errors.
        return np.where(predictor.in_unsampled_basin[:, None], np.nan, predictor.noise * np.maximum(variances, 0.0))

    def deviation(self, periods: Periods) -> Floats:
        return np.sqrt(self._variances(*self._rows(periods)) + self.fit.by_hand)

    def correlation(self, one: Periods, other: Periods) -> Floats:
        """Reaches × pairs of periods. The error of smoothing by hand is taken not to cancel."""
        first, second = self._rows(one), self._rows(other)
        stacked = (np.concatenate([a, b, a - b]) for a, b in zip(first, second, strict=True))
        at_one, at_other, apart = np.split(self._variances(*stacked), 3, axis=1)
        scale = np.sqrt((at_one + self.fit.by_hand) * (at_other + self.fit.by_hand))
        return np.nan_to_num((at_one + at_other - apart) / (2 * scale))


def level_covariances(
    fit: AdditiveModel, reaches: Ints, candidates: Ints, months: Dates
) -> tuple[Floats, Floats, float]:
    predictor = fit.predictor
    model = LinearModel.of(fit, predictor.cautious)
    years = decimal_years(mid_month(months))
    local, shared = (rows.mean(axis=0) for rows in posterior.time_rows(predictor.estimator.design, years))
    solver, q = model.solver, len(local)
    own = np.array([local @ solver.to_reaches[reach * q : (reach + 1) * q] for reach in reaches[candidates]])
    solved = model.solution.factor.solve((own + shared @ solver.to_shared).T)
    by_reach = (solver.to_reaches @ solved).reshape(len(fit.catchment.network), q, len(candidates))[reaches]
    solution = predictor.cautious.solution
    covariance, with_shared = solution.at_reaches(reaches)
    variance = (
        covariance @ local @ local + 2 * with_shared @ shared @ local + shared @ solution.shared_covariance @ shared
    )
    noise = float(predictor.between_stations(local[None])[0]) + 1 / len(years)
    return local @ by_reach + shared @ solved[-solver.g :], variance, noise
