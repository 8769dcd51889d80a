"""From df to penalty: scale each named term's whole penalty until the term has the df asked for."""

from collections.abc import Mapping

import numpy as np

from modelling.arrays import Floats
from modelling.smoothing.design import Design
from modelling.smoothing.selection import Trial

TOLERANCE = 0.01  # df
FURTHEST, LONGEST_STEP = 30.0, 6.0  # in the logarithm of the scale
LOWEST_LOG_LAMBDA = -18.0  # below this the normal equations lose their digits
MOST_SOLVES = 40


def scaled(start: Trial, log_scales: Mapping[str, float]) -> Trial:
    terms = start.regression.penalty.terms
    shifts = np.array([log_scales.get(term, 0.0) for term in terms])
    return start.regression.at(np.maximum(start.log_lambdas + shifts, LOWEST_LOG_LAMBDA))


def reach_df(design: Design, start: Trial, targets: Mapping[str, float]) -> Trial:
    """The fit with these df, or the nearest to it. Other terms keep their penalties.

    A term's df is the slope of a convex function of the log scales, so there is at most one root. Broyden's method
    finds it in a few solves, because log df is nearly straight in the log scale.
    """
    terms, wanted = list(targets), np.array(list(targets.values()), dtype=float)

    def df_of(trial: Trial) -> Floats:
        by_term = design.df_by_term(trial.solution.df)
        return np.maximum([by_term[term] for term in terms], 1e-9)

    best, df = start, df_of(start)
    best_miss = np.abs(df - wanted).max()
    log_scales, slopes = np.zeros(len(terms)), np.diag(np.where(df < 0.5, -1.0, -0.4))
    # The latest scales known to be too soft and too stiff, which bracket the root when there is one target.
    too_soft, too_stiff = -FURTHEST, FURTHEST
    for _ in range(MOST_SOLVES):
        if best_miss < TOLERANCE:
            break
        error = np.log(df / wanted)
        step = np.linalg.lstsq(slopes, -error)[0]
        if step @ (df - wanted) <= 0:
            slopes = -0.4 * np.eye(len(terms))
            step = error / 0.4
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
        slopes += np.outer(np.log(df / previous) - slopes @ step, step) / (step @ step)
        miss = np.abs(df - wanted).max()
        if miss < best_miss - TOLERANCE / 10 or miss < TOLERANCE:
            best, best_miss = trial, miss
        elif np.abs(step).max() > 1 and np.abs(df - previous).max() < TOLERANCE / 10 and df.min() > TOLERANCE:
            break  # the term is as free as the data let it be
    return best
