"""What the Compare page's lists offer for a data set."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from dashboard.wording import station_labels
from modelling import Catchment, InputError
from modelling.analysis.what_if.flow_weights import AS_READ, COLUMN, flow_options
from modelling.analysis.what_if.long_profile import rivers
from modelling.analysis.what_if.mixing import way_down
from modelling.analysis.what_if.period_map import whole_periods
from modelling.core.network import tree
from modelling.core.periods import KINDS

MOST_RIVERS, MAIN_TRIBUTARIES = 100, 20
FLOW_LABELS = {
    AS_READ: "As the network was read",
    "shreve": "Number of sources upstream",
    "length": "Length of river upstream",
    "equal": "Equal at every confluence",
}


@dataclass(frozen=True)
class ListOptions:
    """Labels by value. `dates` has the periods of each kind that the record holds, by their first month."""

    dates: dict[str, dict[str, str]]
    stations: dict[str, str]
    flows: dict[str, str]
    sources: dict[str, str]
    tributaries: dict[str, str]
    richest_tributary: str

    @classmethod
    def of(cls, catchment: Catchment) -> "ListOptions":
        network, stations = catchment.network, catchment.stations
        dates = {}
        for kind in KINDS:
            with suppress(InputError):
                periods = whole_periods(catchment, kind)
                dates[kind] = dict(zip(periods.starts.astype(str).tolist(), periods.labels, strict=True))
        flows = {key: FLOW_LABELS.get(key, f"Column {key.removeprefix(COLUMN)}") for key in flow_options(network)}

        sources, mouths, km = (part[:MOST_RIVERS] for part in rivers(network))
        to_outlet = tree.sum_to_outlet(network.downstream, network.length_km)
        on_river = [_stations_on(catchment, source, mouth) for source, mouth in zip(sources, mouths, strict=True)]
        past = [f", past {stations.names[found[-1]]}" if found else "" for found in on_river]
        by_source = {
            str(network.ids[source]): f"Reach {network.ids[source]}: {to_outlet[source]:.0f} km to the outlet{station}"
            for source, station in zip(sources, past, strict=True)
        }
        by_mouth = {
            str(network.ids[mouth]): f"Reach {network.ids[mouth]}: {length:.0f} km long{station}"
            for mouth, length, station in zip(mouths, km, past, strict=True)
        }
        level = [record.substituted.mean() if len(record) else 0.0 for record in catchment.records]
        richness = [
            level[found[-1]] if found and network.downstream[mouth] != tree.OUTLET else -1.0
            for mouth, found in zip(mouths[:MAIN_TRIBUTARIES], on_river, strict=False)
        ]
        return cls(
            dates, station_labels(catchment), flows, by_source, by_mouth, list(by_mouth)[int(np.argmax(richness))]
        )


def _stations_on(catchment: Catchment, source: int, mouth: int) -> list[int]:
    """A station of each monitored reach from the source down to the mouth."""
    station_at = {reach: station for station, reach in enumerate(catchment.stations.reach.tolist())}
    path = way_down(catchment.network, source).tolist()
    return [station_at[reach] for reach in path[: path.index(mouth) + 1] if reach in station_at]
