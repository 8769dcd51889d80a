"""Scoring a fit on stations that it has not seen."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from modelling.core.arrays import Bools, Floats, Ints, ratio
from modelling.core.catchment import ABOVE, BELOW, MEASURED, Catchment, Samples
from modelling.core.dates import month_of
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.core.folds import station_folds
from modelling.core.periods import Periods
from modelling.core.prediction import Prediction
from modelling.core.scale import Scale
from modelling.core.units import AT_RISK, LIMIT
from modelling.core.wild_values import held_back, wild_values

PLAIN_LABEL = "Plain monthly mean"
SMALLEST_CLEAR_GAIN = 0.25  # as a part of the plain monthly mean's squared error
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Scores:
    """Errors are in mg/l NO3, as predicted mean less result, with a "less than" at half its limit.

    `samples` were scored; the method gave no estimate for `unpredicted` others. A Brier score is the mean squared
    error of the probability of being over a limit. `expected_over_50` sums that probability over the scored samples.
    Another determinand than nitrate has errors in its own unit, and None for the scores of the limits.
    `rmse` takes in every scored sample. Where some are wild values, `rmse_without_wild` is that of the others.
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
    rmse_without_wild: float | None = None


@dataclass(frozen=True)
class Skill:
    """A method's RMSE at unseen stations, beside that of the plain monthly mean over the same samples.

    `is_clearly_better` asks for two things: a mean squared error that is at least a quarter lower (an RMSE 13% lower),
    and a gain that `is_consistent` over the `stations`.
    Both errors leave out the `wild_values`, since one would swamp them and hide any difference.
    """

    rmse: float
    plain_rmse: float
    stations: int
    is_clearly_better: bool
    wild_values: int = 0


def cross_validate(fit: Fit, *, folds: int = 10, seed: int = 0) -> Scores:
    """Leave out whole stations, a fold at a time. Each fold chooses its own smoothing, on the fit's scale."""
    return score(
        fit.predict_unseen(folds=folds, seed=seed), fit.catchment.samples, fit.catchment.determinand.is_nitrate
    )


def plain_means(catchment: Catchment, folds: int = 10, seed: int = 0) -> Floats:
    """For each sample, that month's mean of the stations outside its fold: what is known without any map.

    A station counts once in a month, however often it was sampled. In a month when no station outside the fold was
    sampled, their mean over the whole record stands in. Wild values are held back, as the methods hold them back.
    """
    return _plain_means(held_back(catchment), station_folds(catchment, folds, seed))


def _plain_means(catchment: Catchment, fold: Ints) -> Floats:
    samples = catchment.samples
    if len(np.unique(fold)) < 2:
        raise InputError("The plain monthly mean needs samples from 2 stations or more, in 2 folds or more.")
    month, months = (month_of(samples.dates) - catchment.months[0]).astype(np.intp), len(catchment.months)
    _, cell, repeats = np.unique(samples.station * months + month, return_inverse=True, return_counts=True)
    means = np.empty(len(samples))
    for number in np.unique(fold):
        held_out = fold == number
        weights = ~held_out / repeats[cell]
        sums, counts = (np.bincount(month, part).astype(float) for part in (weights * samples.substituted, weights))
        means[held_out] = ratio(sums, counts, sums.sum() / counts.sum())[month[held_out]]
    return means


def plain_scores(catchment: Catchment, folds: int = 10, seed: int = 0) -> Scores:
    """Score `plain_means` like a method. Its ranges and chances are normal, with its RMSE in the other folds."""
    samples, tamed, fold = catchment.samples, held_back(catchment), station_folds(catchment, folds, seed)
    means = _plain_means(tamed, fold)
    errors, tamed_errors = means - samples.substituted, means - tamed.samples.substituted
    by_fold = np.array([root_mean_square(tamed_errors[fold != number]) for number in range(fold.max() + 1)])
    spread = np.maximum(by_fold[fold], 1e-12)
    scores = score(Prediction(Scale(1), means, spread, spread), samples, catchment.determinand.is_nitrate)
    # A prediction's mean allows for the cut at zero, which would lift it above the plain mean.
    without_wild = _rmse_without(errors, wild_values(samples))
    return replace(scores, rmse=root_mean_square(errors), bias=float(errors.mean()), rmse_without_wild=without_wild)


def skill(unseen: Prediction, catchment: Catchment, folds: int = 10, seed: int = 0) -> Skill:
    """Compare the result of `Fit.predict_unseen`, made with these folds and seed, with the plain monthly mean."""
    samples, wild = catchment.samples, wild_values(catchment.samples)
    known = _predicted(unseen) & ~wild
    means = unseen.mean, plain_means(catchment, folds, seed)
    errors, plain = ((mean - samples.substituted)[known] for mean in means)
    rmse, plain_rmse, station = root_mean_square(errors), root_mean_square(plain), samples.station[known]
    is_large = rmse**2 <= (1 - SMALLEST_CLEAR_GAIN) * plain_rmse**2
    is_better = is_large and is_consistent(plain**2 - errors**2, station)
    return Skill(rmse, plain_rmse, len(np.unique(station)), is_better, int(wild.sum()))


def is_consistent(gains: Floats, station: Ints, confidence: float = CONFIDENCE) -> bool:
    """Whether the samples' mean gain is above zero by a one-sided t-test, with each station as one piece of evidence.

    A station's samples share its error, so the standard error is the one for clustered data.
    """
    totals = np.bincount(np.unique(station, return_inverse=True)[1], gains - gains.mean())
    if len(totals) < 2:
        return False
    standard_error = np.sqrt(totals @ totals * len(totals) / (len(totals) - 1)) / len(gains)
    return bool(gains.mean() > stdtrit(len(totals) - 1, confidence) * standard_error)


def root_mean_square(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _rmse_without(errors: Floats, wild: Bools) -> float | None:
    return root_mean_square(errors[~wild]) if wild.any() and not wild.all() else None


def period_errors(means: Mapping[str, Floats], samples: Samples, periods: Periods) -> dict[str, Floats]:
    """Each method's errors in the stations' period means, over the samples that all the methods predicted."""
    period = periods.containing(samples.dates)
    shared = (period >= 0) & np.isfinite(list(means.values())).all(axis=0)
    cell = np.unique((samples.station * len(periods) + period)[shared], return_inverse=True)[1]
    return {
        name: np.bincount(cell, (mean - samples.substituted)[shared]) / np.bincount(cell)
        for name, mean in means.items()
    }


def _predicted(prediction: Prediction) -> Bools:
    known = np.isfinite(prediction.centre)
    if not known.any():
        raise InputError("The method gives no estimate at any station left out, so it cannot be scored.")
    return known


def score(prediction: Prediction, samples: Samples, has_limits: bool = True) -> Scores:
    known = _predicted(prediction)
    errors = (prediction.mean - samples.substituted)[known]
    scores = Scores(
        samples=int(known.sum()),
        unpredicted=int((~known).sum()),
        rmse=root_mean_square(errors),
        bias=float(errors.mean()),
        coverage_90=float(_covered(prediction, samples)[known].mean()),
        rmse_without_wild=_rmse_without(errors, wild_values(samples)[known]),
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
