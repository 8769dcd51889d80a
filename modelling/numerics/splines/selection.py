"""Choosing the smoothing parameters by REML, AICc, AIC or GCV, with exact gradients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize

from modelling.core.arrays import Floats
from modelling.numerics.solvers.problem import Solution, Solver
from modelling.numerics.splines.design import Penalty

LOWEST, HIGHEST = -10.0, 16.0  # of a log smoothing parameter
START = 1.0
FIXED_POINT_STEPS, LONGEST_FIXED_POINT_STEP = 6, 3.0
MOST_SOLVES = 300
# In the units of -2 log likelihood, where a difference under 1 means little.
SLOPE_TOLERANCE = 0.1
SCALING_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class Regression:
    """A penalised regression of `count` samples. `extra_squares` is what censored ones add to the residual squares."""

    solver: Solver
    penalty: Penalty
    count: float
    extra_squares: float = 0.0

    def at(self, log_lambdas: Floats) -> "Trial":
        return Trial(self, log_lambdas, self.solver.solve(self.penalty.weights(log_lambdas)))


@dataclass(frozen=True, eq=False)
class Trial:
    """The fit at one set of smoothing parameters."""

    regression: Regression
    log_lambdas: Floats
    solution: Solution

    @cached_property
    def df_parts(self) -> Floats:
        """The df that each smoothing parameter governs."""
        return self.regression.penalty.by_parameter(self.log_lambdas, self.solution.df_by_weight)

    @cached_property
    def penalty_parts(self) -> Floats:
        return self.regression.penalty.by_parameter(self.log_lambdas, self.solution.penalty_by_weight)

    @property
    def total_df(self) -> float:
        return float(np.concatenate(self.solution.df).sum())

    @property
    def _penalised_rss(self) -> float:
        return max(self.solution.penalised_rss + self.regression.extra_squares, np.finfo(float).tiny)

    @property
    def rss(self) -> float:
        return max(self._penalised_rss - float(self.penalty_parts.sum()), 1e-12 * self._penalised_rss)

    @property
    def residual_variance(self) -> float:
        return self.rss / max(self.regression.count - self.total_df, 1e-6)

    @property
    def _contrasts(self) -> float:
        return self.regression.count - int(self.regression.penalty.unpenalised.sum())

    @property
    def reml_variance(self) -> float:
        return self._penalised_rss / self._contrasts

    def score(self, criterion: str) -> float:
        """The criterion on the scale of -2 log likelihood: n times AICc and AIC, and n log GCV."""
        n = self.regression.count
        if criterion == "reml":
            return self._contrasts * (np.log(2 * np.pi * self.reml_variance) + 1) + self.solution.log_determinant
        return n * np.log(self.rss / n) + _complexity(criterion, n, self.total_df)[0]

    def gradient(self, criterion: str) -> Floats:
        if criterion == "reml":
            return self.penalty_parts / self.reml_variance - self.df_parts
        # Second derivatives commute, so the gradients of the df and of the RSS are the changes in the parts
        # when all the penalties are scaled together: two more solves, however many parameters there are.
        stiffer, softer = (self.regression.at(self.log_lambdas + step) for step in (SCALING_STEP, -SCALING_STEP))
        df_gradient = (stiffer.df_parts - softer.df_parts) / (2 * SCALING_STEP)
        rss_gradient = self.penalty_parts - (stiffer.penalty_parts - softer.penalty_parts) / (2 * SCALING_STEP)
        n = self.regression.count
        return n * rss_gradient / self.rss + _complexity(criterion, n, self.total_df)[1] * df_gradient


def _complexity(criterion: str, n: float, df: float) -> tuple[float, float]:
    """The criterion's charge for the df, and its derivative."""
    if criterion == "aic":
        return 2 * df, 2.0
    if criterion == "gcv":
        left = max(n - df, 1e-6)
        return -2 * n * float(np.log(left / n)), 2 * n / left
    left = max(n - df - 2, 1e-6)
    return n * (1 + 2 * (df + 1) / left), 2 * n * (n - 1) / left**2


@dataclass(frozen=True, eq=False)
class Choice:
    trial: Trial
    converged: bool


def approach_reml(regression: Regression, start: Floats | None, steps: int) -> Trial:
    """Fixed-point steps (Fellner and Schall's), which set each parameter to its df over its share of the penalty.

    They get near the optimum from anywhere in a few solves, and then slow down.
    """
    best = regression.at(np.full(len(regression.penalty.terms), START) if start is None else start)
    longest = LONGEST_FIXED_POINT_STEP
    for _ in range(steps):
        if _is_level(best, "reml", 10 * SLOPE_TOLERANCE):
            break
        ratio = np.maximum(best.df_parts, 1e-12) * best.reml_variance / np.maximum(best.penalty_parts, 1e-300)
        moved = regression.at(np.clip(best.log_lambdas + np.clip(np.log(ratio), -longest, longest), LOWEST, HIGHEST))
        if moved.score("reml") < best.score("reml"):
            best = moved
        else:
            longest /= 3
    return best


def choose_smoothing(regression: Regression, criterion: str, start: Floats | None = None) -> Choice:
    """Minimise the criterion. The others start from near the REML optimum, since they have more local minima."""
    if not len(regression.penalty.terms):
        return Choice(regression.at(np.empty(0)), converged=True)
    near = approach_reml(regression, start, FIXED_POINT_STEPS if start is None or criterion == "reml" else 0)
    if _is_level(near, criterion, SLOPE_TOLERANCE):
        return Choice(near, converged=True)
    best, stretch = near, _stretch(near)

    def objective(stretched: Floats) -> tuple[float, Floats]:
        nonlocal best
        trial = regression.at(near.log_lambdas + stretched / stretch) if stretched.any() else near
        best = min(best, trial, key=lambda one: one.score(criterion))
        return trial.score(criterion), trial.gradient(criterion) / stretch

    minimize(
        objective,
        np.zeros(len(stretch)),
        jac=True,
        method="L-BFGS-B",
        bounds=np.column_stack([LOWEST - near.log_lambdas, HIGHEST - near.log_lambdas]) * stretch[:, None],
        options={"maxfun": MOST_SOLVES, "gtol": SLOPE_TOLERANCE, "ftol": 1e-12, "maxcor": 30},
    )
    return Choice(best, converged=_is_level(best, criterion, 10 * SLOPE_TOLERANCE))


def _stretch(trial: Trial) -> Floats:
    """The curvature in a log parameter is about the df that it governs; stretching by its root evens them out."""
    return np.sqrt(np.maximum(trial.df_parts, 0.0) / 2 + 0.1)


def _is_level(trial: Trial, criterion: str, tolerance: float) -> bool:
    slope = trial.gradient(criterion) / _stretch(trial)
    room = np.where(slope > 0, trial.log_lambdas - LOWEST, HIGHEST - trial.log_lambdas)
    return bool(np.all((np.abs(slope) <= tolerance) | (room < tolerance)))
