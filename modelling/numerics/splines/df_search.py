"""From df to penalty: scale each named term's whole penalty until the term has the df asked for."""

from collections.abc import Mapping

import numpy as np

from modelling.core.arrays import Floats
from modelling.numerics.splines.design import Design
from modelling.numerics.splines.selection import Trial

TOLERANCE, RELATIVE_TOLERANCE = 0.02, 4e-4  # the larger counts
FURTHEST, LONGEST_STEP = 30.0, 6.0  # in the logarithm of the scale
LOWEST_LOG_LAMBDA = -18.0  # below this the normal equations lose their digits
FREEST_LOG_LAMBDA = -5.0
FIRST_SLOPE = -0.6
MOST_SOLVES = 40


def scaled(start: Trial, log_scales: Mapping[str, float]) -> Trial:
    terms = start.regression.penalty.terms
    shifts = np.array([log_scales.get(term, 0.0) for term in terms])
    return start.regression.at(np.maximum(start.log_lambdas + shifts, LOWEST_LOG_LAMBDA))


def highest_df(design: Design, start: Trial, term: str) -> float:
    """The term's df with next to no penalty."""
    stiffest = start.log_lambdas[design.penalty.terms == term].max()
    return design.df_by_term(scaled(start, {term: min(FREEST_LOG_LAMBDA - stiffest, -2.0)}).solution.df)[term]


def reach_df(design: Design, start: Trial, targets: Mapping[str, float], highest: Mapping[str, float]) -> Trial:
    """The fit with these df, or the nearest to it. Other terms keep their penalties.

    A term's df is the slope of a convex function of the log scales, so there is at most one root. Broyden's method
    finds it in a few solves, because the log odds of a df against its `highest` is nearly straight in the log scale.
    """
    terms, wanted = list(targets), np.array(list(targets.values()), dtype=float)
    tolerance = np.maximum(TOLERANCE, RELATIVE_TOLERANCE * wanted)
    ceiling = np.maximum([highest[term] for term in terms], wanted) * 1.01

    def df_of(trial: Trial) -> Floats:
        by_term = design.df_by_term(trial.solution.df)
        return np.maximum([by_term[term] for term in terms], 1e-9)

    def straightened(df: Floats) -> Floats:
        # Softening other terms can lift a df past the ceiling, so the odds level off there and stay finite.
        return np.log(df) - np.log(np.logaddexp(0, 400 * (1 - df / ceiling)) / 400 + 1e-4)

    best, df = start, df_of(start)
    best_miss = (np.abs(df - wanted) / tolerance).max()
    log_scales, slopes = np.zeros(len(terms)), np.diag(np.where(df < 0.5, -1.0, FIRST_SLOPE))
    # The latest scales known to be too soft and too stiff, which bracket the root when there is one target.
    too_soft, too_stiff = -FURTHEST, FURTHEST
    for _ in range(MOST_SOLVES):
        if best_miss < 1:
            break
        error = straightened(df) - straightened(wanted)
        step = np.linalg.lstsq(slopes, -error)[0]
        if step @ (df - wanted) <= 0:
            slopes, step = FIRST_SLOPE * np.eye(len(terms)), -error / FIRST_SLOPE
        proposed = np.clip(log_scales + step / max(1, np.abs(step).max() / LONGEST_STEP), -FURTHEST, FURTHEST)
        if len(terms) == 1:
            too_soft, too_stiff = (log_scales[0], too_stiff) if error[0] > 0 else (too_soft, log_scales[0])
            if not too_soft < proposed[0] < too_stiff:
                proposed[0] = (too_soft + too_stiff) / 2
        step = proposed - log_scales
        if np.abs(step).max() < 1e-6:
            break
        try:
            trial = scaled(start, dict(zip(terms, proposed, strict=True)))
        except np.linalg.LinAlgError:
            break
        previous, df, log_scales = df, df_of(trial), proposed
        slopes += np.outer(straightened(df) - straightened(previous) - slopes @ step, step) / (step @ step)
        miss = (np.abs(df - wanted) / tolerance).max()
        if miss < max(best_miss - 0.1, 1):
            best, best_miss = trial, miss
        elif np.abs(step).max() > 1 and np.abs(df - previous).max() < TOLERANCE / 20 and df.min() > TOLERANCE:
            break  # the term is as free as the data let it be
    return best
