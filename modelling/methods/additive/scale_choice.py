"""Choosing the response scale by how well it predicts high values, since the limits lie among those.

Each scale is scored by the log probability that its leave-one-out predictions give to the class that each sample
fell in. Classes, unlike densities, compare across scales, and no one sample can decide the result. There are two
sets of classes: one over the upper tail, and one over the whole range, which counts for a quarter.
"""

import numpy as np
from scipy.special import ndtr

from modelling.core.catchment import ABOVE, BELOW, Samples
from modelling.core.scale import Scale
from modelling.methods.additive.estimation import Estimate, Estimator

POWERS = (0.0, 0.25, 0.5, 0.75, 1.0)
UPPER_TAIL = (0.75, 0.9, 0.95, 0.99)
WHOLE_RANGE = (0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98)
LEAST_PROBABILITY = 1e-4
WHOLE_RANGE_WEIGHT = 0.25


def choose_scale(estimator: Estimator) -> Estimate:
    """The rough fit on the best scale."""
    samples = estimator.catchment.samples
    first, *others = POWERS if samples.values.min() > 0 else POWERS[1:]
    best = estimator.rough(Scale(first))
    least = _score(best, samples)
    for power in others:
        candidate = estimator.rough(Scale(power), best.trial.log_lambdas)
        score = _score(candidate, samples)
        if score >= least:
            break  # the best power is behind us
        best, least = candidate, score
    return best


def _score(estimate: Estimate, samples: Samples) -> float:
    return _surprise(estimate, samples, UPPER_TAIL) + WHOLE_RANGE_WEIGHT * _surprise(estimate, samples, WHOLE_RANGE)


def _surprise(estimate: Estimate, samples: Samples, quantiles: tuple[float, ...]) -> float:
    """The negative log probability of the samples' classes. A censored sample may be in any class beyond its limit."""
    # Results are rounded, so a class ends halfway between two values that occur.
    distinct = np.unique(samples.values)
    below = np.minimum(np.searchsorted(distinct, np.quantile(samples.values, quantiles), "right"), len(distinct) - 1)
    cuts = np.unique(distinct[below - 1] + distinct[below]) / 2
    edges = np.concatenate([[-np.inf], estimate.scale.forward(cuts), [np.inf]])
    place = np.searchsorted(cuts, samples.values)
    lower = np.where(samples.censoring == BELOW, -np.inf, edges[place])
    upper = np.where(samples.censoring == ABOVE, np.inf, edges[place + 1])
    centre, variance = estimate.left_out
    spread = np.sqrt(variance + estimate.trial.residual_variance)
    probability = ndtr((upper - centre) / spread) - ndtr((lower - centre) / spread)
    return float(-estimate.working.frequency @ np.log(probability + LEAST_PROBABILITY))
