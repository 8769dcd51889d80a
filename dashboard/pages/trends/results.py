"""What only the Trends page needs. The trends themselves are in dashboard/results, since the report has them too."""

import numpy as np

from dashboard.runtime import cached, get_catchment
from modelling.core.network import tree


@cached
def sub_catchments(dataset: str) -> list[tuple[str, str, int]]:
    """Each monitored reach with a station's name and the number of stations on and above it, largest first."""
    catchment = get_catchment(dataset)
    network, stations = catchment.network, catchment.stations
    above = tree.sum_from_sources(network.downstream, np.bincount(stations.reach, minlength=len(network)).astype(float))
    found = [
        (str(network.ids[reach]), str(stations.names[first]), int(above[reach]))
        for reach, first in zip(*np.unique(stations.reach, return_index=True), strict=True)
    ]
    return sorted(found, key=lambda area: -area[2])
