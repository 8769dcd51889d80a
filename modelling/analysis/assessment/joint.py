"""Draws of what a new station, sampled every month, would measure on each reach.

An error in one month is mostly the same error in the next, so a period's statistic is far less sure than independent
months would make it. Every reach uses the same random numbers: its draws are right for it alone.
"""

from collections.abc import Callable

import numpy as np

from modelling.core.arrays import Floats, Ints, covariance_root
from modelling.core.catchment import Samples
from modelling.core.dates import calendar_year, decimal_years, mid_month
from modelling.core.fit import Fit
from modelling.methods.additive.fit import AdditiveFit
from modelling.numerics.splines import posterior

DRAWS = 600


def _normals(rng: np.random.Generator, count: int) -> Floats:
    """Draws × count, in mirrored pairs and with exactly unit variance, which steadies the probabilities."""
    half = rng.normal(size=(DRAWS // 2, count))
    return np.concatenate([half, -half]) / np.sqrt(np.mean(half**2, axis=0))


class _FromPosterior:
    """The additive model knows the joint distribution of a reach's months. Errors here are in residual deviations."""

    def __init__(self, fit: AdditiveFit, months: Ints) -> None:
        self._fit, self._months, self._design = fit, months, fit._predictor.estimator.design
        self._years = decimal_years(mid_month(fit.catchment.months[months]))
        self._local, shared = posterior.time_rows(self._design, self._years)
        trial, rng = fit._predictor.cautious, np.random.default_rng(0)
        self._solution = trial.solution

        q, g = self._local.shape[1], shared.shape[1]
        for_shared, for_local, for_station, noise, self._lasting = (
            _normals(rng, count) for count in (g, q, q, len(fit.catchment.months), 1)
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
        fit, deviation = self._fit, np.sqrt(self._fit._predictor.noise)
        prediction = fit._on_grid(reaches, mid_month(fit.catchment.months))  # whose variances are kept
        centre, error = (part[:, None, self._months] for part in (prediction.centre, prediction.error))
        curves = np.broadcast_to(deviation * self._local.T, (len(reaches), *self._local.T.shape))
        # The row of ones brings the centre in with the same product, which saves a pass over the largest array.
        draws = (np.concatenate([curves, centre], axis=1, dtype=np.float32).mT @ self._local_draws(reaches)).mT
        by_hand = np.sqrt(fit._by_hand) * self._lasting
        draws += (deviation * (self._shared_at(reaches) + self._scatter) + by_hand).mT.astype(np.float32, order="C").mT
        apart = fit._predictor.in_unsampled_basin[reaches]
        draws[apart] = centre[apart] + error[apart] * self._lasting + deviation * self._scatter
        return draws


def lasting_shares(errors: Floats, samples: Samples) -> tuple[float, float]:
    """The parts of the errors' variance that a station keeps for good, and that it keeps for a year."""
    known = np.isfinite(errors)
    errors, station, year = errors[known], samples.station[known], calendar_year(samples.dates[known])

    def pair_sums(group: Ints) -> Floats:
        group = np.unique(group, return_inverse=True)[1]
        return np.array([np.sum(np.bincount(group, errors) ** 2), np.sum(np.bincount(group) ** 2.0)])

    alone, in_year, at_station = (
        np.array([errors @ errors, len(errors)]),
        pair_sums(station * 10_000 + year),
        pair_sums(station),
    )
    # With no such pairs to go by, the careful guess is that all of an error lasts.
    across, within = (
        sums / count / (alone[0] / alone[1]) if count else 1.0
        for sums, count in (at_station - in_year, in_year - alone)
    )
    within = float(np.clip(within, 0, 1))
    across = float(np.clip(across, 0, within))
    return across, within - across


def _from_left_out_errors(fit: Fit, months: Ints) -> Callable[[Ints], Floats]:
    """Other methods know only each month's spread, so how long errors last is read from stations left out."""
    everything, rng = fit.catchment.months, np.random.default_rng(0)
    for_good, for_a_year = lasting_shares(fit._unseen_errors, fit.catchment.samples)
    year = calendar_year(everything) - calendar_year(everything)[0]
    errors = np.sqrt(for_good) * _normals(rng, 1) + np.sqrt(for_a_year) * _normals(rng, year[-1] + 1)[:, year]
    errors += np.sqrt(max(1 - for_good - for_a_year, 0)) * _normals(rng, len(year))
    by_month = errors[:, months].T.astype(np.float32, order="C")

    def draws(reaches: Ints) -> Floats:
        prediction = fit._on_grid(reaches, mid_month(everything[months]))
        centre, spread = (part[..., None].astype(np.float32) for part in (prediction.centre, prediction.spread))
        return (centre + spread * by_month).mT

    return draws


def sampler(fit: Fit, months: Ints) -> Callable[[Ints], Floats]:
    """From reaches to reaches × draws × months on the model's scale. `months` are positions in the record.

    In memory a month's draws lie together, which makes a statistic over months quick.
    """
    return _FromPosterior(fit, months) if isinstance(fit, AdditiveFit) else _from_left_out_errors(fit, months)
