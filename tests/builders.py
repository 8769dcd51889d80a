"""Small made-up inputs for tests."""

from dataclasses import replace
from functools import cache

import numpy as np
import shapely

from modelling.core.catchment import Catchment, Samples, Stations
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork
from modelling.simulation.catchment import simulate_catchment
from modelling.simulation.terrain import FICTIONAL_PLACE


def random_forest(rng, size):
    """Downstream positions in no particular order, with chains, many-way confluences and several basins."""
    parent = np.array([rng.integers(max(0, i - 4), i) if i and rng.random() > 0.06 else -1 for i in range(size)])
    order = rng.permutation(size)
    position = np.append(np.argsort(order), -1)
    return position[parent[order]]


def forest_network(rng, size):
    """A random forest with straight lines that join up, and flows that add."""
    downstream = random_forest(rng, size)
    steps = rng.uniform(500, 4000, (size, 1)) * np.array([[np.cos(a), np.sin(a)] for a in rng.uniform(0, 3, size)])
    tops = tree.sum_to_outlet(downstream, steps)
    lines = shapely.linestrings(np.stack([tops, tops - steps], axis=1))
    flow = tree.sum_from_sources(downstream, rng.uniform(1, 5, size))
    return RiverNetwork(np.arange(1, size + 1).astype(str), downstream, flow, lines, FICTIONAL_PLACE)


@cache
def small_simulation(seed=0, reaches=40, stations=16, samples=900):
    return simulate_catchment(reaches=reaches, stations=stations, samples=samples, seed=seed)


def with_values(catchment, values, **more):
    return replace(catchment, samples=replace(catchment.samples, values=np.asarray(values, dtype=float), **more))


def monitored(network, reaches, dates, values=None):
    """A station on each of these reaches, sampled on every date."""
    reaches, dates = np.asarray(reaches), np.asarray(dates, dtype="datetime64[D]")
    ids = np.array([f"S{number}" for number in range(len(reaches))])
    station = np.repeat(np.arange(len(reaches)), len(dates))
    values = np.ones(len(station)) if values is None else np.ravel(values)
    samples = Samples(station, np.tile(dates, len(reaches)), values, np.zeros(len(station), dtype=np.int8))
    return Catchment("Test", network, Stations(ids, ids, reaches, network.midpoints[reaches]), samples, simulated=True)


def path_to_outlet(network, reach):
    path = [reach]
    while network.downstream[path[-1]] >= 0:
        path.append(network.downstream[path[-1]])
    return path


def walked_separation(network, one, other):
    """Km between midpoints and the tail-up weight, by walking downstream; the weight is 0 if no water is shared."""
    for upper, lower in ((one, other), (other, one)):
        path = path_to_outlet(network, upper)
        if lower in path:
            way = path[: path.index(lower) + 1]
            km = network.length_km[way].sum() - network.length_km[[upper, lower]].sum() / 2
            return km, np.sqrt(network.flow_share[way[:-1]].prod())
    return np.inf, 0.0
