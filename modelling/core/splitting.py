"""Cutting long reaches into pieces, so that a model's level can vary along them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, counted, listed
from modelling.core.network.cutting import cut_lines
from modelling.core.network.river import RiverNetwork
from modelling.core.network.snapping import drawn_downstream, part_of_way_down
from modelling.core.network.tree import OUTLET

MOST_PIECES = 1_000_000


def split_reaches(catchment: Catchment, longest_km: float) -> Catchment:
    """Cut each longer reach into equal pieces: reach 7 becomes 7/1, 7/2 and so on, going downstream.

    A piece keeps its reach's flow and attributes. A station or gauge moves to the nearest piece of its reach.
    """
    network = catchment.network
    if not longest_km > 0 or (network.length_km / longest_km).sum() > MOST_PIECES:
        raise InputError(f"Reaches cannot be split at {longest_km:g} km. Give a greater length.")
    lines = drawn_downstream(network)
    is_long = network.length_km > longest_km
    is_whole = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
    pieces = np.where(is_long & is_whole, np.ceil(network.length_km / longest_km), 1).astype(np.intp)
    first = np.cumsum(pieces) - pieces
    reach = np.repeat(np.arange(len(network)), pieces)
    number = np.arange(len(reach)) - first[reach]

    cuts = reach[number > 0]
    cut, _ = cut_lines(lines, cuts, shapely.length(lines[cuts]) * number[number > 0] / pieces[cuts])
    ids = np.char.add(network.ids[reach], np.where(pieces[reach] > 1, np.char.mod("/%d", number + 1), "")).tolist()
    clashes = pd.Index(ids)[pd.Index(ids).duplicated()]
    if len(clashes):
        raise InputError(
            f"Splitting would make a second reach {listed(clashes)}. Rename the first in the network file."
        )
    below = np.where(network.downstream == OUTLET, OUTLET, first[network.downstream])
    downstream = np.where(number == pieces[reach] - 1, below[reach], np.arange(len(reach)) + 1)
    attributes = (
        network.attributes.iloc[reach].reset_index(drop=True) if len(network.attributes) else network.attributes
    )
    split = RiverNetwork(np.array(ids), downstream, network.flow[reach], cut, network.crs, attributes)

    def piece_of(old: Ints, points: Floats) -> Ints:
        along = part_of_way_down(lines[old], points)
        return first[old] + np.minimum((along * pieces[old]).astype(np.intp), pieces[old] - 1)

    moved = replace(catchment.stations, reach=piece_of(catchment.stations.reach, catchment.stations.points))
    gauges = tuple(
        replace(gauge, reach=int(piece_of(np.array([gauge.reach]), np.array([gauge.point]))[0]))
        for gauge in catchment.gauges
    )
    notes = [f"Split {counted(int((pieces > 1).sum()), 'reach', 'reaches')} into pieces of at most {longest_km:g} km."]
    if (is_long & ~is_whole).any():
        notes.append(f"Reach {listed(network.ids[is_long & ~is_whole])} is drawn in separate parts and was not split.")
    return replace(catchment, network=split, stations=moved, gauges=gauges, notes=(*catchment.notes, *notes))
