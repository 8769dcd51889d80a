"""Simple mixing: what a reach carries goes down the river unchanged, diluted by the water that joins it."""

from dataclasses import replace

import numpy as np

from modelling.analysis.what_if.comparison import Comparison
from modelling.analysis.what_if.period_map import PeriodMap
from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.errors import InputError
from modelling.core.network import tree
from modelling.core.network.distance import StreamDistances
from modelling.core.network.river import RiverNetwork


def way_down(network: RiverNetwork, reach: int) -> Ints:
    """This reach and each one below it, to the outlet."""
    path, below = [reach], network.downstream.tolist()
    while below[path[-1]] != tree.OUTLET:
        path.append(below[path[-1]])
    return np.array(path)


def tributary(network: RiverNetwork, mouth: int) -> Bools:
    """This reach and all that drain to it."""
    return StreamDistances(network).confluences.flows_to(np.arange(len(network)), np.array(mouth))


def inflow(network: RiverNetwork, flow: Floats) -> Floats:
    """The sum of the flows of the reaches that run into each."""
    inner = network.downstream != tree.OUTLET
    return np.bincount(network.downstream[inner], flow[inner], len(network)).astype(float)


def water_shares(network: RiverNetwork, path: Ints) -> Floats:
    """The part of each reach's water, along a way down, that came through the first. It is a ratio of flows.

    A reach that is given less flow than runs into it is taken to carry all that runs in.
    """
    carried = np.maximum(network.flow, inflow(network, network.flow))
    return np.cumprod(np.append(1.0, network.flow[path[:-1]] / carried[path[1:]]))


def fall_from_cut(percent: float, brought: Floats) -> Floats:
    """What a cut in some sources takes off a water, given what they bring to it: a concentration, or a share of one."""
    if not 0 <= percent <= 100:
        raise InputError(f"A cut lies between 0 and 100 per cent, and {percent} does not.")
    return percent / 100 * brought


def cut_tributary(before: PeriodMap, reach_id: object, percent: float) -> Comparison:
    """Lower the concentration on a reach and all above it, and take the same load off each reach below.

    The fall on a reach below is percent × the mouth's concentration × the mouth's share of the water. Where the map
    shows less than that load in the river, the rest is taken to be lost already, and stays lost from there down.
    The margin of the fall is that of the mouth's concentration: it does not cover the error of simple mixing itself.
    """
    network = before.catchment.network
    mouth = int(network.positions([reach_id])[0])
    above, path = tributary(network, mouth), way_down(network, mouth)
    shares = water_shares(network, path)[:, None]
    brought, unsure = np.zeros((2, *before.mean.shape))
    brought[above], unsure[above] = before.mean[above], before.margin[above]
    carried = np.fmin.accumulate(before.mean[path] / shares, axis=0)
    brought[path] = shares * np.where(np.isnan(before.mean[mouth]), np.nan, carried)
    unsure[path] = shares * before.margin[mouth]
    fall, margin = fall_from_cut(percent, brought), fall_from_cut(percent, unsure)
    own_margin = np.where(above[:, None], before.margin - margin, before.margin)
    far = before.far.copy()
    far[path] |= before.far[mouth]
    after = replace(before, mean=np.maximum(before.mean - fall, 0.0), margin=own_margin, far=far, fit=None)
    return Comparison(before, after, margin)
