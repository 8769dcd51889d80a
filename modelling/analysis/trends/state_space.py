"""Clement and Thas's model of how stations' errors hang together, fitted by the EM algorithm on a Kalman smoother.

    S_t = A S_t + B S_(t-1) + η_t        Y_t = S_t + λ c_t + ε_t

A links each station to those next upstream, and B, Var η and Var ε are diagonal. The paper leaves room in ε for
weather that all stations share; here that is c, one more AR(1) state. The states start from zero with unit variance,
so residuals should be standardised.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from modelling.core.arrays import Bools, Floats

MOST_PERSISTENT, SMALLEST_VARIANCE = 0.97, 1e-3
SETTLED = 3e-5  # the gain in log likelihood, for each observation, that is not worth another round


class Smoothed(NamedTuple):
    """The states given all the data, with sums over time of their second moments."""

    log_likelihood: float
    means: Floats  # months × states
    variances: Floats  # months × stations
    with_common: Floats  # months × states: the covariance with c
    now: Floats
    before: Floats
    across: Floats  # of x_t and x_(t-1)


@dataclass(frozen=True, eq=False)
class StateSpace:
    """The last state is c, so `flow`, `persistence` and `innovation` have one more entry than there are stations."""

    flow: Floats
    persistence: Floats
    innovation: Floats
    loading: Floats
    noise: Floats

    @classmethod
    def start(cls, upstream: Bools) -> "StateSpace":
        count = len(upstream)
        flow = np.pad(0.3 * upstream / np.maximum(upstream.sum(axis=1, keepdims=True), 1), (0, 1))
        return cls(
            flow,
            np.full(count + 1, 0.5),
            np.append(np.full(count, 0.25), 0.75),
            np.full(count, 0.4),
            np.full(count, 0.4),
        )

    def smooth(self, residuals: Floats) -> Smoothed:
        """`residuals` is months × stations, with NaN for gaps.

        This is the Kalman smoother in information form. The states' precision is block tridiagonal in time, so each
        month is eliminated into the next, and one pass back gives the means and covariances.
        """
        months, size, known = len(residuals), len(self.flow), np.isfinite(residuals)
        precision, values = known / self.noise, np.where(known, residuals, 0.0)
        shocks = np.eye(size) - self.flow  # takes x_t to B x_(t-1) + η_t
        own = shocks.T / self.innovation @ shocks
        link = shocks.T * (self.persistence / self.innovation)  # of x_t with x_(t-1)
        ahead = np.diag(self.persistence**2 / self.innovation)

        # Position 0 is the state before the first month.
        inverses, pulls = np.empty((months + 1, size, size)), np.empty((months, size, size))
        forces = np.vstack([np.zeros(size), (precision * values) @ self._seen])
        inverses[0], log_determinant = _inverse(np.eye(size) + ahead)
        for month in range(months):
            pulls[month] = link @ inverses[month]
            pivot = own - pulls[month] @ link.T + self._information(precision[month])
            inverses[month + 1], more = _inverse(pivot + ahead if month < months - 1 else pivot)
            forces[month + 1] += pulls[month] @ forces[month]
            log_determinant += more

        means, covariances, across = (inverses @ forces[:, :, None])[:, :, 0], inverses, np.zeros((size, size))
        squares = np.sum(precision * values**2) - np.vdot(forces, means)
        for month in reversed(range(months)):
            means[month] += means[month + 1] @ pulls[month]
            with_next = covariances[month + 1] @ pulls[month]
            covariances[month] += pulls[month].T @ with_next
            across += with_next

        # The flow graph has no cycle, so the determinant of `shocks` is one.
        log_determinant += months * np.log(self.innovation).sum() + known.sum(axis=0) @ np.log(2 * np.pi * self.noise)
        total = covariances.sum(axis=0) + means.T @ means
        now, before = (total - covariances[end] - np.outer(means[end], means[end]) for end in (0, -1))
        return Smoothed(
            log_likelihood=-float(log_determinant + squares) / 2,
            means=means[1:],
            variances=np.diagonal(covariances, axis1=1, axis2=2)[1:, :-1].copy(),
            with_common=covariances[1:, -1].copy(),
            now=now,
            before=before,
            across=across + means[1:].T @ means[:-1],
        )

    @cached_property
    def _seen(self) -> Floats:
        """The map from states to stations."""
        return np.column_stack([np.eye(len(self.loading)), self.loading])

    def _information(self, precision: Floats) -> Floats:
        """What one month's results, with these precisions, add to the states' precision."""
        information = np.diag(np.append(precision, 0.0))
        information[-1] = information[:, -1] = (precision * self.loading) @ self._seen
        return information

    def improved(self, residuals: Floats, states: Smoothed, upstream: Bools) -> "StateSpace":
        """The M step. The flow graph has no cycle, so it is one regression for each state."""
        size, months = len(self.flow), len(residuals)
        flow, persistence, innovation = np.zeros((size, size)), np.zeros(size), np.zeros(size)
        moments = np.block([[states.now, states.across], [states.across.T, states.before]])
        for state, links in enumerate([*map(np.flatnonzero, upstream), np.empty(0, dtype=np.intp)]):
            inputs = np.append(links, size + state)
            gram, cross = moments[np.ix_(inputs, inputs)], moments[inputs, state]
            weights = np.linalg.solve(gram, cross)
            weights[-1] = np.clip(weights[-1], -MOST_PERSISTENT, MOST_PERSISTENT)
            weights[:-1] = np.linalg.solve(gram[:-1, :-1], cross[:-1] - weights[-1] * gram[:-1, -1])
            flow[state, links], persistence[state] = weights[:-1], weights[-1]
            innovation[state] = (moments[state, state] - 2 * weights @ cross + weights @ gram @ weights) / months

        known, common = np.isfinite(residuals), states.means[:, -1:]
        left = np.nan_to_num(residuals - states.means[:, :-1])
        cross = np.sum(known * (left * common - states.with_common[:, :-1]), axis=0)
        loading = cross / np.sum(known * (common**2 + states.with_common[:, -1:]), axis=0)
        noise = (np.sum(known * (left**2 + states.variances), axis=0) - loading * cross) / known.sum(axis=0)
        return StateSpace(
            flow, persistence, np.maximum(innovation, SMALLEST_VARIANCE), loading, np.maximum(noise, SMALLEST_VARIANCE)
        )

    def covariance_of(self, weights: Floats) -> Floats:
        """Of weighted sums of the errors, given months × stations × sums. It runs backwards through time."""
        mixing = np.linalg.inv(np.eye(len(self.flow)) - self.flow)
        total, feeds = np.zeros((weights.shape[2],) * 2), np.zeros((len(self.flow), weights.shape[2]))
        deviations = np.sqrt(np.concatenate([self.innovation, self.noise]))[:, None]
        for month in weights[::-1]:
            on_shocks = mixing.T @ (feeds + np.vstack([month, self.loading @ month]))
            root = deviations * np.vstack([on_shocks, month])
            total += root.T @ root
            feeds = self.persistence[:, None] * on_shocks
        return total + feeds.T @ feeds


def _inverse(matrix: Floats) -> tuple[Floats, float]:
    """The inverse of a positive-definite matrix, and the matrix's log determinant."""
    root = np.linalg.cholesky(matrix)
    inverse_root = linalg.lapack.dtrtri(root, lower=True)[0]
    return inverse_root.T @ inverse_root, 2 * float(np.log(root.diagonal()).sum())


def fit_state_space(
    residuals: Floats, upstream: Bools, start: StateSpace, rounds: int, on_round: Callable[[int], None]
) -> tuple[StateSpace, bool]:
    """The model, and whether it converged. `upstream[j, i]` says that station i is next above station j."""
    model, reached, tolerance = start, -np.inf, SETTLED * np.isfinite(residuals).sum()
    for number in range(rounds):
        states = model.smooth(residuals)
        if states.log_likelihood - reached < max(tolerance, 0.02):
            return model, True
        model, reached = model.improved(residuals, states, upstream), states.log_likelihood
        on_round(number)
    return model, False
