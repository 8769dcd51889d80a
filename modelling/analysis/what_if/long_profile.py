"""The way from a source to the outlet, with what lies along it."""

from dataclasses import dataclass

import numpy as np
import shapely

from modelling.analysis.what_if.mixing import tributary, way_down
from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment
from modelling.core.network import tree
from modelling.core.network.distance import StreamDistances
from modelling.core.network.river import RiverNetwork


@dataclass(frozen=True, eq=False)
class LongProfile:
    """Places are positions in the catchment, and distances are km from the source.

    `edges_km` holds the top of each reach and then the outlet. A tributary joins at `joins_km` with `joins_share` of
    the water that meets there.
    """

    reaches: Ints
    edges_km: Floats
    joins: Ints
    joins_km: Floats
    joins_share: Floats
    stations: Ints
    stations_km: Floats


def long_profile(catchment: Catchment, reach_id: object) -> LongProfile:
    """Through this reach, from the furthest source above it. A source is its own."""
    network, stations = catchment.network, catchment.stations
    above = np.flatnonzero(tributary(network, int(network.positions([reach_id])[0])))
    path = way_down(network, int(above[np.argmax(StreamDistances(network).confluences.top[above])]))
    edges = np.append(0.0, np.cumsum(network.length_km[path]))
    place = np.full(len(network) + 1, -1)  # the last is for an outlet's -1
    place[path] = np.arange(len(path))
    joins = np.flatnonzero((place[network.downstream] >= 0) & (place[:-1] < 0))
    joins = joins[np.argsort(place[network.downstream[joins]], kind="stable")]
    on_path = np.flatnonzero(place[stations.reach] >= 0)
    reach = stations.reach[on_path]
    along = shapely.line_locate_point(network.lines[reach], shapely.points(stations.points[on_path])) / 1000
    km = edges[place[reach]] + np.where(_runs_uphill(network, reach), network.length_km[reach] - along, along)
    order = np.argsort(km, kind="stable")
    joins_km = edges[place[network.downstream[joins]]]
    return LongProfile(path, edges, joins, joins_km, network.flow_share[joins], on_path[order], km[order])


def _runs_uphill(network: RiverNetwork, reaches: Ints) -> np.ndarray:
    """Whether each line was drawn from its lower end, judged by the reach below or, at an outlet, one above."""
    above = np.arange(len(network) + 1)
    above[network.downstream] = np.arange(len(network))
    is_outlet = network.downstream[reaches] == tree.OUTLET
    neighbour = network.lines[np.where(is_outlet, above[reaches], network.downstream[reaches])]
    start, end = (
        shapely.distance(shapely.line_interpolate_point(network.lines[reaches], part, normalized=True), neighbour)
        for part in (0.0, 1.0)
    )
    return np.where(is_outlet, end < start, start < end)


def rivers(network: RiverNetwork) -> tuple[Ints, Ints, Floats]:
    """The network cut into rivers, longest first: each one's source, its mouth and its km.

    At a confluence the river with the furthest source goes on, and the others end.
    """
    source, km = np.arange(len(network)), network.length_km.copy()
    goes_on = np.zeros(len(network), dtype=bool)
    longest_in = np.full(len(network), -1)
    for reach in np.concatenate(tree.levels(network.downstream)).tolist():
        if (main := longest_in[reach]) >= 0:
            source[reach], km[reach], goes_on[main] = source[main], km[reach] + km[main], True
        below = network.downstream[reach]
        if below != tree.OUTLET and (longest_in[below] < 0 or km[reach] > km[longest_in[below]]):
            longest_in[below] = reach
    mouths = np.flatnonzero(~goes_on)
    mouths = mouths[np.argsort(-km[mouths], kind="stable")]
    return source[mouths], mouths, km[mouths]
