"""Putting stations on reaches: by the reach that they name, by the user's choice, or on the nearest line."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from modelling.core.arrays import Bools, Ints
from modelling.core.errors import InputError, Question, counted, listed
from modelling.core.network.river import RiverNetwork
from modelling.core.network.snapping import metres_from_reach, nearest_reach, runners_up
from modelling.io.read.importing.columns import Mapped
from modelling.io.read.importing.corrections import UNPLACED, Corrections
from modelling.io.read.importing.ledger import REPAIRED, STATION, TO_CHECK, Ledger
from modelling.io.read.importing.network import ReadRiver
from modelling.io.read.importing.places import Locator

NAMED, MOVED, SNAPPED = "named in the file", "moved by you", "nearest line"
NO_PLACE, TOO_FAR, OUTSIDE = "has no place", "is too far from the river", "is outside the part that you kept"
ASTRAY = "is far off, so probably on a stream that is not mapped"
FAR_OFF = "far off; perhaps on an unmapped stream"
FAR_METRES, FAR_TIMES_USUAL = 250.0, 5.0
CLOSE_RATIO, CLOSE_METRES = 1.5, 10.0
LEAVE_THEM_OUT = {UNPLACED: "Leave those stations out"}


def place_stations(
    places: pd.DataFrame, tables: Sequence[Mapped], river: ReadRiver, corrections: Corrections, ledger: Ledger
) -> pd.DataFrame:
    """The places with `x` and `y` in the river's system, the `reach` (a position, or -1), `how` it was chosen, its
    distance in `metres`, the `runner_up` and its distance, any `doubt`, and any reason why it is `unusable`."""
    network, locator = river.network, Locator(river, corrections, ledger)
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
    points[~is_located & (reach >= 0)] = network.midpoints[reach[~is_located & (reach >= 0)]]
    lines = network.lines[reach[how == MOVED]]
    feet = shapely.line_interpolate_point(lines, shapely.line_locate_point(lines, shapely.points(points[how == MOVED])))
    points[how == MOVED] = shapely.get_coordinates(feet)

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
    placed = places.assign(x=points[:, 0], y=points[:, 1], reach=reach, how=how, metres=metres, unusable=unusable)
    return _with_doubts(placed, is_off, network, corrections.cap)


def _named_reaches(mapped: Mapped, places: pd.DataFrame, network: RiverNetwork) -> Ints:
    """Each station's reach, or -1 where none is named."""
    named, ids = places["reach"], pd.Index(network.ids)
    reach = ids.get_indexer(named)
    # Whole numbers come out of a table with gaps as "7.0".
    reach = np.where(reach < 0, ids.get_indexer(named.str.removesuffix(".0")), reach)
    is_unknown = (reach < 0) & (named != "").to_numpy()
    if is_unknown.any():  # a reach that was cut in pieces leaves the choice to the coordinates
        is_unknown &= ~(named + "_1").isin(ids).to_numpy() | places["x"].isna().to_numpy()
    if is_unknown.any():
        rows = mapped.among(places["row"][is_unknown])
        problem = "is not a reach of the network. Correct it, or leave it empty to snap."
        mapped.table.refuse(rows, mapped.columns["reach"], problem)
    return reach


def _with_doubts(placed: pd.DataFrame, is_off: Bools, network: RiverNetwork, cap: float) -> pd.DataFrame:
    metres, is_usable = placed["metres"].to_numpy(), (placed["unusable"] == "").to_numpy()
    second, second_metres = np.full(len(placed), -1), np.full(len(placed), np.nan)
    second[is_usable], second_metres[is_usable] = runners_up(
        network,
        placed[["x", "y"]].to_numpy()[is_usable],
        placed["reach"].to_numpy()[is_usable],
        np.maximum(min(cap, 5000.0), CLOSE_RATIO * metres[is_usable] + CLOSE_METRES),
    )
    is_snapped = is_usable & (placed["how"] == SNAPPED).to_numpy()
    doubts = {
        FAR_OFF: is_off,
        "another stream is nearly as close": second_metres < CLOSE_RATIO * metres + CLOSE_METRES,
    }
    doubt = np.select([rows & is_snapped for rows in doubts.values()], list(doubts), "")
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
    name = listed((tables[source].table.name for source in placed["source"].unique()), 1)
    moved = placed[placed["how"] == MOVED]
    ledger.add(
        name, REPAIRED, STATION, "moved by you", moved["station"], np.char.add("to ", network.ids[moved["reach"]])
    )
    for doubt, part in placed[placed["doubt"] != ""].groupby("doubt"):
        distances = [f"{row.metres:,.0f} m from reach {network.ids[row.reach]}" for row in part.itertuples()]
        ledger.add(name, TO_CHECK, STATION, str(doubt), part["station"], distances)
