"""Many weighted Gaussian regressions with censored results (tobit models), on one design, fitted together.

With g = β / sigma and h = 1 / sigma, a result's standard score is u = h y − x g. A measured result adds
w (ln h − u² / 2) to the log-likelihood, one below a limit w ln Φ(u), and one above a limit w ln Φ(−u). That is concave
in g and h, so Newton's method with step halving reaches the one maximum however many results are censored.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from modelling.core.arrays import Bools, Floats, Ints

MOST_STEPS, MOST_HALVINGS = 100, 40
CLOSE_ENOUGH = 1e-11  # twice the gain that one more step promises, for weights that sum to 1
# These keep a fit finite where a column does not vary, or where the results lie exactly on a plane.
RIDGE, LEAST_VARIANCE = 1e-12, 1e-10
LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True, eq=False)
class CensoredFits:
    """A row of `coefficients` and a residual standard deviation for each row of weights."""

    coefficients: Floats
    sigma: Floats
    converged: Bools


def fit_censored(design: Floats, response: Floats, censoring: NDArray[np.int8], weights: Floats) -> CensoredFits:
    """Maximum likelihood for each row of `weights`, which must give some measured result a weight.

    `censoring` is -1 where the response is a limit that the result lay below, 1 where it lay above, and otherwise 0.
    """
    weights = weights / weights.sum(axis=1, keepdims=True)
    rows, is_measured = np.column_stack([-design, response]), censoring == 0
    size = rows.shape[1]
    floor = np.diag([*[RIDGE] * (size - 1), LEAST_VARIANCE])
    limits = rows[~is_measured] * -censoring[~is_measured, None]
    of_measured = weights[:, is_measured]
    squares = _weighted_squares(of_measured, rows[is_measured]) + floor
    likelihood = _Likelihood(squares, of_measured.sum(axis=1), limits, weights[:, ~is_measured])

    # The start is least squares, with each limit taken as a result.
    inverse = np.linalg.inv(squares + _weighted_squares(likelihood.limit_weights, limits))[:, -1]
    theta = inverse / np.sqrt(inverse[:, -1:])
    unfinished = np.arange(len(theta))
    value, gradient, curvature = likelihood.at(theta, unfinished)
    for _ in range(MOST_STEPS):
        step = np.linalg.solve(curvature, gradient[:, :, None])[:, :, 0]
        is_open = np.einsum("ij,ij->i", step, gradient) > CLOSE_ENOUGH
        theta[unfinished[~is_open]] += step[~is_open]
        unfinished, step, value = unfinished[is_open], step[is_open], value[is_open]
        if not len(unfinished):
            break
        theta[unfinished], value, gradient, curvature = likelihood.uphill(theta[unfinished], step, value, unfinished)
    converged = np.ones(len(theta), dtype=bool)
    converged[unfinished] = False
    return CensoredFits(theta[:, :-1] / theta[:, -1:], 1 / theta[:, -1], converged)


def _weighted_squares(weights: Floats, rows: Floats) -> Floats:
    size = rows.shape[1]
    return (weights @ (rows[:, :, None] * rows[:, None, :]).reshape(len(rows), size**2)).reshape(-1, size, size)


@dataclass(frozen=True, eq=False)
class _Likelihood:
    """The measured results enter only through their weighted `squares` and their total weight."""

    squares: Floats
    measured_weight: Floats
    limits: Floats
    limit_weights: Floats

    def at(self, theta: Floats, fits: Ints) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood of these fits, its gradient and minus its Hessian."""
        curvature, total, weights = self.squares[fits], self.measured_weight[fits], self.limit_weights[fits]
        gradient = -np.einsum("kij,kj->ki", curvature, theta)
        value = total * np.log(theta[:, -1]) + 0.5 * np.einsum("ki,ki->k", gradient, theta)
        gradient[:, -1] += total / theta[:, -1]
        curvature[:, -1, -1] += total / theta[:, -1] ** 2

        counts = weights > 0
        score, weight = (theta @ self.limits.T)[counts], weights[counts]
        log_chance = log_ndtr(score)
        mills = np.exp(-0.5 * score**2 - LOG_ROOT_TWO_PI - log_chance)
        terms = np.zeros_like(weights)
        terms[counts] = weight * log_chance
        value += terms.sum(axis=1)
        terms[counts] = weight * mills
        gradient += terms @ self.limits
        terms[counts] = weight * np.clip(mills * (mills + score), 0.0, 1.0)
        return value, gradient, curvature + _weighted_squares(terms, self.limits)

    def uphill(self, theta: Floats, step: Floats, value: Floats, fits: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        """Take each step, halved until it loses nothing. Returns the new parameters and what `at` gives there."""
        step = step / np.maximum(1.0, -step[:, -1:] / (0.9 * theta[:, -1:]))  # sigma stays positive
        found = self.at(theta + step, fits)
        for _ in range(MOST_HALVINGS):
            worse = np.flatnonzero(~(found[0] >= value - CLOSE_ENOUGH))
            if not len(worse):
                break
            step[worse] /= 2
            for whole, part in zip(found, self.at(theta[worse] + step[worse], fits[worse]), strict=True):
                whole[worse] = part
        return theta + step, *found
