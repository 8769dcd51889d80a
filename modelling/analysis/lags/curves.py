"""The lag curve, with its errors, at a range of times or of the covariate's values."""

from dataclasses import dataclass

import numpy as np

from modelling.analysis.lags.design import LagDesign
from modelling.analysis.lags.regression import LagSolution
from modelling.analysis.lags.settings import FIXED, INDEPENDENT, TIME
from modelling.core.arrays import Floats
from modelling.core.prediction import Z_95

PERCENTILES = np.arange(5, 100, 5)
TIMES = 37, 120  # the fewest and the most


@dataclass(frozen=True, eq=False)
class LagCurves:
    """A row for each of `at` and a column for each lag from 0: the extra flow that one unit of rain brings.

    `at` holds times, or the covariate's `percentiles` among the rainy steps, or one NaN for a fixed curve.
    """

    at: np.ndarray
    percentiles: Floats | None
    response: Floats
    se: Floats

    @property
    def lower(self) -> Floats:
        return self.response - Z_95 * self.se

    @property
    def upper(self) -> Floats:
        return self.response + Z_95 * self.se


def lag_curves(solution: LagSolution, inflation: float) -> LagCurves:
    design = solution.regression.design
    values, at, percentiles = _places(design)
    change = design.change_splines(values)
    response = change @ solution.coefficients[:-1].reshape(design.change_size, -1) @ design.lag_splines.T
    return LagCurves(
        at, percentiles, response, np.sqrt([_variances(solution, inflation, row) for row in change.toarray()])
    )


def _places(design: LagDesign) -> tuple[Floats, np.ndarray, Floats | None]:
    if design.settings.varies_with == FIXED:
        return np.zeros(1), np.full(1, np.nan), None
    if design.settings.varies_with == TIME:
        steps = np.unique(
            np.linspace(design.anchors[0], design.anchors[-1], int(np.clip(design.months, *TIMES))).round()
        )
        return steps, design.series.times[steps.astype(int)], None
    seen = design.covariate[design.rainy]  # the curve is a guess at values that saw no rain
    values, first = np.unique(np.percentile(seen, PERCENTILES, method="nearest"), return_index=True)
    return values, values, PERCENTILES[first].astype(float)


def _variances(solution: LagSolution, inflation: float, change: Floats) -> Floats:
    """With A = G + S, the larger of the posterior s²A⁻¹ and the sandwich A⁻¹(Σ ggᵀ + s²S)A⁻¹ over spells.

    s² is the inflated variance. The sandwich finds where storms make the errors larger still, but is too small
    where few spells bear on the curve.
    """
    design = solution.regression.design
    splines = design.lag_splines
    picks = np.pad(np.kron(change[:, None], np.eye(splines.shape[1])), ((0, 1), (0, 0)))
    solved = solution.factor.solve(picks)
    variance = inflation * solution.variance
    covariances = [variance * (picks.T @ solved)]
    if design.settings.errors != INDEPENDENT:
        by_spell = solution.spell_scores @ solved
        covariances.append(by_spell.T @ by_spell + variance * solved.T @ (solution.penalty @ solved))
    return np.max([np.vecdot(splines @ covariance, splines) for covariance in covariances], axis=0).clip(0)
