"""Which exceedances hold whatever the smoothing, within a range, and which depend on it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import brentq

from modelling.analysis.what_if.period_map import PeriodMap, period_map
from modelling.core.arrays import Floats, single_threaded
from modelling.core.errors import check_choice
from modelling.core.fit import Fit
from modelling.methods.capabilities import SmoothingRange
from modelling.methods.settings import INTERACTIONS
from modelling.methods.trial_means import TrialMeans

PLAUSIBLE, WIDE = "plausible", "wide"
VARIED_TERMS = ("network", "trend", "season", *INTERACTIONS)
# The 95% point of a likelihood ratio, for samples that hold a tenth of the information that independent ones would.
MOST_WORSENING = 10 * 3.84
FURTHEST = 8.0  # in the logarithm of a penalty
NEARLY_FREE = 0.98  # of a term's highest df


@dataclass(frozen=True, eq=False)
class Robustness:
    """The lowest and highest mean of each reach and period over `fits` fits, and each term's lowest and highest df.

    An exceedance holds where `lowest` is over the limit, and depends on the df where only `highest` is.
    """

    automatic: PeriodMap
    lowest: Floats
    highest: Floats
    df_ranges: dict[str, tuple[float, float]]
    fits: int


@single_threaded
def df_robustness(
    fit: Fit,
    period: str = "year",
    *,
    extent: str = PLAUSIBLE,
    progress: Callable[[float, str], None] = lambda done, stage: None,
) -> Robustness:
    """Map the automatic fit, each term at either end of its range, and every combination of those ends.

    A "plausible" range ends where the smoothing criterion is `MOST_WORSENING` above its best. A "wide" one also takes
    in half and double the automatic df. Each term's range is found with the other penalties held.
    """
    check_choice("extent", extent, (PLAUSIBLE, WIDE))
    fit = SmoothingRange.required_of(fit).with_df({})
    automatic = period_map(fit, period)
    ends: dict[str, tuple[float, float]] = {}
    for term in (term for term in VARIED_TERMS if term in fit.adjustable_terms):
        progress(0.3 * len(ends) / len(VARIED_TERMS), "Finding each term's range")
        ends[term] = _end(fit, term, extent, FURTHEST), _end(fit, term, extent, -FURTHEST)
    alone = [{term: end} for term in ends for end in ends[term]]
    together = [dict(zip(ends, corner, strict=True)) for corner in product(*ends.values())] if len(ends) > 1 else []
    means, lowest, highest = TrialMeans(fit, automatic.periods), automatic.mean, automatic.mean
    df: dict[str, list[float]] = {term: [] for term in ends}
    for number, log_scales in enumerate(settings := alone + together):
        progress(0.3 + 0.7 * number / len(settings), f"Fit {number + 2} of {len(settings) + 1}")
        mean = means.of(fit.centres_at(log_scales))
        lowest, highest = np.minimum(lowest, mean), np.maximum(highest, mean)
        if len(log_scales) == 1:
            (term,) = log_scales
            df[term].append(fit.df_at(log_scales)[term])
    ranges = {term: (stiff, free) for term, (stiff, free) in df.items()}
    return Robustness(automatic, lowest, highest, ranges, len(settings) + 1)


def _end(fit: SmoothingRange, term: str, extent: str, furthest: float) -> float:
    """The logarithm of the factor on the term's penalty at one end of its range."""
    best = fit.criterion_at({})

    def too_bad(log_scale: float) -> float:
        worsening = fit.criterion_at({term: log_scale}) - best if log_scale else 0.0
        return float(np.sqrt(max(worsening, 0.0)) - np.sqrt(MOST_WORSENING))  # the root is nearly straight

    def past_df(log_scale: float) -> float:
        df = fit.df_at({term: log_scale})[term]
        if furthest > 0:
            return fit.df[term] / 2 - df
        return df - min(2 * fit.df[term], NEARLY_FREE * fit.df_range(term)[1])

    end = _crossing(too_bad, 0.0, furthest)
    return _crossing(past_df, end, furthest) if extent == WIDE else end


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
