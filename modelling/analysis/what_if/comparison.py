"""The difference between two maps, how sure it is, and where the verdict changes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from modelling.analysis.what_if.period_map import NO_VERDICT, PeriodMap, period_errors_of
from modelling.core.arrays import Floats, single_threaded
from modelling.core.errors import InputError

# From least to most sure. The last: the two 90% ranges also lie on opposite sides of a limit.
SURENESS = ("within the uncertainty", "clear difference, close to the limit", "clear")
VERDICTS = ("not over 40", "over 40", "over 50")


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two maps with the same steps. `margin` is half the width of the 90% range of the second less the first."""

    first: PeriodMap
    second: PeriodMap
    margin: Floats

    @cached_property
    def difference(self) -> Floats:
        return self.second.mean - self.first.mean

    @cached_property
    def sureness(self) -> NDArray[np.uint8]:
        """Positions in `SURENESS`. Above 0, the difference is larger than its margin."""
        first, second = self.first, self.second
        is_clear = np.abs(self.difference) > self.margin
        top_of_lower = np.minimum(first.mean + first.margin, second.mean + second.margin)
        foot_of_higher = np.maximum(first.mean - first.margin, second.mean - second.margin)
        crosses = np.zeros_like(is_clear)
        for limit in first.catchment.determinand.limits:
            crosses |= (top_of_lower <= limit) & (limit < foot_of_higher)
        return is_clear.astype(np.uint8) + (is_clear & crosses)

    def verdict_changes(self, step: int) -> pd.DataFrame:
        """The reaches whose mean is on different sides of a limit on the two maps, surest and largest first."""
        network, before, after = self.first.catchment.network, self.first.verdict[:, step], self.second.verdict[:, step]
        changed = np.flatnonzero((before != after) & (before != NO_VERDICT) & (after != NO_VERDICT))
        cell = changed[np.lexsort((-np.abs(self.difference[changed, step]), -self.sureness[changed, step].astype(int)))]
        columns = {"reach_id": network.ids[cell], "length_km": network.length_km[cell]}
        for name, side in (("a", self.first), ("b", self.second)):
            columns |= {
                f"period_{name}": np.full(len(cell), side.periods.codes[step]),
                f"mean_{name}": side.mean[cell, step],
                f"margin_{name}": side.margin[cell, step],
                f"verdict_{name}": np.array(VERDICTS)[side.verdict[cell, step]],
            }
        return pd.DataFrame(columns).assign(
            difference=self.difference[cell, step],
            margin=self.margin[cell, step],
            sureness=np.array(SURENESS)[self.sureness[cell, step]],
            far_from_data=self.first.far[cell, step] | self.second.far[cell, step],
        )


@single_threaded
def compare_maps(first: PeriodMap, second: PeriodMap) -> Comparison:
    """With margins a and b and errors of correlation r, the difference has the margin √(a² + b² − 2rab).

    Between two dates of one fit with linked errors, r comes from the fit. Otherwise it is taken as 0, which overstates
    the margin of maps made from the same samples.
    """
    if first.mean.shape != second.mean.shape or first.periods.kind != second.periods.kind:
        raise InputError("The two maps must have the same reaches and the same periods.")
    correlation = np.zeros(first.mean.shape)
    if first.fit and first.fit is second.fit:
        apart = first.periods.starts != second.periods.starts
        if apart.any() and (joint := period_errors_of(first.fit)):
            correlation = joint.correlation(first.periods, second.periods)
        correlation[:, ~apart] = 1.0
    variance = first.margin**2 + second.margin**2 - 2 * correlation * first.margin * second.margin
    return Comparison(first, second, np.sqrt(np.maximum(variance, 0.0)))
