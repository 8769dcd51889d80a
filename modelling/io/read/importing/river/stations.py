"""Putting stations on reaches: by the reach that they name, by the user's choice, or on the nearest line."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from modelling.core.arrays import Bools, Ints
from modelling.core.catchment import Catchment, Stations
from modelling.core.errors import InputError, Question, counted, listed
from modelling.core.network.river import RiverNetwork, reproject
from modelling.core.network.snapping import metres_from_reach, nearest_reach, runners_up
from modelling.io.read.importing.corrections import SNAP_METRES, UNPLACED, Corrections
from modelling.io.read.importing.ledger import REPAIRED, STATION, TO_CHECK, Ledger
from modelling.io.read.importing.river.link_checks import distance_text
from modelling.io.read.importing.river.network import ReadRiver
from modelling.io.read.importing.river.place_columns import with_coordinates
from modelling.io.read.importing.river.places import DEGREES, Ground, Locator
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.numbers import is_missing

NAMED, MOVED, SNAPPED = "named in the file", "moved by you", "nearest line"
NO_PLACE, TOO_FAR, OUTSIDE = "has no place", "is too far from the river", "is outside the part that you kept"
ASTRAY = "is far off, so probably on a stream that is not mapped"
FAR_OFF = "far off; perhaps on an unmapped stream"
ELSEWHERE = "put on a reach far from where it was surveyed"
FAR_METRES, FAR_TIMES_USUAL = 250.0, 5.0
ELSEWHERE_METRES = 500.0  # further from its reach than from the nearest
CLOSE_RATIO, CLOSE_METRES = 1.5, 10.0
LEAVE_THEM_OUT = {UNPLACED: "Leave those stations out"}


def with_places(mapped: Mapped, river: ReadRiver, corrections: Corrections, ledger: Ledger) -> Mapped:
    """The table with the columns that say where its stations are, whatever their headings."""
    if mapped.table.name in river.reach_columns:
        column = river.reach_columns[mapped.table.name]
        others = {role: name for role, name in mapped.columns.items() if role != "reach"}
        mapped = replace(mapped, columns=others | ({"reach": column} if column else {}))
    return with_coordinates(mapped, _ground(river, corrections), corrections, ledger.notes)


def _ground(river: ReadRiver, corrections: Corrections) -> Ground:
    return Ground(river.network.lines, river.network.crs, river.grid, corrections)


def place_stations(
    places: pd.DataFrame, tables: Sequence[Mapped], river: ReadRiver, corrections: Corrections, ledger: Ledger
) -> pd.DataFrame:
    """The places with `x` and `y` in the river's system, the `reach` (a position, or -1), `how` it was chosen, its
    distance in `metres`, the `runner_up` and its distance, any `doubt`, and any reason why it is `unusable`.

    `lost_sign` names the coordinate of a far station that would be near with the other sign.
    """
    network, ground = river.network, _ground(river, corrections)
    locator = Locator(ground, corrections, ledger)
    points, reach = np.full((len(places), 2), np.nan), np.full(len(places), -1)
    for source, part in places.groupby("source"):
        points[part.index] = locator.points(tables[source], part)
        reach[part.index] = _named_reaches(tables[source], part, network)
    how = np.where(reach >= 0, NAMED, SNAPPED).astype(object)
    is_located = np.isfinite(points[:, 0])

    moves = dict(corrections.moves)
    moved = pd.Index(places["station"]).get_indexer(list(moves))
    reach[moved[moved >= 0]], how[moved[moved >= 0]] = network.positions(moves.values())[moved >= 0], MOVED
    reach[is_located & (reach < 0)] = nearest_reach(network, points[is_located & (reach < 0)])
    middles = shapely.line_interpolate_point(network.lines[reach[~is_located & (reach >= 0)]], 0.5, normalized=True)
    points[~is_located & (reach >= 0)] = shapely.get_coordinates(middles)

    metres = np.full(len(places), np.nan)
    metres[reach >= 0] = metres_from_reach(network, points[reach >= 0], reach[reach >= 0])
    is_far = (metres > corrections.cap) & (how != MOVED)
    is_snapped = (how == SNAPPED) & (reach >= 0) & ~is_far
    usual = np.median(metres[is_snapped]) if is_snapped.any() else 0.0
    is_off = is_snapped & (metres > max(FAR_METRES, FAR_TIMES_USUAL * usual))
    # An agency also samples streams that are not on the map. Put on the nearest line, a few can spoil all of it.
    is_agency = np.array([mapped.layout.is_agency for mapped in tables])[places["source"]]
    is_astray = is_off & is_agency & (corrections.snap_distance is None)
    unusable = np.select([reach < 0, is_far, is_astray, ~river.kept[reach]], [NO_PLACE, TOO_FAR, ASTRAY, OUTSIDE], "")
    is_elsewhere = (how != SNAPPED) & (metres > ELSEWHERE_METRES)
    if is_elsewhere.any():  # on a coarse map every station is some way off, and the nearest line is often not its own
        nearest = np.minimum(ground.metres(points, ground.crs), SNAP_METRES)
        allowed = np.maximum(ELSEWHERE_METRES, FAR_TIMES_USUAL * np.median(nearest[is_located]))
        is_elsewhere &= (metres > nearest + allowed) | ((how == MOVED) & (metres > SNAP_METRES))
    lost_sign = np.full(len(places), "", dtype=object)
    if (suspect := is_far | is_off | is_elsewhere).any():
        lost_sign[suspect] = ground.lost_signs(places[["x", "y"]].to_numpy(dtype=float)[suspect], metres[suspect])
    placed = places.assign(
        x=points[:, 0], y=points[:, 1], reach=reach, how=how, metres=metres, unusable=unusable, lost_sign=lost_sign
    )
    return _with_doubts(placed, is_off, is_elsewhere, network, corrections.cap)


def stations_of(placed: pd.DataFrame, river: ReadRiver) -> Stations:
    """Models take a station that the user moved to be on its new reach, since its coordinates may be the fault."""
    ids, names = (placed[column].to_numpy(dtype=str) for column in ("station", "name"))
    reach, surveyed = placed["reach"].to_numpy(), placed[["x", "y"]].to_numpy()
    points, is_moved = surveyed.copy(), (placed["how"] == MOVED).to_numpy()
    lines = river.network.lines[reach[is_moved]]
    feet = shapely.line_interpolate_point(lines, shapely.line_locate_point(lines, shapely.points(points[is_moved])))
    points[is_moved] = shapely.get_coordinates(feet)
    among_kept = (np.cumsum(river.kept) - 1)[reach]
    return Stations(ids, np.where(names == "", ids, names), among_kept, points, surveyed if is_moved.any() else None)


def as_surveyed(catchment: Catchment, table: pd.DataFrame) -> Stations:
    """A stored catchment's stations, with the places of those that were moved taken from its `station_table`."""
    stations, moved = catchment.stations, table[(table["placed_by"] == MOVED) & (table["metres"] > 0)]
    moved = moved[moved["station_id"].isin(stations.ids) & np.isfinite(moved["lon"] + moved["lat"])]
    if not len(moved):
        return stations
    surveyed, rows = stations.points.copy(), pd.Index(stations.ids).get_indexer(moved["station_id"])
    surveyed[rows] = reproject(moved[["lon", "lat"]].to_numpy(), DEGREES, catchment.network.crs)
    return replace(stations, before_moving=surveyed)


def _named_reaches(mapped: Mapped, places: pd.DataFrame, network: RiverNetwork) -> Ints:
    """Each station's reach, or -1 where none is named."""
    named, ids = places["reach"], pd.Index(network.ids)
    reach = ids.get_indexer(named)
    # Whole numbers come out of a table with gaps as "7.0".
    reach = np.where(reach < 0, ids.get_indexer(named.str.removesuffix(".0")), reach)
    is_unknown = (reach < 0) & ~is_missing(named)
    if is_unknown.any():  # a spreadsheet drops leading zeros
        bare = pd.Series(ids.str.lstrip("0")).drop_duplicates(keep=False)
        found = np.append(bare.index, -1)[pd.Index(bare).get_indexer(named.str.lstrip("0"))]
        reach = np.where(is_unknown, found, reach)
        is_unknown &= reach < 0
    if is_unknown.any():  # a reach that was cut in pieces leaves the choice to the coordinates
        is_unknown &= ~(named + "_1").isin(ids).to_numpy() | places["x"].isna().to_numpy()
    if is_unknown.any():
        rows = mapped.among(places["row"][is_unknown])
        problem = f"is not a reach of the network, such as {ids[0]}. Correct it, or leave it empty to snap."
        if (named[is_unknown] + "_1").isin(ids).all():
            problem = "is a line that makes several reaches, numbered _1, _2 and so on. Name one, or give coordinates."
        mapped.table.refuse(rows, mapped.columns["reach"], problem)
    return reach


def _with_doubts(
    placed: pd.DataFrame, is_off: Bools, is_elsewhere: Bools, network: RiverNetwork, cap: float
) -> pd.DataFrame:
    metres, is_usable = placed["metres"].to_numpy(), (placed["unusable"] == "").to_numpy()
    second, second_metres = np.full(len(placed), -1), np.full(len(placed), np.nan)
    second[is_usable], second_metres[is_usable] = runners_up(
        network,
        placed[["x", "y"]].to_numpy()[is_usable],
        placed["reach"].to_numpy()[is_usable],
        np.maximum(min(cap, 5000.0), CLOSE_RATIO * np.minimum(metres[is_usable], cap) + CLOSE_METRES),
    )
    is_snapped = is_usable & (placed["how"] == SNAPPED).to_numpy()
    doubts = {
        FAR_OFF: is_off,
        "another stream is nearly as close": second_metres < CLOSE_RATIO * metres + CLOSE_METRES,
    }
    doubt = np.select([rows & is_snapped for rows in doubts.values()], list(doubts), "")
    doubt = np.where(is_elsewhere & is_usable, ELSEWHERE, doubt)
    return placed.assign(runner_up=second, runner_up_metres=second_metres, doubt=doubt)


def check_placed(
    placed: pd.DataFrame, tables: Sequence[Mapped], network: RiverNetwork, corrections: Corrections
) -> None:
    """An agency's download covers more than one river. The user's own stations are meant to be on this one."""
    is_lost = placed["unusable"].isin([NO_PLACE, TOO_FAR])
    for source, lost in placed[is_lost].groupby("source"):
        mapped, first = tables[source], lost.iloc[0]
        if first["unusable"] == NO_PLACE:
            problem = "has neither a reach id nor usable coordinates. Fill in one of them."
        elif first["lost_sign"]:
            problem = (
                f"lies {first['metres'] / 1000:,.1f} km from the river, but would be beside it if its "
                f"{first['lost_sign']} had the other sign. Has a minus sign been lost? West and south are negative."
            )
        else:
            which = "its reach" if first["how"] == NAMED else "the nearest reach,"
            problem = (
                f"lies {first['metres'] / 1000:,.1f} km from {which} {network.ids[first['reach']]}. Check its place "
                f"and that this is the right network, or allow more than {corrections.cap:,.0f} m."
            )
        message = mapped.table.fault(mapped.among(lost["row"]), mapped.columns["station"], problem)
        if is_lost.all():
            raise InputError(f"{message} No station is beside this river.")
        if not (mapped.layout.is_agency or UNPLACED in corrections.leave_out):
            how = f"See --snap-distance and --move, or give --leave-out {UNPLACED}."
            raise Question(message, how, "leave_out", LEAVE_THEM_OUT)


def report_placing(placed: pd.DataFrame, tables: Sequence[Mapped], network: RiverNetwork, ledger: Ledger) -> None:
    snapped = placed[placed["how"] == SNAPPED]
    if len(snapped):
        furthest = snapped.loc[snapped["metres"].idxmax()]
        ledger.notes.append(
            f"Snapped {counted(len(snapped), 'station')} to the nearest reach: a median of "
            f"{snapped['metres'].median():,.0f} m, and at most {furthest['metres']:,.0f} m ({furthest['station']})."
        )
    if len(off := placed["station"][placed["doubt"] == FAR_OFF]):
        ledger.warnings.append(
            f"Station {listed(off)} is unusually far from the river. A station of another stream can spoil the whole "
            "map: check it on the Data page."
        )
    for row in placed[placed["lost_sign"] != ""].head(3).itertuples():
        ledger.warnings.append(
            f"Station {row.station} would be beside the river if its {row.lost_sign} had the other sign. Has a minus "
            "sign been lost?"
        )
    if len(elsewhere := placed[placed["doubt"] == ELSEWHERE].sort_values("metres", ascending=False)):
        each = (
            f"Station {row.station} is on reach {network.ids[row.reach]}, {distance_text(row.metres)} from where it "
            "was surveyed."
            for row in elsewhere.head(3).itertuples()
        )
        more = f" The import report lists {len(elsewhere) - 3:,} more." if len(elsewhere) > 3 else ""
        ledger.warnings.append(f"{' '.join(each)}{more} Check the reach and the coordinates.")
    name = listed((tables[source].table.name for source in placed["source"].unique()), 1)
    moved = placed[placed["how"] == MOVED]
    ledger.add(
        name, REPAIRED, STATION, "moved by you", moved["station"], np.char.add("to ", network.ids[moved["reach"]])
    )
    for doubt, part in placed[placed["doubt"] != ""].groupby("doubt"):
        distances = [f"{row.metres:,.0f} m from reach {network.ids[row.reach]}" for row in part.itertuples()]
        ledger.add(name, TO_CHECK, STATION, str(doubt), part["station"], distances)
