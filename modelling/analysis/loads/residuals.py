"""WRTDS-K (Zhang and Hirsch 2019): daily estimates that pass through the samples, for the best load of one year.

The standardised residuals are taken as a Gaussian AR(1) series. Between two samples a day's residual is then normal,
with a mean of a x₁ + b x₂ and a variance v. The paper averages simulated series. This is their exact mean,
exp(μ + s²v / 2) E[exp(s a x₁)] E[exp(s b x₂)], in which μ and s are the regression's mean and standard deviation
of ln c, and a censored x is a truncated normal.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import MEASURED

DAILY_CORRELATION = 0.9


def through_samples(
    log_mean: Floats, sigma: Floats, day: Ints, log_values: Floats, censoring: NDArray[np.int8]
) -> Floats:
    """The concentration on each of the consecutive days of `log_mean`. `day` is each sample's position among them."""
    day, log_values, censoring = _one_a_day(day, log_values, censoring)
    # A sample that is infinitely far off stands at each end.
    sampled = np.concatenate([[-np.inf], day, [np.inf]])
    score, side = np.pad((log_values - log_mean[day]) / sigma[day], 1), np.pad(censoring, 1)
    days = np.arange(len(log_mean))
    last = np.searchsorted(sampled, days, side="right") - 1
    back, ahead = DAILY_CORRELATION ** (days - sampled[last]), DAILY_CORRELATION ** (sampled[last + 1] - days)
    on_last, on_next = (
        one * (1 - other**2) / (1 - (back * ahead) ** 2) for one, other in ((back, ahead), (ahead, back))
    )
    variance = 1 - on_last * back - on_next * ahead

    def log_mean_of_exp(size: Floats, sample: Ints) -> Floats:
        limit, sign = score[sample], -side[sample]
        truncated = size**2 / 2 + log_ndtr(sign * (limit - size)) - log_ndtr(sign * limit)
        return np.where(side[sample] == MEASURED, size * limit, truncated)

    shift = log_mean_of_exp(sigma * on_last, last) + log_mean_of_exp(sigma * on_next, last + 1)
    return np.exp(np.minimum(log_mean + sigma**2 * variance / 2 + shift, 300.0))


def _one_a_day(day: Ints, log_values: Floats, censoring: NDArray[np.int8]) -> tuple[Ints, Floats, NDArray[np.int8]]:
    """The mean of a day's measured results, or where it has none its first limit."""
    days, first, which = np.unique(day, return_index=True, return_inverse=True)
    count, total = (np.bincount(which, (censoring == MEASURED) * one) for one in (1.0, np.exp(log_values)))
    values = np.log(np.where(count > 0, total / np.maximum(count, 1), np.exp(log_values[first])))
    return days, values, np.where(count > 0, MEASURED, censoring[first]).astype(np.int8)
