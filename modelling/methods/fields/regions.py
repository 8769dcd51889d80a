"""Dividing a large river into regions, since the work of a fit grows with the cube of its stations.

Each region has some stations of its own, and is fitted to those and to the nearest others. It maps the reaches that
are nearest to its own stations. docs/measurements.md has the error of this against one fit to all the stations.
"""

import numpy as np
from scipy.spatial import KDTree

from modelling.core.arrays import Ints
from modelling.core.catchment import Catchment

MOST_IN_ONE_REGION = 160
MOST_OWN_STATIONS, STATIONS_IN_A_REGION = 64, 100


def divide(catchment: Catchment) -> list[tuple[Ints, Ints]]:
    """Each region's reaches, and the stations that it is fitted to."""
    network, sampled = catchment.network, np.unique(catchment.samples.station)
    if len(sampled) <= MOST_IN_ONE_REGION:
        return [(np.arange(len(network)), sampled)]
    reach = catchment.stations.reach[sampled]
    points, groups, finished = network.midpoints[reach], [np.arange(len(sampled))], []
    while groups:
        group = groups.pop()
        if len(group) <= MOST_OWN_STATIONS:
            finished.append(group)
        else:
            groups += np.array_split(
                group[np.argsort(points[group, np.ptp(points[group], axis=0).argmax()], kind="stable")], 2
            )
    region = np.empty(len(sampled), dtype=np.intp)
    for number, group in enumerate(finished):
        region[group] = number
    of_reach = region[KDTree(points).query(network.midpoints)[1]]
    of_reach[reach] = region
    found = []
    for number in np.unique(of_reach):
        is_own = of_reach[reach] == number
        apart = np.where(is_own, -1.0, KDTree(points[region == number]).query(points)[0])
        nearest = np.argsort(apart, kind="stable")[: max(STATIONS_IN_A_REGION, is_own.sum() + 1)]
        found.append((np.flatnonzero(of_reach == number), np.sort(sampled[nearest])))
    return found
