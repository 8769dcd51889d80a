"""From a layer of lines to a river network with a flow on every reach."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.errors import InputError, Question
from modelling.core.network import flows, tree
from modelling.core.network.river import RiverNetwork
from modelling.io.read.files import File
from modelling.io.read.importing.corrections import LARGEST, Corrections
from modelling.io.read.importing.ledger import LEFT_OUT, REACH, REPAIRED, Ledger
from modelling.io.read.importing.river.features import Features, read_features, river_layer
from modelling.io.read.importing.river.flow_columns import accumulating_column
from modelling.io.read.importing.river.linking import Linked, link_by_ends, link_by_ids
from modelling.io.read.importing.river.network_columns import SHREVE, NetworkColumns, numbers_in, own_part
from modelling.io.read.importing.river.reach_names import with_stations_ids
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.layers import Layer

EARTH_RADIUS, MOST_STRETCH = 6_371_000.0, 0.01
MOST_SHRINKING = 0.2


@dataclass(frozen=True, eq=False)
class ReadRiver:
    """The whole network, and which of its reaches are `kept`. `grid` is the file's own coordinate system.

    `reach_columns` gives, by a table's name, the column in which its stations name their reaches, or None.
    """

    name: str
    network: RiverNetwork
    kept: Bools
    grid: CRS
    columns: NetworkColumns
    possible_outlets: tuple[str, ...]
    question: Question | None
    reach_columns: dict[str, str | None]


def read_river(
    layers: Sequence[Layer],
    net_files: Sequence[File],
    stations: Sequence[Mapped],
    corrections: Corrections,
    ledger: Ledger,
) -> ReadRiver:
    """`net_files` are the netID*.dat files of a .ssn folder. `stations` are the tables that may name its reaches."""
    features = read_features(river_layer(layers, corrections.layer, ledger), layers, corrections, ledger)
    reach_columns: dict[str, str | None] = {}
    if not net_files:  # which name the reaches by their own ids
        features, reach_columns = with_stations_ids(features, stations, corrections, ledger)
    if features.columns.downstream or (net_files and not corrections.downstream_column):
        linked = link_by_ids(features, net_files, corrections, ledger)
    else:
        linked = link_by_ends(features, corrections, ledger)
    linked = replace(linked, reaches=_with_flow_column(linked, corrections, ledger))
    reaches = linked.reaches
    if reaches.columns.reach in reaches.columns.guessed:
        ledger.notes.append(f"Reach ids come from the column '{reaches.columns.reach}'.")
    unused = {reaches.row_key} - {reaches.columns.reach, reaches.columns.key, None}
    reason = "a side channel, cut off at its top so that no water counts twice"
    ledger.add(reaches.name, REPAIRED, REACH, reason, reaches.ids[linked.is_cut])
    network = RiverNetwork(
        reaches.ids,
        linked.downstream,
        _flow(linked, ledger),
        reaches.lines,
        reaches.crs,
        reaches.table.drop(columns=list(unused)),
    )
    kept = _kept(reaches.name, network, corrections)
    ledger.add(reaches.name, LEFT_OUT, REACH, "outside the part of the river that you kept", network.ids[~kept])
    _check_stretch(network.lines[kept], ledger)
    return ReadRiver(
        reaches.name,
        network,
        kept,
        reaches.grid,
        reaches.columns,
        linked.possible_outlets,
        linked.question,
        reach_columns,
    )


def _with_flow_column(linked: Linked, corrections: Corrections, ledger: Ledger) -> Features:
    """A column that adds up downstream is looked for where no heading names one, or the one named does not grow."""
    reaches, columns = linked.reaches, linked.reaches.columns
    if corrections.flow_column or linked.question:
        return reaches
    if columns.flow and _shrinking(numbers_in(reaches.table, columns.flow), linked.downstream) <= MOST_SHRINKING:
        return reaches
    taken = {columns.reach, columns.key, columns.downstream, reaches.row_key, *(columns.nodes or ())}
    table = reaches.table[[column for column in reaches.table if column not in taken]]
    metres = shapely.length(reaches.lines)
    found = accumulating_column(reaches.name, table, linked.downstream, linked.is_cut, metres, ledger.notes)
    return (
        replace(reaches, columns=replace(columns, flow=found, guessed=(*columns.guessed, found))) if found else reaches
    )


def _shrinking(flow: Floats, downstream: Ints) -> float:
    """The part of the reaches whose flow is more than that of the next."""
    inner = downstream != tree.OUTLET
    return float(np.mean(flow[inner] > flow[downstream[inner]])) if inner.any() else 0.0


def _flow(linked: Linked, ledger: Ledger) -> Floats:
    reaches, downstream, column = linked.reaches, linked.downstream, linked.reaches.columns.flow
    flow = numbers_in(reaches.table, column)
    if column is None or not (flow > 0).any():
        ledger.notes.append("Flow shares come from Shreve order, the number of sources upstream.")
        return flows.sources_above(downstream, linked.is_cut)
    why = ", whose values add up downstream" if column in reaches.columns.guessed else ""
    ledger.notes.append(f"Flow shares come from the column '{column}'{why}.")
    reason = f"'{column}' is missing or zero, and was estimated from the reaches above or from the length"
    ledger.add(reaches.name, REPAIRED, REACH, reason, reaches.ids[~(flow > 0)])
    if not (flow > 0).all():
        flow = flows.filled(downstream, flow, shapely.length(reaches.lines))
    if (shrinking := _shrinking(flow, downstream)) > MOST_SHRINKING:
        ledger.notes.append(
            f"'{column}' falls going downstream on {shrinking:.0%} of the reaches. It should be the total from "
            f"upstream, not the reach's own part: check it, or use --flow-column {SHREVE}."
        )
    if not linked.is_cut.any():
        return flow
    own = own_part(reaches.table, column)
    return flows.without_braids(downstream, linked.is_cut, flow, None if own is None else own * linked.part)


def _check_stretch(lines: NDArray[np.object_], ledger: Ledger) -> None:
    """At an angle c from its centre, the equidistant projection stretches lines by up to c / sin c."""
    bounds = np.abs(shapely.bounds(lines))
    angle = np.hypot(*np.maximum(bounds[:, :2], bounds[:, 2:]).T).max() / EARTH_RADIUS
    stretch = 1 / np.sinc(min(angle / np.pi, 0.99)) - 1
    if stretch > MOST_STRETCH:
        ledger.warnings.append(
            f"The network's file covers so much of the globe that lengths may be up to {stretch:.0%} too long. "
            "Cut it down to your region in a GIS."
        )


def _kept(name: str, network: RiverNetwork, corrections: Corrections) -> Bools:
    kept = np.ones(len(network), dtype=bool)
    if corrections.keep_basin == LARGEST:
        kept &= network.basin == np.argmax(np.bincount(network.basin, network.length_km))
    elif corrections.keep_basin:
        kept &= network.basin == network.basin[network.positions([corrections.keep_basin])]
    if corrections.keep_upstream_of:
        is_foot = np.arange(len(network)) == network.positions([corrections.keep_upstream_of])
        kept &= tree.sum_to_outlet(network.downstream, is_foot) > 0
    if not kept.any():
        raise InputError(
            f"{name}: reach {corrections.keep_upstream_of} is not in the basin to keep. Choose one or the other."
        )
    return kept
