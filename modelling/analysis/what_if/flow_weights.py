"""Other ways to share the flow at confluences."""

from dataclasses import replace

import numpy as np
import pandas as pd

from modelling.analysis.what_if.mixing import inflow, tributary, water_shares, way_down
from modelling.core.arrays import Floats
from modelling.core.errors import InputError, check_choice
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork

AS_READ = "as read"
LEAST_FACTOR, MOST_FACTOR = 0.01, 100.0
COLUMN = "column:"


def flow_options(network: RiverNetwork) -> dict[str, Floats]:
    """The network's own flows, three stand-ins, and each other column of its file that adds up downstream."""
    found = {
        AS_READ: network.flow,
        "shreve": tree.shreve_order(network.downstream),
        "length": tree.sum_from_sources(network.downstream, np.maximum(network.length_km, 1e-6)),
        "equal": np.ones(len(network)),
    }
    for name, column in network.attributes.select_dtypes("number").items():
        values = pd.Series(column).to_numpy(dtype=float, na_value=np.nan)
        if (np.isfinite(values) & (values > 0)).all() and not np.array_equal(values, network.flow):
            joined = inflow(network, values)
            if joined.any() and np.mean(values[joined > 0] >= 0.9 * joined[joined > 0]) > 0.9:
                found[f"{COLUMN}{name}"] = values
    return found


def with_flows(network: RiverNetwork, flows: str) -> RiverNetwork:
    options = flow_options(network)
    check_choice("kind of flow weight", flows, tuple(options))
    return replace(network, flow=options[flows])


def with_tributary_flow(network: RiverNetwork, reach_id: str, factor: float) -> RiverNetwork:
    """Multiply the flow on a reach and all above it. The reaches below gain or lose the same water."""
    if not LEAST_FACTOR <= factor <= MOST_FACTOR:
        raise InputError(f"A flow can be multiplied by {LEAST_FACTOR:g} to {MOST_FACTOR:g}, and not by {factor:g}.")
    mouth = int(network.positions([reach_id])[0])
    share, path = tributary(network, mouth).astype(float), way_down(network, mouth)
    share[path] = water_shares(network, path)
    return replace(network, flow=network.flow * (1 + (factor - 1) * share))
