"""How firmly a station's own samples put each of a rule's statistics beyond its limit. Samples count as independent."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtr, betaincinv, stdtr, stdtrit

from modelling.analysis.assessment.confidence import binomial_confidence, samples_beyond
from modelling.analysis.assessment.criterion import Criterion
from modelling.analysis.assessment.measured import statistic
from modelling.analysis.assessment.rules import Rule
from modelling.core.catchment import Samples

TAIL = 0.05  # on each side of a 90% interval


@dataclass(frozen=True)
class Evidence:
    """`beyond` of the `samples` that the statistic uses are on the failing side of the limit.

    `interval` holds the true statistic with 90% confidence, and `confidence` is that of its being beyond the limit.
    Both are NaN for a maximum or minimum, which is one sample. An end that too few samples leave open is NaN too.
    `share_beyond` is the Clopper–Pearson 90% interval of the share of the time that the water is beyond the limit.
    """

    criterion: Criterion
    statistic: float
    samples: int
    beyond: int
    interval: tuple[float, float]
    confidence: float
    share_beyond: tuple[float, float]


def weigh(samples: Samples, criterion: Criterion, rule: Rule) -> Evidence:
    """A mean has Student's interval, and a percentile one between two samples that assumes no distribution."""
    if criterion.statistic == "winter_mean":
        samples = samples.select(samples.in_winter)
    count, beyond, value = len(samples), samples_beyond(samples, criterion), statistic(samples, criterion)
    interval, confidence = (np.nan, np.nan), np.nan
    if criterion.statistic == "percentile" and count:
        under = bdtr(np.arange(count), count, criterion.percentile / 100)  # that each sample in order is over it
        ordered = np.append(np.sort(samples.substituted), np.nan)
        interval = (ordered[np.sum(under <= TAIL) - 1], ordered[np.sum(under < 1 - TAIL)])
        alone = replace(rule, criteria=(replace(criterion, rising=False, breaks=()),), breaks=(), class_names=())
        confidence = binomial_confidence(samples, alone)[0]
    elif criterion.statistic in ("mean", "winter_mean") and count > 1 and np.ptp(samples.substituted) > 0:
        error = samples.substituted.std(ddof=1) / np.sqrt(count)
        margin, excess = stdtrit(count - 1, 1 - TAIL) * error, (value - criterion.limit) / error
        interval = (max(value - margin, 0.0), value + margin)
        confidence = float(stdtr(count - 1, -excess if criterion.is_lower_bound else excess))
    least = betaincinv(beyond, count - beyond + 1, TAIL) if beyond else 0.0
    most = betaincinv(beyond + 1, count - beyond, 1 - TAIL) if beyond < count else 1.0
    return Evidence(criterion, value, count, beyond, interval, confidence, (float(least), float(most)))
