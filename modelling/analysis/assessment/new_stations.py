"""Where a new station would best settle doubtful verdicts."""

import numpy as np
import pandas as pd

from modelling.analysis.assessment.modelled import DOUBTFUL
from modelling.analysis.assessment.windows import Window
from modelling.core.arrays import Floats, single_threaded
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.additive.fit import AdditiveFit
from modelling.methods.additive.inference.linear import LinearModel
from modelling.numerics.splines import posterior

MOST_CANDIDATES, MOST_SUGGESTIONS = 60, 10
MOST_JUDGED = 3000


@single_threaded
def suggest_stations(fit: AdditiveFit, reaches: pd.DataFrame, window: Window) -> pd.DataFrame:
    """Doubtful reaches that had no samples in the window, best first, each given those before it.

    A reach holds its length times 4p(1 - p) of doubt, where p is its chance of failing. A station sampled monthly
    removes the share of that which it explains of the reach's level; `km_settled` sums this over the river.
    """
    catchment, chance = fit.catchment, reaches.p_fail.fillna(0).to_numpy()
    doubt = 4 * chance * (1 - chance) * reaches.length_km.to_numpy()
    ranked = np.argsort(-doubt, kind="stable")[: min(MOST_JUDGED, np.count_nonzero(doubt))]
    monitored = catchment.sample_reach[window.holds(catchment.samples.dates)]
    is_candidate = (reaches.verdict.to_numpy()[ranked] == DOUBTFUL) & ~np.isin(ranked, monitored)
    candidates, gains = np.flatnonzero(is_candidate)[:MOST_CANDIDATES], []
    chosen: list[int] = []
    if len(candidates):
        covariance, variance, noise = _levels(fit, ranked, candidates, window)
        for _ in range(min(MOST_SUGGESTIONS, len(candidates))):
            seen = np.diag(covariance[candidates]) + noise
            gain = doubt[ranked] / (variance + noise) @ covariance**2 / seen
            best = int(np.argmax(np.where(np.isin(candidates, chosen), -1, gain)))
            chosen.append(candidates[best])
            gains.append(gain[best])
            covariance = covariance - np.outer(covariance[:, best], covariance[candidates[best]]) / seen[best]
    columns = ["reach_id", "estimate", "lower_90", "upper_90", "p_fail"]
    return (
        reaches.iloc[ranked[np.array(chosen, dtype=np.intp)]][columns]
        .assign(km_settled=np.array(gains))
        .reset_index(drop=True)
    )


def _levels(
    fit: AdditiveFit, reaches: np.ndarray, candidates: np.ndarray, window: Window
) -> tuple[Floats, Floats, float]:
    """Of the window's mean level: reaches × candidates covariances, each reach's variance, and a station's own."""
    predictor, months = fit._predictor, fit.catchment.months
    model = LinearModel.of(fit, predictor.cautious)
    years = decimal_years(mid_month(months[window.holds(months)]))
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
