"""The daily flow of any reach: that of a gauge, scaled by the ratio of their drainage areas."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.analysis.designation.drained_area import drained_area
from modelling.core.arrays import Dates, Floats
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError
from modelling.core.gauges import Gauge, days_from
from modelling.core.network import tree

NO_FLOW = "These data hold no daily flow. Add a gauge's daily flow on the Data page, or give --flow."
NO_AREA = "the network has no usable column of drainage area"
SAFE_RATIOS = (0.5, 1.5)  # the range in which the drainage-area ratio method is usually trusted
ENOUGH_COVER = 0.8  # of the samples that the longest record covers


@dataclass(frozen=True, eq=False)
class ReachFlow:
    """A gauge's record as it stands for a reach. `source` says so in a sentence, which belongs beside any result.

    `ratio` is the reach's drainage area over the gauge's. It is None where the areas are unknown: the gauge then
    tells wet days from dry ones, which is enough to normalise concentrations, but it gives no flow and no load.
    """

    gauge: Gauge
    ratio: float | None
    source: str
    warnings: tuple[str, ...] = ()

    @classmethod
    def at_gauge(cls, gauge: Gauge) -> "ReachFlow":
        return cls(gauge, 1.0, f"Flow is that measured at gauge {gauge.label}.")

    @property
    def days(self) -> Dates:
        return self.gauge.days

    @property
    def m3_s(self) -> Floats:
        """The flow on each of the `days`, with NaN in gaps, and throughout if there is no `ratio`."""
        return self.gauge.flow * (np.nan if self.ratio is None else self.ratio)

    def mean(self, first: np.datetime64, last: np.datetime64) -> float | None:
        """The mean flow from one day or month to another, or None if under half of those days have a flow."""
        days = days_from(first, last)
        flow = self.gauge.on(days)
        if self.ratio is None or not len(days) or np.isfinite(flow).mean() < 0.5:
            return None
        return float(np.nanmean(flow) * self.ratio)


@dataclass(frozen=True, eq=False)
class NetworkFlow:
    """The flow of a catchment's reaches. Keep one to ask about many, since finding the areas takes a moment."""

    catchment: Catchment

    @cached_property
    def area_km2(self) -> Floats | None:
        """The whole area that drains to each reach, if the network gives it."""
        network = self.catchment.network
        own = drained_area(network).own_km2
        return None if own is None else tree.sum_from_sources(network.downstream, own)

    def at_station(self, station: int) -> ReachFlow:
        """`station` is a position. Of several gauges on its reach, one with the station's id is its own."""
        stations = self.catchment.stations
        dates, reach = self.catchment.records[station].dates, int(stations.reach[station])
        own = [gauge for gauge in self._covering(dates) if (gauge.id, gauge.reach) == (stations.ids[station], reach)]
        return ReachFlow.at_gauge(own[0]) if own else self.on_reach(reach, dates)

    def on_reach(self, reach: int, dates: Dates | None = None) -> ReachFlow:
        """`reach` is a position. Only gauges that cover the `dates` are used, by default those of all the samples.

        The gauge is the one most alike in size that shares water with the reach, or failing that the nearest.
        """
        gauges = self._covering(self.catchment.samples.dates if dates is None else dates)
        network, area = self.catchment.network, self.area_km2
        size = network.flow if area is None else np.maximum(area, 1e-9)
        is_here = np.arange(len(network)) == reach
        is_connected = tree.sum_to_outlet(network.downstream, is_here.astype(float)) > 0
        is_connected |= tree.sum_from_sources(network.downstream, is_here) > 0

        def remoteness(gauge: Gauge) -> tuple[int, float]:
            if is_connected[gauge.reach]:
                return int(gauge.reach != reach), abs(np.log(size[reach] / size[gauge.reach]))
            return 2, float(np.hypot(*(network.midpoints[reach] - network.midpoints[gauge.reach])))

        gauge = min(gauges, key=remoteness)
        if gauge.reach == reach:
            return ReachFlow.at_gauge(gauge)
        doubts = [] if is_connected[gauge.reach] else [f"Gauge {gauge.label} is on another stream."]
        if area is None or not min(area[reach], area[gauge.reach]) > 0:
            why = NO_AREA if area is None else "the drainage area here or at the gauge is zero"
            source = (
                f"Gauge {gauge.label} tells wet days from dry ones here. Since {why}, its flow cannot be scaled to "
                "this reach, and no flow or load is given."
            )
            return ReachFlow(gauge, None, source, tuple(doubts))
        ratio = float(area[reach] / area[gauge.reach])
        source = (
            f"Flow is not measured here. It is that of gauge {gauge.label}, scaled by drainage area: "
            f"{_km2(area[reach])} here and {_km2(area[gauge.reach])} at the gauge."
        )
        if not SAFE_RATIOS[0] <= ratio <= SAFE_RATIOS[1]:
            doubts.append("The gauge drains an area of a very different size, so flows and loads here are rough.")
        return ReachFlow(gauge, ratio, source, tuple(doubts))

    def _covering(self, dates: Dates) -> list[Gauge]:
        gauges = self.catchment.gauges
        if not gauges:
            raise InputError(NO_FLOW)
        covered = [np.isfinite(gauge.on(dates)).sum() for gauge in gauges]
        return [gauge for gauge, count in zip(gauges, covered, strict=True) if count >= ENOUGH_COVER * max(covered)]


def _km2(area: float) -> str:
    return f"{area:,.0f} km²" if area >= 10 else f"{area:.2g} km²"
