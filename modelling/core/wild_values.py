"""Results so high that they are probably slips, such as 2500 for 25.00, found without any model."""

from dataclasses import replace

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.catchment import BELOW, Catchment, Samples
from modelling.core.dates import month_of
from modelling.core.errors import counted, listed

WILD_FACTOR = 4.0
OF_STATION, OF_MONTH = 0.9, 0.75  # the quantiles that count as high
# What a method does with them.
HELD_BACK = "The map counts such a value as its station's highest other result."
SET_ASIDE = "The model gives such a value no weight, so its map shows it only as a measurement."
FULL_WEIGHT = "Such a value has its full weight here, and can spoil the map."


def wild_values(samples: Samples) -> Bools:
    """Which results are over 4 times what is high for the river, for their station and for their month.

    High is the 99.5th percentile of the river's results (and at most the third highest), the 90th of the station's and
    the 75th of the month's. So a polluted station and a flood that lifts many stations are not wild. Where results
    have a long tail, as ammonia's do, the factor rises to the river's high value over its 75th percentile.
    """
    values = samples.substituted
    ranked = np.sort(values[values > 0])
    if len(ranked) < 3:
        return np.zeros(len(values), dtype=bool)
    of_river = ranked[-1 - max(2, len(ranked) // 200)]
    factor = max(WILD_FACTOR, of_river / np.quantile(ranked, 0.75, method="lower"))
    wild = (values > factor * of_river) & (samples.censoring != BELOW)
    if wild.any():
        wild &= values > factor * _high_in_group(values, samples.station, OF_STATION)
        wild &= values > factor * _high_in_group(values, month_of(samples.dates).astype(np.intp), OF_MONTH)
    return wild


def _high_in_group(values: Floats, group: Ints, quantile: float) -> Floats:
    """The quantile is rounded down to a result, so it is never a group's highest. A lone result gets 0."""
    groups = pd.Series(values).groupby(group)
    high = groups.quantile(quantile, interpolation="lower").where(groups.size() > 1, 0.0)
    return high.loc[group].to_numpy()


def held_back(catchment: Catchment) -> Catchment:
    """With each wild value lowered to its station's highest other result or, if there is none, the river's."""
    samples, wild = catchment.samples, wild_values(catchment.samples)
    if not wild.any():
        return catchment
    others = pd.Series(samples.substituted).mask(wild)
    highest = others.groupby(samples.station).transform("max").fillna(others.max())
    return replace(catchment, samples=replace(samples, values=np.where(wild, highest, samples.values)))


def name_wild_values(catchment: Catchment) -> str:
    """Such as "1 wild value (2500 mg/l NO3 at S12 on 2019-03-05)", the highest first."""
    samples, ids, unit = catchment.samples, catchment.stations.ids, catchment.determinand.unit
    wild = np.flatnonzero(wild_values(samples))
    each = (
        f"{samples.values[row]:g} {unit} at {ids[samples.station[row]]} on {samples.dates[row]}"
        for row in wild[np.argsort(-samples.values[wild], kind="stable")]
    )
    return f"{counted(len(wild), 'wild value')} ({listed(each, 3)})"


def wild_value_warnings(catchment: Catchment, treatment: str) -> tuple[str, ...]:
    if not wild_values(catchment.samples).any():
        return ()
    return (
        f"The samples hold {name_wild_values(catchment)}, far above the other results of the river, the station and "
        f"the month. {treatment} Check it against the laboratory's record.",
    )
