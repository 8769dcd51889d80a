"""The additive model's maps over the range of smoothing that the data allow."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy.optimize import brentq

from modelling.core.arrays import Floats
from modelling.core.periods import Periods
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.additive.model import AdditiveModel
from modelling.methods.additive.trial_means import TrialMeans
from modelling.methods.capabilities import MapRange
from modelling.methods.settings import INTERACTIONS
from modelling.numerics.splines.df_search import scaled

VARIED_TERMS = ("network", "trend", "season", *INTERACTIONS)
# The 95% point of a likelihood ratio, for samples that hold a tenth of the information that independent ones would.
MOST_WORSENING = 10 * 3.84
FURTHEST = 8.0  # in the logarithm of a penalty
NEARLY_FREE = 0.98  # of a term's highest df


def map_range(
    fit: AdditiveModel, periods: Periods, automatic_means: Floats, is_wide: bool, progress: Callable[[float, str], None]
) -> MapRange:
    """Map each term at either end of its range, and every combination of those ends.

    A range ends where the smoothing criterion is `MOST_WORSENING` above its best. A wide one also takes in half and
    double the automatic df. Each term's range is found with the other penalties held.
    """
    estimator, _, best = parts_of(fit)
    ends: dict[str, tuple[float, float]] = {}
    for term in (term for term in VARIED_TERMS if term in fit.adjustable_terms):
        progress(0.3 * len(ends) / len(VARIED_TERMS), "Finding each term's range")
        ends[term] = _end(fit, term, is_wide, FURTHEST), _end(fit, term, is_wide, -FURTHEST)
    alone = [{term: end} for term in ends for end in ends[term]]
    together = [dict(zip(ends, corner, strict=True)) for corner in product(*ends.values())] if len(ends) > 1 else []
    means = TrialMeans(fit, periods)
    lowest = highest = automatic_means
    df: dict[str, list[float]] = {term: [] for term in ends}
    for number, log_scales in enumerate(settings := alone + together):
        progress(0.3 + 0.7 * number / len(settings), f"Fit {number + 2} of {len(settings) + 1}")
        solution = scaled(best, log_scales).solution
        mean = means.of(solution)
        lowest, highest = np.minimum(lowest, mean), np.maximum(highest, mean)
        if len(log_scales) == 1:
            (term,) = log_scales
            df[term].append(estimator.design.df_by_term(solution.df)[term])
    ranges = {term: (stiff, free) for term, (stiff, free) in df.items()}
    return MapRange(lowest, highest, ranges, len(settings) + 1)


def _end(fit: AdditiveModel, term: str, is_wide: bool, furthest: float) -> float:
    """The logarithm of the factor on the term's penalty at one end of its range."""
    estimator, _, best = parts_of(fit)
    criterion = fit.settings.criterion

    def too_bad(log_scale: float) -> float:
        worsening = scaled(best, {term: log_scale}).score(criterion) - best.score(criterion) if log_scale else 0.0
        return float(np.sqrt(max(worsening, 0.0)) - np.sqrt(MOST_WORSENING))  # the root is nearly straight

    def past_df(log_scale: float) -> float:
        df = estimator.design.df_by_term(scaled(best, {term: log_scale}).solution.df)[term]
        if furthest > 0:
            return fit.df[term] / 2 - df
        return df - min(2 * fit.df[term], NEARLY_FREE * fit.predictor.highest_df(term))

    end = _crossing(too_bad, 0.0, furthest)
    return _crossing(past_df, end, furthest) if is_wide else end


def _crossing(excess: Callable[[float], float], start: float, furthest: float) -> float:
    """The first place on the way from `start` to `furthest` where `excess` reaches zero."""
    known: dict[float, float] = {}

    def once(place: float) -> float:
        if place not in known:
            known[place] = excess(place)
        return known[place]

    if once(start) >= 0:
        return start
    for outer in np.linspace(start, furthest, 5)[1:].tolist():
        if once(outer) >= 0:
            return float(brentq(once, start, outer, xtol=0.02))
        start = outer
    return furthest
