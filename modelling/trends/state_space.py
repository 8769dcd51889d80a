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

from modelling.arrays import Bools, Floats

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

    @cached_property
    def dynamics(self) -> tuple[Floats, Floats, Floats]:
        """The transition matrix, the innovations' covariance, and the map from states to stations."""
        mixing = np.linalg.inv(np.eye(len(self.flow)) - self.flow)
        seen = np.column_stack([np.eye(len(self.loading)), self.loading])
        return mixing * self.persistence, (mixing * self.innovation) @ mixing.T, seen

    def smooth(self, residuals: Floats) -> Smoothed:
        """`residuals` is months × stations, with NaN for gaps."""
        (transition, innovation, seen), size = self.dynamics, len(self.flow)
        mean, covariance, log_likelihood = np.zeros(size), np.eye(size), 0.0
        filtered, predicted = [(mean, covariance)], []
        for row in residuals:
            mean, covariance = transition @ mean, transition @ covariance @ transition.T + innovation
            predicted.append((mean, covariance))
            known = np.isfinite(row)
            if known.any():
                with_states = seen[known] @ covariance
                root = np.linalg.cholesky(with_states @ seen[known].T + np.diag(self.noise[known]))
                inverse_root = linalg.lapack.dtrtri(root, lower=True)[0]
                surprise, gain = inverse_root @ (row[known] - seen[known] @ mean), inverse_root @ with_states
                log_likelihood -= (
                    np.log(np.diag(root)).sum() + (surprise @ surprise + known.sum() * np.log(2 * np.pi)) / 2
                )
                mean, covariance = mean + surprise @ gain, covariance - gain.T @ gain
            filtered.append((mean, covariance))

        means, variances, with_common = np.empty((3, len(residuals), size))
        now, before, across = np.zeros((3, size, size))
        for month in reversed(range(len(residuals))):
            means[month], variances[month], with_common[month] = mean, np.diag(covariance), covariance[-1]
            now += covariance + np.outer(mean, mean)
            (past_mean, past), (expected_mean, expected) = filtered[month], predicted[month]
            back = linalg.lapack.dposv(expected, transition @ past)[1]
            past_mean = past_mean + (mean - expected_mean) @ back
            across += covariance @ back + np.outer(mean, past_mean)
            mean, covariance = past_mean, past + back.T @ (covariance - expected) @ back
            before += covariance + np.outer(mean, mean)
        return Smoothed(float(log_likelihood), means, variances[:, :-1], with_common, now, before, across)

    def improved(self, residuals: Floats, states: Smoothed, upstream: Bools) -> "StateSpace":
        """The M step. The flow graph has no cycle, so it is one regression for each state."""
        size, (flow, persistence, innovation) = (
            len(self.flow),
            map(np.zeros_like, (self.flow, self.persistence, self.innovation)),
        )
        moments = np.block([[states.now, states.across], [states.across.T, states.before]])
        for state, links in enumerate([*map(np.flatnonzero, upstream), np.empty(0, dtype=np.intp)]):
            inputs = np.append(links, size + state)
            gram, cross = moments[np.ix_(inputs, inputs)], moments[inputs, state]
            weights = np.linalg.solve(gram, cross)
            weights[-1] = np.clip(weights[-1], -MOST_PERSISTENT, MOST_PERSISTENT)
            weights[:-1] = np.linalg.solve(gram[:-1, :-1], cross[:-1] - weights[-1] * gram[:-1, -1])
            flow[state, links], persistence[state] = weights[:-1], weights[-1]
            innovation[state] = (moments[state, state] - 2 * weights @ cross + weights @ gram @ weights) / len(
                residuals
            )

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
        transition, innovation, seen = self.dynamics
        total, feeds = np.zeros((weights.shape[2],) * 2), np.zeros((len(self.flow), weights.shape[2]))
        for month in weights[::-1]:
            feeds = feeds + seen.T @ month
            total += feeds.T @ innovation @ feeds + (month.T * self.noise) @ month
            feeds = transition.T @ feeds
        return total + feeds.T @ feeds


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
