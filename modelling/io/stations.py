"""Reading stations and placing them on the network, by reach id or by snapping."""

import numpy as np
import pandas as pd
from pyproj import CRS

from modelling.arrays import Floats, Ints
from modelling.catchment import Stations
from modelling.errors import InputError, counted, listed
from modelling.io.samples import STATION_NAMES
from modelling.io.table import Table
from modelling.network.river import RiverNetwork, reproject
from modelling.network.snapping import metres_from_reach, nearest_reach

REACH_NAMES = ("reach_id", "rid", "reach")
NAME_NAMES = ("station_name", "name", "site_name")
DEGREE_NAMES = (("lon", "longitude", "long", "lng"), ("lat", "latitude"))
GRID_NAMES = (("x", "easting"), ("y", "northing"))
SNAP_METRES = 2000.0


def read_stations(table: Table, network: RiverNetwork, grid: CRS, snap_metres: float, notes: list[str]) -> Stations:
    """Stations from a station file, or from samples that carry their place. `grid` is the system of x and y."""
    id_column = table.require(STATION_NAMES, "the station ids")
    reach_column = table.find(REACH_NAMES)
    axes, crs = _axes(table, grid)
    if reach_column is None and not axes:
        raise InputError(
            f"{table.name}: no column says where the stations are. Give a station file with 'station_id' and either "
            f"'reach_id', 'lon' and 'lat', or 'x' and 'y'. The columns are: {listed(table.cells.columns, 12)}."
        )
    table = _one_row_each(table, id_column, [*([reach_column] if reach_column else []), *axes])
    ids = table.identifiers(id_column)
    points = _points(table, axes, crs, network)
    reach = _named_reaches(table, reach_column, network)
    located, named = np.isfinite(points).all(axis=1), reach >= 0
    if (~located & ~named).any():
        table.refuse(~located & ~named, id_column, "has neither a reach id nor coordinates. Fill in one of them.")
    if (~named).any():
        reach[~named] = nearest_reach(network, points[~named])
    points[~located] = network.midpoints[reach[~located]]

    metres = metres_from_reach(network, points, reach)
    far = metres > snap_metres
    if far.any():
        first = int(np.argmax(far))
        which = "its reach" if named[first] else "the nearest reach,"
        table.refuse(
            far,
            id_column,
            f"lies {metres[first] / 1000:,.1f} km from {which} {network.ids[reach[first]]}. Check its place and that "
            f"this is the right network, or allow more than {snap_metres:,.0f} m with --snap-distance.",
        )
    if (~named).any():
        furthest = int(np.argmax(np.where(named, -1.0, metres)))
        notes.append(
            f"Snapped {counted(int((~named).sum()), 'station')} to the nearest reach: a median of "
            f"{np.median(metres[~named]):,.0f} m, and at most {metres[furthest]:,.0f} m ({ids[furthest]})."
        )
    name_column = table.find(NAME_NAMES)
    names = table.texts(name_column) if name_column else ids
    return Stations(ids, np.where(names == "", ids, names), reach, points)


def _axes(table: Table, grid: CRS) -> tuple[list[str], CRS]:
    for names, crs in ((DEGREE_NAMES, CRS("EPSG:4326")), (GRID_NAMES, grid)):
        across, up = (table.find(axis) for axis in names)
        if across and up:
            return [across, up], crs
    return [], grid


def _one_row_each(table: Table, id_column: str, place_columns: list[str]) -> Table:
    table = table.select(~table.cells.duplicated([id_column, *place_columns]).to_numpy())
    moved = table.cells.duplicated(id_column)
    if moved.any():
        table.refuse(moved, id_column, "has another place on an earlier line. Give each station one place.")
    return table


def _points(table: Table, axes: list[str], crs: CRS, network: RiverNetwork) -> Floats:
    if not axes:
        return np.full((len(table.cells), 2), np.nan)
    given = np.column_stack([table.numbers(axis) for axis in axes])
    points = reproject(given, crs, network.crs)
    impossible = np.isfinite(given.sum(axis=1)) & ~np.isfinite(points.sum(axis=1))
    if impossible.any():
        table.refuse(impossible, axes[0], f"is not a place in {crs.name}. Give 'lon' and 'lat' in degrees.")
    return points


def _named_reaches(table: Table, column: str | None, network: RiverNetwork) -> Ints:
    """Each station's reach, or -1 where none is named."""
    if column is None:
        return np.full(len(table.cells), -1)
    named = table.texts(column)
    ids = pd.Index(network.ids)
    reach = ids.get_indexer(named)
    # Whole numbers come out of a table with gaps as "7.0".
    reach = np.where(reach < 0, ids.get_indexer(np.array([text.removesuffix(".0") for text in named])), reach)
    unknown = (reach < 0) & (named != "")
    if unknown.any():
        table.refuse(unknown, column, "is not a reach of the network. Correct it, or leave it empty to snap.")
    return reach
