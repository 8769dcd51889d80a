"""The number of groups, by the gap statistic of Tibshirani, Walther and Hastie, and a test for more than one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import linkage as join
from scipy.spatial.distance import pdist

from modelling.analysis.clustering.references import EvenSets
from modelling.core.arrays import Floats, chunks

SETS_AT_ONCE = 25


@dataclass(frozen=True, eq=False)
class Gap:
    """The log of the spread within 1, 2, ... groups: in the data, and as references × counts in sets with no groups."""

    observed: Floats
    references: Floats

    @property
    def values(self) -> Floats:
        return self.references.mean(axis=0) - self.observed

    @property
    def errors(self) -> Floats:
        return self.references.std(axis=0) * np.sqrt(1 + 1 / len(self.references))

    @property
    def best_division(self) -> int:
        """The fewest groups, from two, beyond which the gap gains no more than a standard error a group.

        The usual rule looks only one group ahead, and so stops short of four or five that are evenly spaced.
        """
        values, errors, counts = self.values, self.errors, np.arange(len(self.values))
        is_beaten = np.triu(values - values[:, None] > (counts - counts[:, None]) * errors, 1)
        return 2 + int(np.argmin(is_beaten[1:].any(axis=1)))

    @property
    def p_value(self) -> float:
        """How often a set with no groups gains as much from its best division as the data do from theirs."""
        spreads = np.vstack([self.observed, self.references])
        gains = spreads[:, :1] - spreads[:, 1:]
        largest = np.max((gains - gains[1:].mean(axis=0)) / gains[1:].std(axis=0), axis=1)
        return float(np.mean(largest >= largest[0]))


def log_spreads(sets: Floats, trees: Floats, most: int) -> Floats:
    """The log of the sum of squares within 1 to `most` groups, for a stack of sets with their linkage matrices.

    Joining groups of a and b points adds ab / (a + b) times the squared distance between their means.
    """
    count, size, _ = sets.shape
    each, children = np.arange(count)[:, None], trees[:, :, :2].astype(np.intp)
    sums = np.concatenate([sets, np.empty_like(sets[:, 1:])], axis=1)
    sizes = np.hstack([np.ones((count, size)), trees[:, :, 3]])
    for step in range(size - 1):
        sums[:, size + step] = sums[each, children[:, step]].sum(axis=1)
    means, (one, other) = sums / sizes[:, :, None], children.transpose(2, 0, 1)
    apart = np.sum((means[each, one] - means[each, other]) ** 2, axis=2)
    added = apart / (1 / sizes[each, one] + 1 / sizes[each, other])
    return np.log(np.maximum(np.cumsum(added, axis=1)[:, ::-1][:, :most], np.finfo(float).tiny))


def grow_tree(points: Floats, factors: Floats | float, linkage: str) -> Floats:
    """SciPy's linkage matrix. `factors` multiply the squared distances, which are the paper's d."""
    return join(np.sqrt(pdist(points, "sqeuclidean") * factors), linkage)


def gap_statistic(
    source: EvenSets,
    factors: Floats | float,
    linkage: str,
    *,
    most: int,
    references: int,
    seed: int,
    progress: Callable[[float], None] = lambda done: None,
) -> Gap:
    """Each reference set is clustered as the data are, at the same places and so with the same `factors`."""
    rng = np.random.default_rng(seed)

    def spreads(sets: Floats) -> Floats:
        return log_spreads(sets, np.array([grow_tree(one, factors, linkage) for one in sets]), most)

    parts = []
    for part in chunks(references, SETS_AT_ONCE):
        parts.append(spreads(source.draw(rng, part.stop - part.start)))
        progress(part.stop / references)
    return Gap(spreads(source.observed[None])[0], np.vstack(parts))
