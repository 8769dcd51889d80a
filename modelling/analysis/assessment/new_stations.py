"""Where a new station would best settle doubtful verdicts."""

import numpy as np
import pandas as pd

from modelling.analysis.assessment.modelled import DOUBTFUL
from modelling.analysis.assessment.windows import Window
from modelling.core.arrays import single_threaded
from modelling.core.fit import Fit
from modelling.methods.capabilities import LinkedErrors

MOST_CANDIDATES, MOST_SUGGESTIONS = 60, 10
MOST_JUDGED = 3000


@single_threaded
def suggest_stations(fit: Fit, reaches: pd.DataFrame, window: Window) -> pd.DataFrame:
    """Doubtful reaches that had no samples in the window, best first, each given those before it.

    A reach holds its length times 4p(1 - p) of doubt, where p is its chance of failing. A station sampled monthly
    removes the share of that which it explains of the reach's level; `km_settled` sums this over the river.
    """
    linked, catchment = LinkedErrors.required_of(fit), fit.catchment
    months, chance = catchment.months[window.holds(catchment.months)], reaches.p_fail.fillna(0).to_numpy()
    doubt = 4 * chance * (1 - chance) * reaches.length_km.to_numpy()
    ranked = np.argsort(-doubt, kind="stable")[: min(MOST_JUDGED, np.count_nonzero(doubt))]
    monitored = catchment.sample_reach[window.holds(catchment.samples.dates)]
    is_candidate = (reaches.verdict.to_numpy()[ranked] == DOUBTFUL) & ~np.isin(ranked, monitored)
    candidates, gains = np.flatnonzero(is_candidate)[:MOST_CANDIDATES], []
    chosen: list[int] = []
    if len(candidates):
        covariance, variance, noise = linked.level_covariances(ranked, candidates, months)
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
