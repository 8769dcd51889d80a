"""Each reach's verdict: its stations' where they can be judged, and otherwise the model's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from modelling.analysis.assessment.measured import FAILS, PASSES
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY, LIKELY_FAILS, LIKELY_PASSES, NO_ESTIMATE
from modelling.analysis.assessment.rules import Rule
from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment
from modelling.core.network import tree

MEASURED, MODELLED = "measured", "modelled"
TAKEN = ("station_id", "statistic", "class", "outcome", "change", "thin_baseline")  # from the deciding station


def deciding_stations(catchment: Catchment, rule: Rule, stations: pd.DataFrame) -> Ints:
    """The station that decides each reach that has a judged one: one that fails, and then the one that is worst."""
    judged = np.flatnonzero(stations.outcome.isin([FAILS, PASSES]))
    worse = stations.statistic.to_numpy()[judged] * (-1 if rule.main.is_lower_bound else 1)
    worst_first = judged[np.lexsort((-worse, stations.outcome.to_numpy()[judged] != FAILS))]
    return worst_first[np.unique(catchment.stations.reach[worst_first], return_index=True)[1]]


def with_verdicts(
    catchment: Catchment, rule: Rule, stations: pd.DataFrame, modelled: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """The table of reaches, from the model's figures and the stations' outcomes.

    A measured reach has its deciding station's statistic, class and change, and a chance of 0 or 1. Its ranges remain
    those of another station on the reach, widened to hold what was measured.
    """
    network, deciding = catchment.network, deciding_stations(catchment, rule, stations)
    reach, own = catchment.stations.reach[deciding], {name: stations[name].to_numpy()[deciding] for name in TAKEN}
    columns = {name: column.copy() for name, column in modelled.items()}

    def put(name: str, ends: str, values: Floats) -> None:
        where, values = reach[np.isfinite(values)], values[np.isfinite(values)]
        columns[name][where] = values
        for end, further in ((f"{ends}lower_90", np.minimum), (f"{ends}upper_90", np.maximum)):
            columns[end][where] = further(columns[end][where], values)

    def at_measured(values: np.ndarray, elsewhere: object) -> np.ndarray:
        found = np.full(len(network), elsewhere, values.dtype)
        found[reach] = values
        return found

    put("estimate", "", own["statistic"])
    put("change", "change_", own["change"])
    columns["class"][reach], columns["p_fail"][reach] = own["class"], own["outcome"] == FAILS
    chance, is_measured = columns["p_fail"], np.isin(np.arange(len(network)), reach)
    is_failing, far, is_thin = chance >= LIKELY, columns.pop("far_from_data"), columns.pop("thin_baseline")
    has_own_change = at_measured(np.isfinite(own["change"]), False)
    # On a reach that passes, a station with too few samples to be judged may still have measured too much.
    is_passing = (stations.outcome == PASSES).to_numpy()
    looks_failing = ~is_passing & rule.main.is_met(stations.statistic.to_numpy())
    disagrees = np.where(is_failing[catchment.stations.reach], is_passing, looks_failing)
    columns |= {
        "verdict": np.select(
            [is_failing, chance > 1 - LIKELY + 1e-9, chance >= 0], [LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES], NO_ESTIMATE
        ),
        "drains_to_failing": tree.sum_to_outlet(network.downstream, is_failing.astype(float)) > 0,
        "far_from_data": far & ~is_measured,
        "basis": np.select([is_measured, chance >= 0], [MEASURED, MODELLED], ""),
        "decided_by": at_measured(own["station_id"], ""),
        "stations_disagree": is_measured & np.isin(np.arange(len(network)), catchment.stations.reach[disagrees]),
        "drains_to_failing_station": tree.sum_to_outlet(network.downstream, (is_measured & is_failing).astype(float))
        > 0,
        "thin_baseline": np.where(has_own_change, at_measured(own["thin_baseline"], False), is_thin),
        "unfinished": np.full(len(network), stations.unfinished.any()),
    }
    return pd.DataFrame({"reach_id": network.ids, "length_km": network.length_km} | columns)
