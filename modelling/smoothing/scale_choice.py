"""Choosing the response scale by how well it predicts high values, since the limits lie among those.

Each scale is scored by the log probability that its leave-one-out predictions give to the class that each sample
fell in. Classes, unlike densities, compare across scales, and no one sample can decide the result. The classes of
the upper tail come first; scales that they cannot tell apart are separated by classes over the whole range.
"""

import numpy as np
from scipy.special import ndtr

from modelling.arrays import Floats
from modelling.catchment import ABOVE, BELOW, Samples
from modelling.scale import Scale
from modelling.smoothing.estimation import Estimate, Estimator

POWERS = (0.0, 0.25, 0.5, 0.75, 1.0)
UPPER_TAIL = (0.75, 0.9, 0.95, 0.99)
WHOLE_RANGE = (0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98)
LEAST_PROBABILITY = 1e-4
TIE = 2.0  # standard errors


def choose_scale(estimator: Estimator) -> Estimate:
    """The rough fit on the best scale."""
    samples = estimator.catchment.samples
    candidates: list[Estimate] = []
    tails: list[Floats] = []
    for power in POWERS if samples.values.min() > 0 else POWERS[1:]:
        candidates.append(estimator.rough(Scale(power), candidates[-1].trial.log_lambdas if candidates else None))
        tails.append(_surprise(candidates[-1], samples, UPPER_TAIL))
        excess = np.array(tails) - min(tails, key=np.sum)
        tied = excess.sum(axis=1) <= TIE * excess.std(axis=1) * np.sqrt(len(samples))
        if not tied[-1]:
            break  # the best power is behind us
    finalists = [estimate for estimate, is_tied in zip(candidates, tied, strict=True) if is_tied]
    return min(finalists, key=lambda estimate: _surprise(estimate, samples, WHOLE_RANGE).sum())


def _surprise(estimate: Estimate, samples: Samples, quantiles: tuple[float, ...]) -> Floats:
    """Each sample's weighted negative log probability. A censored one may be in any class beyond its limit."""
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
    return -estimate.working.frequency * np.log(probability + LEAST_PROBABILITY)
