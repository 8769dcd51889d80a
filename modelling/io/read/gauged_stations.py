"""Each station's samples with its flow, from a catchment or from files that hold no network."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from modelling.analysis.loads.reach_flow import NO_FLOW, NetworkFlow, ReachFlow
from modelling.core.catchment import Catchment, Samples
from modelling.core.errors import InputError
from modelling.core.gauges import Gauge
from modelling.core.units import Determinand
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import NO_COLUMN
from modelling.io.read.importing.flow.gauge_places import check_gauges_known, stations_of_gauge, where_is
from modelling.io.read.importing.flow.gauge_tables import UNNAMED

NO_GAUGE = (
    "No gauge has its id. Name its gauge with --gauge-at GAUGE=STATION, or give --network, so that flow can be scaled "
    "to it by drainage area."
)


@dataclass(frozen=True, eq=False)
class GaugedStations:
    """`flow_at` takes a station's id, and raises an `InputError` if it has no flow."""

    samples: dict[str, Samples]
    flow_at: Callable[[str], ReachFlow]
    determinand: Determinand
    simulated: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, catchment: Catchment) -> "GaugedStations":
        if not catchment.gauges:
            raise InputError(NO_FLOW)
        flows, stations = NetworkFlow(catchment), catchment.stations
        return cls(
            {str(one): own for one, own in zip(stations.ids, catchment.records, strict=True) if len(own)},
            lambda station: flows.at_station(stations.position(station)),
            catchment.determinand,
            catchment.simulated or any(gauge.simulated for gauge in catchment.gauges),
            catchment.notes,
            catchment.warnings,
        )

    @classmethod
    def without_network(cls, found: Import) -> "GaugedStations":
        """A station has the gauge that has its id or that the user names. One station and one gauge are a pair."""
        if found.results is None or not found.gauges:
            raise InputError("Loads need both samples and daily flow. Give --samples FILE and --flow FILE.")
        samples = {
            str(station): Samples(
                np.zeros(len(rows), dtype=np.intp),
                rows["time"].to_numpy().astype("datetime64[D]"),
                rows["value"].to_numpy(dtype=float),
                rows["censoring"].to_numpy(dtype=np.int8),
            )
            for station, rows in found.results.frame.groupby("station", sort=False)
        }
        check_gauges_known(found.gauges, found.corrections)
        served = {gauge: stations_of_gauge(gauge, list(samples), found.corrections) for gauge in found.gauges}
        if not any(served.values()):
            if len(samples) > 1 or len(served) > 1:
                first, *others = (where_is(gauge, dict.fromkeys(samples, ""), has_network=False) for gauge in served)
                raise first.together_with(others)
            served = {found.gauges[0]: list(samples)}
        gauges = {station: gauge for gauge, some in served.items() if NO_COLUMN not in some for station in some}
        return cls(
            samples,
            partial(_flow_among, gauges),
            found.results.determinand,
            found.results.are_simulated or any(gauge.simulated for gauge in gauges.values()),
            found.ledger.sentences,
            tuple(found.ledger.warnings),
        )


def _flow_among(gauges: dict[str, Gauge], station: str) -> ReachFlow:
    if station not in gauges:
        raise InputError(NO_GAUGE)
    gauge = gauges[station]
    return ReachFlow.at_gauge(replace(gauge, id=station, name=station) if gauge.id == UNNAMED else gauge)
