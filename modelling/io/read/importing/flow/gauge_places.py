"""Putting gauges on reaches as stations are put, or at the stations that they serve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from modelling.analysis.loads.reach_flow import NetworkFlow
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, Question, listed
from modelling.core.gauges import Gauge
from modelling.io.read.importing.corrections import NO_COLUMN, UNPLACED, Corrections
from modelling.io.read.importing.flow.gauge_tables import GAUGE_IDS, FlowTable
from modelling.io.read.importing.for_display import DROPPED
from modelling.io.read.importing.ledger import GAUGE, LEFT_OUT, TO_CHECK, Ledger
from modelling.io.read.importing.river.network import ReadRiver
from modelling.io.read.importing.river.places import stated_places
from modelling.io.read.importing.river.stations import NO_PLACE, TOO_FAR, check_placed, place_stations, with_places
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.importing.tables.layouts import OWN
from modelling.io.read.importing.words.gauge_words import loose_id
from modelling.io.read.table import by_value

AT_A_STATION = "at a station"
LISTED_UNDER = (*GAUGE_IDS, "monitoring_location_id", "notation", "stationGuid", "stationReference", "code_site", "id")
RUNOFF_MM = (2.0, 10_000.0)  # a year: from a desert's to more than the wettest mountains'
MOST_STATIONS_OFFERED = 500


def gauge_ids(tables: Sequence[FlowTable]) -> set[str]:
    named = (found.flows.values() if found.ids is None else found.ids.unique() for found in tables)
    return {loose_id(gauge) for some in named for gauge in some}


def as_gauge_list(mapped: Mapped, gauges: set[str]) -> Mapped | None:
    """The rows of a table that say where these gauges are, whichever of its columns names them."""
    for column in filter(None, (mapped.columns.get("station"), *(mapped.table.find([name]) for name in LISTED_UNDER))):
        is_gauge = by_value(mapped.table.cells[column], lambda ids: ids.map(loose_id).isin(gauges))
        if is_gauge.any():
            name = mapped.table.find(["gauge_name", "label"])
            columns = ({"name": name} if name else {}) | mapped.columns | {"station": column}
            return replace(mapped, columns=columns).select(is_gauge)
    return None


def _own_places(found: FlowTable) -> Mapped | None:
    """A table of flow that says on its rows where its gauges are."""
    columns = {role: found.columns[role] for role in ("x", "y", "reach", "name") if role in found.columns}
    if not ("reach" in columns or {"x", "y"} <= set(columns)) or (found.ids is None and len(found.flows) != 1):
        return None
    heading, ids = (
        found.columns.get("gauge", "gauge"),
        next(iter(found.flows.values())) if found.ids is None else found.ids,
    )
    table = replace(found.table, cells=found.table.cells.assign(**{heading: ids}).astype({heading: str}))
    layout = OWN if found.layout == OWN.name else replace(OWN, signature=(heading,))
    return Mapped(table, layout, columns | {"station": heading}, tuple(table.cells.columns))


def stations_of_gauge(gauge: Gauge, stations: Sequence[str], corrections: Corrections) -> list[str]:
    """Those that the user named, or the one with the gauge's id. "none" leaves the gauge out."""
    told = [station for name, station in corrections.gauge_stations if loose_id(name) == loose_id(gauge.id)]
    if unknown := set(told) - {*stations, NO_COLUMN}:
        raise InputError(
            f"There is no station {listed(unknown)} to put gauge {gauge.id} at. Use one of: {listed(stations)}."
        )
    return told or [station for station in stations if loose_id(station) == loose_id(gauge.id)][:1]


def where_is(gauge: Gauge, stations: dict[str, str], has_network: bool) -> Question:
    """`stations` gives each id its name."""
    offered = list(stations.items())[:MOST_STATIONS_OFFERED]
    options = {
        f"{gauge.id}={one}": f"At station {one}" + f", {name}" * (name not in ("", one)) for one, name in offered
    }
    more = f", give --move {gauge.id}=REACH, or list its coordinates in the station file" if has_network else ""
    return Question(
        f"Nothing says where gauge {gauge.label} is. At which station is it?",
        f"Give --gauge-at {gauge.id}=STATION{more}. --gauge-at {gauge.id}={NO_COLUMN} leaves it out.",
        "gauge_stations",
        options | {f"{gauge.id}={NO_COLUMN}": "Leave the gauge out"},
    )


def check_gauges_known(gauges: Sequence[Gauge], corrections: Corrections) -> None:
    known = {loose_id(gauge.id) for gauge in gauges}
    if gauges and (unknown := [name for name, _ in corrections.gauge_stations if loose_id(name) not in known]):
        raise InputError(f"There is no gauge {listed(unknown)}. The gauges are: {listed(one.id for one in gauges)}.")


def place_gauges(
    gauges: Sequence[Gauge],
    flows: Sequence[FlowTable],
    lists: Sequence[Mapped],
    stations: pd.DataFrame,
    river: ReadRiver,
    corrections: Corrections,
    ledger: Ledger,
) -> tuple[list[Gauge], pd.DataFrame]:
    """The gauges that are on the river, and a row like a placed station's for each gauge.

    The user's word comes first, then the gauge's own place, then that of the station with its id.
    """
    check_gauges_known(gauges, corrections)
    usable = stations[stations["unusable"] == ""].set_index("station", drop=False)
    lost = dict(zip(stations["station"].map(loose_id), stations["unusable"], strict=True))
    own, rows = _placed_by_own_word(gauges, flows, lists, river, corrections, ledger), []
    for gauge in gauges:
        at = stations_of_gauge(gauge, list(usable.index), corrections)
        is_told = any(loose_id(name) == loose_id(gauge.id) for name, _ in corrections.gauge_stations)
        row = own.loc[gauge.id].to_dict()
        if NO_COLUMN in at or (gauge.id in corrections.drop_stations and gauge.id not in set(stations["station"])):
            row |= {"unusable": DROPPED, "doubt": ""}
        elif at and (row["unusable"] == NO_PLACE or (is_told and gauge.id not in dict(corrections.moves))):
            row = usable.loc[at[-1]].to_dict() | {"how": AT_A_STATION, "doubt": "", "name": row["name"]}
        elif row["unusable"] == NO_PLACE and loose_id(gauge.id) in lost:
            row["unusable"] = lost[loose_id(gauge.id)]
        elif row["unusable"] == NO_PLACE and UNPLACED not in corrections.leave_out:
            ledger.ask(where_is(gauge, dict(usable["name"]), has_network=True))
        rows.append(row | {"station": gauge.id, "name": row["name"] or gauge.name})
    placed, name = pd.DataFrame(rows), listed((found.table.name for found in flows), 1)
    for action, column in ((LEFT_OUT, "unusable"), (TO_CHECK, "doubt")):
        for why, some in placed[placed[column] != ""].groupby(column):
            ledger.add(name, action, GAUGE, str(why), some["station"])
    among_kept = np.cumsum(river.kept) - 1
    on_the_river = [
        replace(gauge, name=row["name"], reach=int(among_kept[row["reach"]]), point=(row["x"], row["y"]))
        for gauge, row in zip(gauges, rows, strict=True)
        if not row["unusable"]
    ]
    return on_the_river, placed


def _placed_by_own_word(
    gauges: Sequence[Gauge],
    flows: Sequence[FlowTable],
    lists: Sequence[Mapped],
    river: ReadRiver,
    corrections: Corrections,
    ledger: Ledger,
) -> pd.DataFrame:
    ids = {loose_id(gauge.id): gauge.id for gauge in gauges}
    listings = [
        found for mapped in lists if (found := as_gauge_list(with_places(mapped, river, corrections, ledger), set(ids)))
    ]
    tables = [*listings, *filter(None, map(_own_places, flows))]
    blank = {"x": np.nan, "y": np.nan, "reach": "", "name": "", "source": len(tables), "row": 0}
    stated = [stated_places([mapped], ledger).assign(source=source) for source, mapped in enumerate(tables)]
    places = pd.concat([*stated, pd.DataFrame({"station": list(ids.values())}).assign(**blank)])
    places["station"] = places["station"].map(loose_id).map(ids)
    places = places.dropna(subset="station").drop_duplicates("station").reset_index(drop=True)
    tables.append(Mapped(flows[0].table, OWN, {}, ()))
    placed = place_stations(places, tables, river, corrections, ledger)
    is_asked = (placed["unusable"] == TOO_FAR) & ~placed["station"].isin(
        [*corrections.drop_stations, *dict(corrections.gauge_stations)]
    )
    if is_asked.any():  # with a row that is not lost, since a river needs no gauge
        check_placed(pd.concat([placed[is_asked], placed[:1].assign(unusable="")]), tables, river.network, corrections)
    return placed.set_index("station", drop=False)


def unlikely_runoff(catchment: Catchment) -> list[str]:
    """A warning for each gauge whose flow does not fit the land above it, as when its unit or its reach is wrong."""
    area = NetworkFlow(catchment).area_km2 if catchment.gauges else None
    if area is None:
        return []
    return [
        f"The mean flow of gauge {gauge.label}, {np.nanmean(gauge.flow):.3g} m³/s, would be {mm:,.1f} mm a year "
        f"from the {area[gauge.reach]:,.0f} km² above it. Check the flow's unit and the gauge's reach."
        for gauge in catchment.gauges
        if area[gauge.reach] > 0
        and not RUNOFF_MM[0] <= (mm := np.nanmean(gauge.flow) * 31_557.6 / area[gauge.reach]) <= RUNOFF_MM[1]
    ]
