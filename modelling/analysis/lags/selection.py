"""Choosing the smoothing by AICc, in turns with the model of the errors.

A river's errors are largest in storms, which is where the rain is. Plain AICc takes each storm's error for a feature
of the surface, so it is given the number of independent steps that the series is worth.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from modelling.analysis.lags.design import LagDesign
from modelling.analysis.lags.regression import CHANGE, LAG, LagRegression, LagSolution
from modelling.analysis.lags.settings import INDEPENDENT
from modelling.core.arrays import Floats

Progress = Callable[[float, str], None]

FIRST_DF = {LAG: 10.0, CHANGE: 3.0}
ROUNDS, MOST_TRIALS, USUAL_TRIALS = 3, 50, 25
SETTLED = 0.25  # in the logarithms of the inflation and of 1 − correlation


def choose_smoothing(design: LagDesign, progress: Progress) -> tuple[LagSolution, float]:
    """The fit, and the inflation that AICc was given."""
    solution = LagRegression(design, 0.0).with_df(FIRST_DF)
    if design.settings.errors == INDEPENDENT:
        return _search(solution, 1.0, progress, 0), 1.0
    for turn in range(ROUNDS):
        start = LagRegression(design, solution.residual_correlation).with_df(solution.df_by_direction)
        solution = _search(start, start.inflation, progress, turn)
        moves = (
            solution.inflation / start.inflation,
            (1 - solution.residual_correlation) / (1 - start.regression.correlation),
        )
        if np.abs(np.log(moves)).max() < SETTLED:
            break
    return solution, start.inflation


def _search(start: LagSolution, inflation: float, progress: Progress, turn: int) -> LagSolution:
    regression, best, trials = start.regression, start, 0

    def score(log_weights: Floats) -> float:
        nonlocal best, trials
        progress((turn + min(trials / USUAL_TRIALS, 1)) / ROUNDS, "Choosing the smoothing")
        trial, trials = LagSolution(regression, dict(zip(regression.margins, log_weights, strict=True))), trials + 1
        best = min(best, trial, key=lambda solution: solution.aicc(inflation))
        # Past the series' worth AICc soars, which would spoil the search's quadratic model.
        return float(np.arcsinh(trial.aicc(inflation) - start.aicc(inflation)))

    minimize(
        score,
        list(start.log_weights.values()),
        method="COBYQA",
        bounds=[margin.bounds for margin in regression.margins.values()],
        options={"initial_tr_radius": 1.5 if turn else 3.0, "final_tr_radius": 0.3, "maxfev": MOST_TRIALS},
    )
    return best
