"""Kriging along the flow in two passes over the river, however many stations there are.

The field has a variance of one. Each reach's value is the sum of its inflows' values, each times its `link`, plus a
part of its own. That is the exponential tail-up model, whose kriging is then a Kalman filter down the tree and a
Rauch-Tung-Striebel smoother back up it.
"""

import numpy as np

from modelling.core.arrays import Floats, Ints
from modelling.core.network import tree

LEAST_VARIANCE = 1e-9


def krige_along_flow(downstream: Ints, link: Floats, seen: Floats, noise: Floats) -> Floats:
    """The field's mean on every reach, as reaches × fields.

    `link` is a reach's correlation with the one below it, and the squares of those that meet add up to one at most.
    `seen` is NaN where a field was not observed, and `noise` holds the variances of the observations.
    """
    levels = [(level, level[downstream[level] != tree.OUTLET]) for level in tree.levels(downstream)]
    is_seen, link = np.isfinite(seen), link[:, None]
    seen, noise = np.where(is_seen, seen, 0), np.where(is_seen, noise, np.inf)
    from_above, doubt_from_above = np.zeros(seen.shape), np.ones(seen.shape)
    mean, variance = np.empty((2, *seen.shape))
    for level, inner in levels:
        doubt = doubt_from_above[level] = np.maximum(doubt_from_above[level], LEAST_VARIANCE)
        gain = doubt / (doubt + noise[level])
        mean[level], variance[level] = from_above[level] + gain * (seen[level] - from_above[level]), doubt * (1 - gain)
        np.add.at(from_above, downstream[inner], link[inner] * mean[inner])
        np.subtract.at(doubt_from_above, downstream[inner], link[inner] ** 2 * (1 - variance[inner]))
    for _, inner in reversed(levels):
        below = downstream[inner]
        mean[inner] += link[inner] * variance[inner] / doubt_from_above[below] * (mean[below] - from_above[below])
    return mean
