"""Scoring a fit on stations that it has not seen."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from modelling.core.arrays import Bools, Floats
from modelling.core.catchment import ABOVE, BELOW, MEASURED, Samples
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.core.periods import Periods
from modelling.core.prediction import Prediction
from modelling.core.units import AT_RISK, LIMIT


@dataclass(frozen=True)
class Scores:
    """Errors are in mg/l NO3, as predicted mean less result, with a "less than" at half its limit.

    `samples` were scored; the method gave no estimate for `unpredicted` others. A Brier score is the mean squared
    error of the probability of being over a limit. `expected_over_50` sums that probability over the scored samples.
    Another determinand than nitrate has errors in its own unit, and None for the scores of the limits.
    """

    samples: int
    unpredicted: int
    rmse: float
    bias: float
    coverage_90: float
    brier_40: float | None = None
    brier_50: float | None = None
    expected_over_50: float | None = None
    observed_over_50: int | None = None


def cross_validate(fit: Fit, *, folds: int = 10, seed: int = 0) -> Scores:
    """Leave out whole stations, a fold at a time. Each fold chooses its own smoothing, on the fit's scale."""
    return score(
        fit.predict_unseen(folds=folds, seed=seed), fit.catchment.samples, fit.catchment.determinand.is_nitrate
    )


def period_errors(means: Mapping[str, Floats], samples: Samples, periods: Periods) -> dict[str, Floats]:
    """Each method's errors in the stations' period means, over the samples that all the methods predicted."""
    period = periods.containing(samples.dates)
    shared = (period >= 0) & np.isfinite(list(means.values())).all(axis=0)
    cell = np.unique((samples.station * len(periods) + period)[shared], return_inverse=True)[1]
    return {
        name: np.bincount(cell, (mean - samples.substituted)[shared]) / np.bincount(cell)
        for name, mean in means.items()
    }


def score(prediction: Prediction, samples: Samples, has_limits: bool = True) -> Scores:
    known = np.isfinite(prediction.centre)
    if not known.any():
        raise InputError("The method gives no estimate at any station left out, so it cannot be scored.")
    errors = (prediction.mean - samples.substituted)[known]
    scores = Scores(
        samples=int(known.sum()),
        unpredicted=int((~known).sum()),
        rmse=float(np.sqrt(np.mean(errors**2))),
        bias=float(errors.mean()),
        coverage_90=float(_covered(prediction, samples)[known].mean()),
    )
    if not has_limits:
        return scores
    over_50, settled = _over(samples, LIMIT)
    return replace(
        scores,
        brier_40=_brier(prediction, samples, AT_RISK),
        brier_50=_brier(prediction, samples, LIMIT),
        expected_over_50=float(prediction.exceedance(LIMIT)[known & settled].sum()),
        observed_over_50=int(over_50[known & settled].sum()),
    )


def _covered(prediction: Prediction, samples: Samples) -> Floats:
    """Whether each result lies in its 90% interval; for a censored one, the chance that it does."""
    lower, upper = prediction.interval(0.9)
    inside = (lower <= samples.values) & (samples.values <= upper)
    over = prediction.exceedance(samples.values)
    beyond = np.maximum(np.where(samples.censoring == BELOW, 1 - over, over), 1e-12)
    return np.where(samples.censoring == MEASURED, inside, np.clip(beyond - 0.05, 0, 0.9) / beyond)


def _over(samples: Samples, limit: float) -> tuple[Bools, Bools]:
    """Whether each result is over the limit, and whether that is known: "<60" may or may not be over 50."""
    over = np.where(samples.censoring == ABOVE, samples.values >= limit, samples.values > limit)
    return over, (samples.censoring == MEASURED) | (over == (samples.censoring == ABOVE))


def _brier(prediction: Prediction, samples: Samples, limit: float) -> float:
    over, settled = _over(samples, limit)
    return float(np.nanmean((prediction.exceedance(limit) - over)[settled] ** 2))
