"""Which reach flows into which: by downstream ids, by node ids, or by the lines alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from modelling.core.arrays import Bools, Floats, Ints, Texts
from modelling.core.errors import InputError, Question, listed
from modelling.core.network import contact, noding, tree
from modelling.core.network.outlets import Drainage, find_drainage
from modelling.core.network.river import RiverNetwork
from modelling.core.network.snapping import is_drawn_upstream, turned
from modelling.core.network.tree import OUTLET
from modelling.io.read.files import File
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.ledger import FEATURE, LEFT_OUT, REACH, REPAIRED, TO_CHECK, Ledger
from modelling.io.read.importing.river import network_columns
from modelling.io.read.importing.river.features import Features
from modelling.io.read.importing.river.link_checks import check_links, without_stray_parts
from modelling.io.read.importing.river.link_columns import OUTLET_MARKS, positions_in
from modelling.io.read.layers import as_ids
from modelling.io.read.ssn import ssn_downstream

TURNED = "drawn upstream, and turned"
# An outlet in doubt is asked about when it decides this much of the course of a basin that is this much of the river.
COURSE_IN_DOUBT, BASIN_THAT_MATTERS = 0.4, 0.05
MOST_OFFERED = 8


@dataclass(frozen=True, eq=False)
class Linked:
    """The reaches, drawn downstream. `part` is each one's share of the feature that it was cut from.

    `possible_outlets` are the ids of reaches that may be an outlet, where that is in doubt.
    """

    reaches: Features
    downstream: Ints
    is_cut: Bools
    part: Floats | float = 1.0
    possible_outlets: tuple[str, ...] = ()
    question: Question | None = None


def link_by_ids(features: Features, net_files: Sequence[File], corrections: Corrections, ledger: Ledger) -> Linked:
    columns, name = features.columns, features.name
    marks = pd.DataFrame({"id": features.ids})
    if marks.duplicated().any():
        is_copy = marks.assign(line=shapely.to_wkb(shapely.normalize(features.lines))).duplicated().to_numpy()
        features = features.without(is_copy, "a copy of another", ledger)
    ids = features.ids
    if pd.Index(ids).has_duplicates:
        repeated = listed(pd.unique(ids[pd.Index(ids).duplicated()]))
        raise InputError(f"{name}: reach id {repeated} is used twice. Give every reach its own id.")
    downstream = _pointed_at(features, ledger) if columns.downstream else ssn_downstream(net_files, ids)
    downstream[_positions(name, ids, corrections.outlets)] = OUTLET
    if cycle := tree.find_cycle(downstream):
        route = " → ".join([*ids[cycle[:10]], *(["…"] if len(cycle) > 10 else []), ids[cycle[0]]])
        raise Question(
            f"{name}: the network has a cycle, through reaches {route}, so their water never leaves. "
            "Is one of them an outlet?",
            "Name it with --outlet, or correct one of their downstream ids.",
            "outlets",
            {reach: f"Reach {reach}" for reach in ids[cycle[:MOST_OFFERED]].tolist()},
        )

    keep = np.ones(len(ids), dtype=bool)
    for rows, reason in network_columns.not_rivers(features.table):
        ledger.add(name, LEFT_OUT, FEATURE, reason, ids[rows & keep])
        keep &= ~rows
        downstream[np.append(rows, False)[downstream]] = OUTLET
    ledger.add(
        name,
        LEFT_OUT,
        FEATURE,
        "no line; the reaches above it flow into the one below",
        ids[features.has_no_line & keep],
    )
    keep &= ~features.has_no_line
    if not keep.any():
        raise InputError(f"{name}: no river line is left. Give a layer of river lines.")
    network = RiverNetwork(ids, downstream, np.ones(len(ids)), features.lines, features.crs).select(keep)
    reaches = without_stray_parts(features.take(keep), network.downstream, ledger)
    is_upstream = is_drawn_upstream(network, reaches.lines)
    ledger.add(name, REPAIRED, REACH, TURNED, network.ids[is_upstream])
    ledger.add(name, TO_CHECK, REACH, "no length, but kept as a link", network.ids[network.length_km == 0])
    reaches = replace(reaches, lines=turned(reaches.lines, is_upstream))
    check_links(reaches, network.downstream, ledger)
    return Linked(reaches, network.downstream, network_columns.is_minor_channel(reaches.table))


def _pointed_at(features: Features, ledger: Ledger) -> Ints:
    columns, name = features.columns, features.name
    keys, below = (as_ids(features.table[column]) for column in (columns.key, columns.downstream))
    downstream = positions_in(keys, below)
    if columns.downstream in columns.guessed:
        ledger.notes.append(
            f"Reaches are linked by '{columns.downstream}', whose values are those of '{columns.key}' on the next line."
        )
    is_clipped = (downstream == OUTLET) & ~np.isin(below, OUTLET_MARKS)
    if is_clipped.mean() > 0.5 and is_clipped.sum() > 3:
        raise Question(
            f"{name}: most of '{columns.downstream}' is not in '{columns.key}', such as {below[is_clipped][0]}. Should "
            "the lines be linked where they meet?",
            f"Point to the right columns, or use --downstream-column {network_columns.GEOMETRY}.",
            "downstream_column",
            network_columns.BY_GEOMETRY,
        )
    reason = "flows into a reach that is not in the file, so taken as an outlet"
    ledger.add(name, REPAIRED, REACH, reason, features.ids[is_clipped], np.char.add("into ", below[is_clipped]))
    is_own = downstream == np.arange(len(keys))
    ledger.add(name, REPAIRED, REACH, "flows into itself, so taken as an outlet", features.ids[is_own])
    return np.where(is_own, OUTLET, downstream)


def link_by_ends(features: Features, corrections: Corrections, ledger: Ledger) -> Linked:
    features = features.without(features.has_no_line, "without a line", ledger)
    is_left = np.ones(len(features.ids), dtype=bool)
    for rows, reason in network_columns.not_rivers(features.table):
        features, is_left = features.without(rows[is_left], reason, ledger), is_left & ~rows
    nodes = [as_ids(features.table[column]) for column in features.columns.nodes or ()]
    part: Floats | float = 1.0
    is_by_nodes = bool(nodes) and all((named != "").all() for named in nodes)
    if is_by_nodes:
        ledger.notes.append(f"Reaches are linked by their nodes: {listed(features.columns.nodes or ())}.")
        reaches, ends = _at_nodes(features, np.column_stack(nodes), ledger)
    else:
        reaches, ends, part = _where_they_meet(without_stray_parts(features, None, ledger), corrections.gap, ledger)
    table, is_marked = reaches.table, network_columns.is_marked_upstream(reaches.table)
    # Nodes need not run the way that the lines are drawn.
    is_against_nodes = is_by_nodes and contact.fit_of_nodes(contact.tips_of(reaches.lines), ends)[2]
    is_turned = is_marked != is_against_nodes
    lines = turned(reaches.lines, is_turned)
    drainage = find_drainage(
        lines,
        np.where(is_marked[:, None], ends[:, ::-1], ends),
        flow=network_columns.numbers_in(table, reaches.columns.flow),
        fall=np.where(is_turned, -reaches.fall, reaches.fall),
        is_minor=network_columns.is_minor_channel(table) | network_columns.is_canal(table),
        outlets=_positions(reaches.name, reaches.ids, corrections.outlets),
    )
    is_upstream = drainage.is_drawn_upstream != is_marked
    if is_by_nodes:
        reaches = without_stray_parts(reaches, drainage.downstream, ledger)
        network = RiverNetwork(reaches.ids, drainage.downstream, np.ones(len(lines)), reaches.lines, reaches.crs)
        is_upstream = is_drawn_upstream(network, reaches.lines)
    reaches = replace(reaches, lines=turned(reaches.lines, is_upstream))
    if is_by_nodes:
        check_links(reaches, drainage.downstream, ledger)
    is_repaired = is_upstream | (drainage.is_drawn_upstream != is_marked)
    ledger.add(reaches.name, REPAIRED, REACH, TURNED, reaches.ids[is_repaired])
    return Linked(reaches, drainage.downstream, drainage.is_cut, part, *_doubts(reaches, drainage, ledger))


def _at_nodes(features: Features, named: Texts, ledger: Ledger) -> tuple[Features, Ints]:
    ends = pd.factorize(named.ravel())[0].reshape(-1, 2)
    # Some tools give every outlet the same mark in place of a node.
    is_mouth = np.isin(named[:, 1], OUTLET_MARKS) & ~np.isin(ends[:, 1], ends[:, 0])
    if is_mouth.sum() > 1:
        ends[is_mouth, 1] = ends.max() + 1 + np.arange(is_mouth.sum())
        ends = pd.factorize(ends.ravel())[0].reshape(-1, 2)
    is_copy = noding.is_repeat(features.lines) & pd.DataFrame(np.sort(ends)).duplicated().to_numpy()
    features = features.without(is_copy, "a copy of another", ledger)
    return replace(features, ids=_distinct(features.ids)), ends[~is_copy]


def _where_they_meet(features: Features, gap: float | None, ledger: Ledger) -> tuple[Features, Ints, Floats]:
    name, whole_metres = features.name, shapely.length(features.lines)
    lines, feature = noding.single_lines(features.lines)
    parts = replace(features.take(feature), lines=lines)
    for unwanted, reason in (
        (lambda lines: shapely.length(lines) <= noding.SAME_POINT, "of no length"),
        (noding.is_repeat, "a copy of another"),
    ):
        rows = unwanted(parts.lines)
        parts, feature = parts.without(rows, reason, ledger), feature[~rows]
    gap = noding.usual_gap(parts.lines) if gap is None else gap
    joined = noding.join_lines(parts.lines, gap)
    ledger.notes.append(f"Reaches are linked where their lines meet, across gaps of up to {gap:,.0f} m.")
    widths = [f"{metres:.1f} m" for metres in joined.gaps.values()]
    ledger.add(name, REPAIRED, REACH, "joined across a gap", parts.ids[list(joined.gaps)], widths)
    ledger.add(name, REPAIRED, REACH, "cut where another line ends on it", parts.ids[np.bincount(joined.origin) > 1])
    reaches = replace(parts.take(joined.origin), lines=joined.lines, ids=_distinct(parts.ids[joined.origin]))
    if (reaches.ids != parts.ids[joined.origin]).any():
        ledger.notes.append("Where one id covers several reaches they are numbered: 7 becomes 7_1, 7_2 and so on.")
    return reaches, joined.ends, shapely.length(joined.lines) / whole_metres[feature[joined.origin]]


def _distinct(ids: Texts) -> Texts:
    texts = pd.Series(ids)
    while (is_shared := texts.duplicated(keep=False)).any():
        texts = texts.mask(is_shared, texts + "_" + (texts.groupby(texts).cumcount() + 1).astype(str))
    return texts.to_numpy(dtype=str)


def _positions(name: str, ids: Texts, outlets: Sequence[str]) -> Ints:
    found = pd.Index(ids).get_indexer(list(outlets))
    if (found < 0).any():
        raise InputError(f"{name} has no reach {listed(np.array(outlets)[found < 0])} to be an outlet. Correct the id.")
    return found


def _doubts(reaches: Features, drainage: Drainage, ledger: Ledger) -> tuple[tuple[str, ...], Question | None]:
    basin, ids = tree.basins(drainage.downstream), reaches.ids
    outlets = drainage.rivalled
    metres = shapely.length(reaches.lines)
    size = (np.bincount(basin, metres) / metres.sum())[basin[outlets]]
    is_grave = (drainage.rival_shares > COURSE_IN_DOUBT) & (size > BASIN_THAT_MATTERS)
    reason = "taken as an outlet, but the lines leave that in doubt"
    ledger.add(reaches.name, TO_CHECK, REACH, reason, ids[np.unique(outlets)])
    possible = tuple(ids[np.union1d(outlets, drainage.rivals)].tolist())
    if (size > BASIN_THAT_MATTERS).any():
        where = listed(ids[np.unique(outlets[size > BASIN_THAT_MATTERS])])
        ledger.warnings.append(f"Reach {where} was taken as an outlet, but the lines leave that in doubt. Check it.")
    if not is_grave.any():
        return possible, None
    outlet = outlets[np.argmax(size * is_grave)]
    rivals = drainage.rivals[outlets == outlet][np.argsort(-drainage.rival_shares[outlets == outlet])]
    offered = ids[[outlet, *rivals[rivals != outlet][: MOST_OFFERED - 1]]].tolist()
    others = f"it could be {listed(offered[1:])}" if offered[1:] else "the lines do not show at which end"
    return possible, Question(
        f"{reaches.name}: the lines do not show which way this river runs. Which reach is its outlet? "
        f"The likeliest is {offered[0]}, but {others}.",
        "Name it with --outlet, or click it on the dashboard's Data page.",
        "outlets",
        {reach: f"Reach {reach}" for reach in offered},
    )
