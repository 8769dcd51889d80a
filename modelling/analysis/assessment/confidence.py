"""How sure a station's samples make its verdict under a percentile rule, with no assumption about their distribution.

If the true 95th percentile lay on the limit, each sample would be beyond it with a chance of 5%. The confidence of
failing is the binomial chance of then finding fewer samples beyond the limit than were found, and the confidence of
passing that of finding more. The two leave out the chance of finding exactly as many, so they add up to less than one.
Samples are taken as independent.
"""

import numpy as np
from scipy.special import bdtr, bdtrc

from modelling.analysis.assessment.lower_bounds import highest_possible
from modelling.analysis.assessment.rules import Criterion, Rule
from modelling.core.catchment import BELOW, Samples


def samples_beyond(samples: Samples, criterion: Criterion) -> int:
    """How many samples are on the failing side of the limit, whatever the censored results really were."""
    if criterion.is_lower_bound:
        return int(np.sum(criterion.is_met(highest_possible(samples))))
    return int(np.sum(criterion.is_met(samples.substituted) & (samples.censoring != BELOW)))


def binomial_confidence(samples: Samples, rule: Rule) -> tuple[float, float]:
    """Of failing and of passing; NaN for a rule without a percentile.

    Water fails on any criterion and passes only on all, so these are the highest and the lowest among the criteria.
    """
    tested = [one for one in rule.criteria if one.statistic == "percentile" and not one.rising]
    if not tested or not len(samples):
        return np.nan, np.nan
    failing, passing = [], []
    for criterion in tested:
        under, beyond = criterion.percentile / 100, samples_beyond(samples, criterion)
        allowed = under if criterion.is_lower_bound else 1 - under
        failing.append(float(bdtr(beyond - 1, len(samples), allowed)) if beyond else 0.0)
        passing.append(float(bdtrc(beyond, len(samples), allowed)))
    return max(failing), min(passing) if len(tested) == len(rule.criteria) else np.nan
