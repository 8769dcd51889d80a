"""The water that the land of each reach adds to the river over a period."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from modelling.analysis.designation.drained_area import DrainedArea
from modelling.analysis.loads.reach_flow import ReachFlow
from modelling.analysis.what_if.mixing import inflow
from modelling.core.arrays import Dates, Floats, Ints, ratio
from modelling.core.catchment import Catchment
from modelling.core.dates import month_of
from modelling.core.errors import listed
from modelling.core.gauges import Gauge, days_from
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork

UNGAUGED = -1
MOST_UNEVEN = 4.0  # the runoff between two gauges over that of all the land above the lower, or the reverse
EQUAL_RUNOFF = "With no flow to go on, the shares assume equal runoff: every km² gives the same water."
BY_LENGTH = (
    "The network gives no drainage area, so the shares assume equal runoff to every km of river. That is rough where "
    "streams are sparse, as on chalk."
)
BY_WEIGHTS = "The network gives no drainage area, so in place of equal runoff its flow weights share out the water."


@dataclass(frozen=True, eq=False)
class Water:
    """`own` is each reach's water: in m³/s if it `is_gauged`, and otherwise only in proportion.

    `gauge` numbers the first gauge at or below each reach. `by_month` weights the months of a mean concentration.
    `assumption` says where all this comes from, and belongs beside any result.
    """

    own: Floats
    gauge: Ints
    by_month: Floats
    assumption: str
    is_gauged: bool = False
    warnings: tuple[str, ...] = ()


def water_of(catchment: Catchment, area: DrainedArea, months: Dates) -> Water:
    network = catchment.network
    own, assumption = _in_proportion(network, area)
    plain = Water(own, np.full(len(network), UNGAUGED), np.ones(len(months)), assumption)
    if not catchment.gauges:
        return plain
    flows = {gauge: ReachFlow.at_gauge(gauge).mean(months[0], months[-1]) or 0.0 for gauge in catchment.gauges}
    by_reach = {gauge.reach: gauge for gauge, flow in flows.items() if flow > 0 and gauge.reach >= 0}
    if not by_reach:
        return replace(plain, warnings=("No gauge has a flow on half of this period's days, so no loads are given.",))
    if area.own_km2 is None:
        return replace(plain, warnings=("Without drainage areas the gauges cannot be used, so no loads are given.",))
    return _gauged(network, own, {gauge: flows[gauge] for _, gauge in sorted(by_reach.items())}, months)


def _in_proportion(network: RiverNetwork, area: DrainedArea) -> tuple[Floats, str]:
    if area.own_km2 is not None:
        own, assumption = area.own_km2, EQUAL_RUNOFF
    else:
        own, assumption = network.flow - inflow(network, network.flow), BY_WEIGHTS
        if np.mean(own[~tree.is_source(network.downstream)] > 0) < 0.5:  # a count of sources, or no sum at all
            own, assumption = network.length_km, BY_LENGTH
    return np.maximum(own, 1e-9 * max(own.max(), 1e-9)), assumption


def _gauged(network: RiverNetwork, km2: Floats, flows: dict[Gauge, float], months: Dates) -> Water:
    """The land between gauges gives the difference of their flows. Other land has the runoff of all gauged land."""
    gauges, flow = list(flows), np.array(list(flows.values()))
    reach = np.array([gauge.reach for gauge in gauges])
    zone = tree.bridged(network.downstream, np.isin(np.arange(len(network)), reach))
    below = np.append(zone, UNGAUGED)[network.downstream[reach]]
    own_km2 = np.bincount(zone[zone >= 0], km2[zone >= 0]).astype(float)
    whole_km2 = tree.sum_from_sources(below, own_km2)
    found = ratio(flow - tree.sum_of_inflows(below, flow), own_km2, 0.0)
    runoff = np.clip(found, flow / whole_km2 / MOST_UNEVEN, flow / whole_km2 * MOST_UNEVEN)
    elsewhere = flow[below < 0].sum() / whole_km2[below < 0].sum()
    odd = [gauge.label for gauge, is_odd in zip(gauges, runoff != found, strict=True) if is_odd]
    warning = (
        f"The flow at gauge {listed(odd, 3)} does not fit the gauges above it, as where water is taken out. The land "
        "between them was given a likelier runoff, so loads from there down are rough."
    )
    largest = gauges[int(np.argmax(whole_km2))]
    assumption = (
        f"Flow comes from gauge {listed((gauge.label for gauge in gauges), 3)}, and is shared out by drainage area. A "
        "load is the mean flow times the mean concentration, with each month weighted by its flow."
    )
    own = km2 * np.append(runoff, elsewhere)[zone]
    return Water(own, zone, _monthly_flow(largest, months), assumption, True, (warning,) * bool(odd))


def _monthly_flow(gauge: Gauge, months: Dates) -> Floats:
    """A month with no flow on record takes that of the same month in the other years."""
    days = days_from(months[0], months[-1])
    flow = pd.Series(gauge.on(days)).groupby(month_of(days).astype(np.intp)).mean()
    return flow.fillna(flow.groupby(flow.index % 12).transform("mean")).fillna(flow.mean()).to_numpy()
