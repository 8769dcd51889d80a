"""What results beyond a laboratory's range can prove about a lower limit, such as one for oxygen."""

import numpy as np

from modelling.analysis.assessment.criterion import Criterion
from modelling.analysis.assessment.statistics import percentile
from modelling.core.arrays import Floats
from modelling.core.catchment import ABOVE, BELOW, Samples

FAR_ABOVE = 1e30  # finite, so that a percentile can be interpolated towards it


def highest_possible(samples: Samples) -> Floats:
    """A "less than" is put just under its limit, since "less than 5" is under 5."""
    highest = np.where(samples.censoring == BELOW, samples.values * (1 - 1e-6), samples.values)
    return np.where(samples.censoring == ABOVE, FAR_ABOVE, highest)


def is_under_limit(samples: Samples, criterion: Criterion) -> bool | None:
    """True or False if the criterion is met, or is not, whatever the censored results really were. Otherwise None.

    A "less than" lies between 0 and its limit, and a "greater than" anywhere above its limit.
    """
    if criterion.statistic == "winter_mean":
        samples = samples.select(samples.in_winter)
    if not len(samples):
        return None
    lowest = np.where(samples.censoring == ABOVE, samples.values * (1 + 1e-6), samples.values)
    if _is_met(highest_possible(samples), criterion):
        return True
    return None if _is_met(np.where(samples.censoring == BELOW, 0.0, lowest), criterion) else False


def _is_met(values: Floats, criterion: Criterion) -> bool:
    if criterion.statistic == "percentile":
        return bool(criterion.is_met(percentile(np.sort(values), len(values), criterion)))
    found = {"min": values.min, "max": values.max}.get(criterion.statistic, values.mean)()
    return bool(criterion.is_met(np.array(found)))
