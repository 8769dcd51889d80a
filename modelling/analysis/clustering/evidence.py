"""Whether some stations are more than one group, and so how far a tree should be divided."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from modelling.analysis.clustering.curves import FEWEST_STATIONS, StationCurves
from modelling.analysis.clustering.gap import Gap, gap_statistic
from modelling.analysis.clustering.partitions import cut
from modelling.analysis.clustering.references import EvenSets, SkewedSets
from modelling.analysis.clustering.settings import MOST_GROUPS, ClusterSettings
from modelling.core.arrays import Floats, Ints

SIGNIFICANCE = 0.05
NEGLIGIBLE = 0.01  # of the mean concentration
MOST_REFERENCES_FOR_A_BRANCH = 99


@dataclass(frozen=True, eq=False)
class Evidence:
    """About the well-sampled stations. `members` are positions among those."""

    curves: StationCurves
    settings: ClusterSettings
    _divisible: dict[bytes, bool] = field(default_factory=dict)

    @cached_property
    def points(self) -> Floats:
        return self.curves.points[self.curves.well_sampled]

    @cached_property
    def _values(self) -> Floats:
        return self.curves.values[self.curves.well_sampled]

    def gap(self, source: EvenSets, factors: Floats | float, references: int, progress: Callable[[float], None]) -> Gap:
        most, settings = min(MOST_GROUPS, len(source.points) // 2), self.settings
        return gap_statistic(
            source, factors, settings.linkage, most=most, references=references, seed=settings.seed, progress=progress
        )

    def p_value(self, members: Ints, gap: Gap, progress: Callable[[float], None]) -> float:
        """Given their unweighted gap against even sets. They must stand out from skewed sets as well."""
        if not self._differ(members):
            return 1.0
        return max(gap.p_value, self.gap(SkewedSets(self._values[members]), 1.0, len(gap.references), progress).p_value)

    def pruned(self, tree: Floats, groups: int) -> int:
        """Undo the last divisions while each splits what is one group.

        Once a distant group is split off, the gap goes on rising for any division of the rest.
        """
        while groups > 2:
            finer, coarser = cut(tree, groups), cut(tree, groups - 1)
            parents = np.unique([finer, coarser], axis=1)[1]
            if self._is_divisible(np.flatnonzero(coarser == np.bincount(parents).argmax())):
                break
            groups -= 1
        return groups

    def _differ(self, members: Ints) -> bool:
        """By more than the errors of their curves. The gap is blind to size, and would find groups in rounding."""
        doubt = self.curves.doubt[self.curves.well_sampled][members].mean()
        return bool(self.points[members].var(axis=0).sum() > doubt + (NEGLIGIBLE * self._values.mean()) ** 2)

    def _is_divisible(self, members: Ints) -> bool:
        if len(members) < FEWEST_STATIONS:
            return self._differ(members)
        key = members.tobytes()
        if key not in self._divisible:
            references = min(self.settings.references, MOST_REFERENCES_FOR_A_BRANCH)
            gap = self.gap(EvenSets(self.points[members]), 1.0, references, lambda done: None)
            self._divisible[key] = self.p_value(members, gap, lambda done: None) <= SIGNIFICANCE
        return self._divisible[key]
