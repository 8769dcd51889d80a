"""Draws of what a new station, sampled every month, would measure on each reach.

An error in one month is mostly the same error in the next, so a period's statistic is far less sure than independent
months would make it. Every reach uses the same random numbers: its draws are right for it alone.
"""

from collections.abc import Callable

import numpy as np

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Samples
from modelling.core.dates import calendar_year, mid_month
from modelling.core.fit import Fit
from modelling.methods.capabilities import JointDraws
from modelling.numerics.draws import mirrored_normals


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
    """Without joint draws only each month's spread is known, so how long errors last is read from stations left out."""
    everything, rng = fit.catchment.months, np.random.default_rng(0)
    for_good, for_a_year = lasting_shares(fit.unseen_errors, fit.catchment.samples)
    year = calendar_year(everything) - calendar_year(everything)[0]
    errors = (
        np.sqrt(for_good) * mirrored_normals(rng, 1)
        + np.sqrt(for_a_year) * mirrored_normals(rng, year[-1] + 1)[:, year]
    )
    errors += np.sqrt(max(1 - for_good - for_a_year, 0)) * mirrored_normals(rng, len(year))
    by_month = errors[:, months].T.astype(np.float32, order="C")

    def draws(reaches: Ints) -> Floats:
        prediction = fit.on_grid(reaches, mid_month(everything[months]))
        centre, spread = (part[..., None].astype(np.float32) for part in (prediction.centre, prediction.spread))
        return (centre + spread * by_month).mT

    return draws


def sampler(fit: Fit, months: Ints) -> Callable[[Ints], Floats]:
    """From reaches to reaches × draws × months on the model's scale. `months` are positions in the record.

    In memory a month's draws lie together, which makes a statistic over months quick.
    """
    return fit.joint_draws(months) if isinstance(fit, JointDraws) else _from_left_out_errors(fit, months)
