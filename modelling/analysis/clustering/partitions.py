"""Cutting a tree into groups, and comparing two ways of grouping."""

import numpy as np
from scipy.special import comb

from modelling.core.arrays import Floats, Ints


def cut(tree: Floats, groups: int) -> Ints:
    """Each leaf's group, from 0, with the last joins undone. Unlike a cut at a height, ties cannot lose a group."""
    leaves = len(tree) + 1
    top = np.arange(2 * leaves - 1)
    for step in reversed(range(leaves - groups)):
        top[tree[step, :2].astype(np.intp)] = top[leaves + step]
    return np.unique(top[:leaves], return_inverse=True)[1]


def adjusted_rand_index(one: Ints, other: Ints) -> float:
    """Hubert and Arabie's: 1 for the same groups under any names, and 0 for as much agreement as chance gives.

    >>> adjusted_rand_index(np.array([0, 0, 1, 1]), np.array([5, 5, 2, 2]))
    1.0
    """

    def pairs_together(*labels: Ints) -> float:
        return float(comb(np.unique(np.array(labels), axis=1, return_counts=True)[1], 2).sum())

    first, second, both = pairs_together(one), pairs_together(other), pairs_together(one, other)
    expected, most = first * second / comb(len(one), 2), (first + second) / 2
    return 1.0 if most == expected else float((both - expected) / (most - expected))
