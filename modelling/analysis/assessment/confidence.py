"""How sure a station's samples make its verdict under a percentile rule, with no assumption about their distribution.

If the true 95th percentile lay on the limit, each sample would be beyond it with a chance of 5%. The confidence of
failing is the binomial chance of then finding fewer samples beyond the limit than were found, and the confidence of
passing that of finding more. The two leave out the chance of finding exactly as many, so they add up to less than one.
Samples are taken as independent.
"""

import numpy as np
from scipy.special import bdtr, bdtrc

from modelling.analysis.assessment.by_station import ByStation
from modelling.analysis.assessment.lower_bounds import highest_possible
from modelling.analysis.assessment.rules import Criterion, Rule
from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.catchment import BELOW, Samples


def are_beyond(samples: Samples, criterion: Criterion) -> Bools:
    """Which samples are on the failing side of the limit, whatever the censored results really were."""
    if criterion.is_lower_bound:
        return criterion.is_met(highest_possible(samples))
    return criterion.is_met(samples.substituted) & (samples.censoring != BELOW)


def counts_beyond(sampled: ByStation, criterion: Criterion) -> Ints:
    return sampled.count(are_beyond(sampled.samples, criterion))


def binomial_confidences(sampled: ByStation, rule: Rule) -> Floats:
    """Of failing and of passing, as 2 × stations; NaN for a rule without a percentile.

    Water fails on any criterion and passes only on all, so these are the highest and the lowest among the criteria.
    """
    tested = [one for one in rule.criteria if one.statistic == "percentile" and not one.rising]
    if not tested:
        return np.full((2, sampled.stations), np.nan)
    failing, passing = [], []
    for criterion in tested:
        under, beyond = criterion.percentile / 100, counts_beyond(sampled, criterion)
        allowed = under if criterion.is_lower_bound else 1 - under
        failing.append(np.where(beyond, bdtr(np.maximum(beyond - 1, 0), sampled.sizes, allowed), 0.0))
        passing.append(bdtrc(beyond, sampled.sizes, allowed))
    of_passing = np.min(passing, axis=0) * (1 if len(tested) == len(rule.criteria) else np.nan)
    return np.where(sampled.sizes, [np.max(failing, axis=0), of_passing], np.nan)


def samples_beyond(samples: Samples, criterion: Criterion) -> int:
    return int(counts_beyond(ByStation.pooled(samples), criterion)[0])


def binomial_confidence(samples: Samples, rule: Rule) -> tuple[float, float]:
    failing, passing = binomial_confidences(ByStation.pooled(samples), rule)[:, 0].tolist()
    return failing, passing
