"""Draws of what a new station, sampled every month, would measure on each reach.

An error in one month is mostly the same error in the next, so a period's statistic is far less sure than independent
months would make it. Every reach uses the same random numbers: its draws are right for it alone.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.arrays import Floats, Ints, covariance_root
from modelling.catchment import Samples
from modelling.dates import calendar_year, decimal_years, mid_month
from modelling.fit import Fit
from modelling.smoothing import posterior
from modelling.smoothing.additive import AdditiveFit
from modelling.smoothing.inference.linear import parts_of

DRAWS = 600


def _normals(rng: np.random.Generator, count: int) -> Floats:
    """Draws × count, in mirrored pairs and with exactly unit variance, which steadies the probabilities."""
    half = rng.normal(size=(DRAWS // 2, count))
    return np.concatenate([half, -half]) / np.sqrt(np.mean(half**2, axis=0))


@dataclass(frozen=True, eq=False)
class _FromPosterior:
    """The additive model knows the joint distribution of a reach's months exactly."""

    fit: AdditiveFit
    months: Ints

    @cached_property
    def _years(self) -> Floats:
        return decimal_years(mid_month(self.fit.catchment.months[self.months]))

    @cached_property
    def _random(self) -> tuple[Floats, ...]:
        """For the shared and local coefficients, the station effect, the samples, and an error that never changes."""
        design, rng = parts_of(self.fit)[0].design, np.random.default_rng(0)
        g, q = len(design.shared_terms), len(design.local_terms)
        *coefficients, noise, lasting = (_normals(rng, count) for count in (g, q, q, len(self.fit.catchment.months), 1))
        return *coefficients, noise[:, self.months], lasting

    @cached_property
    def _shared(self) -> tuple[Floats, Floats]:
        """Draws of the shared coefficients, and the map from covariances with them to loadings on their normals."""
        root = np.linalg.cholesky(parts_of(self.fit)[1].trial.solution.shared_covariance)
        return self._random[0] @ root.T, np.linalg.inv(root).T

    @cached_property
    def _at_any_reach(self) -> tuple[Floats, Floats, Floats]:
        """The local rows; a station's and a sample's scatter; and the shared terms' errors."""
        estimator, estimate, _ = parts_of(self.fit)
        design = estimator.design
        local, shared = posterior.time_rows(design, self._years)
        scatter = self._random[3]
        if design.layout.has_station_effects:
            scatter = (
                scatter
                + self._random[2] / np.sqrt(design.penalty.weights(estimate.trial.log_lambdas).station) @ local.T
            )
        return local, scatter, self._shared[0] @ shared.T

    def __call__(self, reaches: Ints) -> np.ndarray:
        predictor, (local, scatter, shared) = self.fit._predictor, self._at_any_reach
        design, deviation = predictor.estimator.design, np.sqrt(predictor.noise)
        for_shared, for_local, _, _, lasting = self._random
        covariance, with_shared = predictor.estimate.trial.solution.at_reaches(reaches)
        loading = with_shared @ self._shared[1]
        coefficients = for_shared @ loading.mT + for_local @ covariance_root(covariance - loading @ loading.mT).mT
        if posterior.varies_by_reach(design):
            rows = design.rows(posterior.grid_points(reaches, self._years))[1]
            shared = self._shared[0] @ rows.reshape(len(reaches), len(self._years), -1).mT
        prediction = self.fit._on_grid(reaches, mid_month(self.fit.catchment.months))
        by_hand = np.sqrt(self.fit._by_hand)
        # A column of ones brings the centre in with the same product, which saves a pass over the largest array.
        factors = np.concatenate([coefficients, np.ones((len(reaches), DRAWS, 1))], axis=2, dtype=np.float32)
        curves = np.broadcast_to(deviation * local.T, (len(reaches), *local.T.shape))
        centre = prediction.centre[:, None, self.months]
        draws = factors @ np.concatenate([curves, centre], axis=1, dtype=np.float32)
        draws += (deviation * (shared + scatter) + by_hand * lasting).astype(np.float32)
        apart = predictor.in_unsampled_basin[reaches]
        draws[apart] = centre[apart] + prediction.error[apart][:, None, self.months] * lasting + deviation * scatter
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
    errors = (errors + np.sqrt(max(1 - for_good - for_a_year, 0)) * _normals(rng, len(year)))[:, months].astype(
        np.float32
    )

    def draws(reaches: Ints) -> Floats:
        prediction = fit._on_grid(reaches, mid_month(everything[months]))
        return prediction.centre[:, None].astype(np.float32) + prediction.spread[:, None].astype(np.float32) * errors

    return draws


def sampler(fit: Fit, months: Ints) -> Callable[[Ints], Floats]:
    """From reaches to reaches × draws × months on the model's scale. `months` are positions in the record."""
    return _FromPosterior(fit, months) if isinstance(fit, AdditiveFit) else _from_left_out_errors(fit, months)
