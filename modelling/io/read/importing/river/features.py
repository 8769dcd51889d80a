"""A layer's river lines in metres, without what is no river."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from modelling.core.arrays import Bools, Floats, Ints, Texts
from modelling.core.column_names import find_column, plain_name
from modelling.core.errors import InputError, Question, listed
from modelling.core.network.river import reproject
from modelling.core.network.snapping import whole_lines
from modelling.io.read.importing.corrections import Corrections, crs_from
from modelling.io.read.importing.ledger import FEATURE, LEFT_OUT, Ledger
from modelling.io.read.importing.river.network_columns import NetworkColumns, network_columns, not_rivers
from modelling.io.read.layers import Layer, as_ids

RIVER_LAYERS = (
    *("edges", "networknhdflowline", "nhdflowlinenetwork", "nhdflowline", "nhdplusflowline", "rivernetl"),
    *("watercourselink", "tronconhydrographique.*"),
)
NHD_TABLE, NHD_KEY = "NHDPlusFlowlineVAA", "NHDPlusID"
LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)


@dataclass(frozen=True, eq=False)
class Features:
    """`lines` are flat and in `crs`, and None where a feature has none. `grid` is the file's own system.

    `fall` is the height of a line's start less that of its end. `row_key` is the column of `table` that holds the
    file's own key to its rows, such as a GeoPackage's "fid".
    """

    name: str
    ids: Texts
    lines: NDArray[np.object_]
    fall: Floats
    table: pd.DataFrame
    columns: NetworkColumns
    crs: CRS
    grid: CRS
    row_key: str | None = None

    def take(self, rows: Bools | Ints) -> "Features":
        table = self.table.iloc[rows].reset_index(drop=True)
        return replace(self, ids=self.ids[rows], lines=self.lines[rows], fall=self.fall[rows], table=table)

    def without(self, rows: Bools, reason: str, ledger: Ledger) -> "Features":
        ledger.add(self.name, LEFT_OUT, FEATURE, reason, self.ids[rows])
        if rows.all():
            raise InputError(f"{self.name}: no river line is left; all are {reason}. Give a layer of river lines.")
        return self.take(~rows) if rows.any() else self

    @property
    def has_no_line(self) -> Bools:
        return shapely.is_missing(self.lines)


def river_layer(layers: Sequence[Layer], wanted: str | None, ledger: Ledger) -> Layer:
    lines = [layer for layer in layers if layer.may_hold("LineString")]
    if not lines:
        raise InputError(
            f"{listed({layer.file.name for layer in layers})}: there are no lines. Give a layer of rivers."
        )
    if wanted:
        found = [layer for layer in lines if wanted.casefold() in (layer.name.casefold(), layer.label.casefold())]
    else:
        names = [plain_name(layer.name).replace("_", "") for layer in lines]
        known = next((known for known in RIVER_LAYERS if any(re.fullmatch(known, name) for name in names)), ".*")
        found = [layer for layer, name in zip(lines, names, strict=True) if re.fullmatch(known, name)]
    if len(found) != 1:
        raise Question(
            f"Which layer is the river? There are: {listed((layer.label for layer in lines), 10)}.",
            "Name it with --layer.",
            "layer",
            {layer.label: layer.label for layer in lines},
        )
    if len(lines) > 1:
        ledger.notes.append(f"The river is {found[0].label}. The other layers of lines were not read.")
    return found[0]


def read_features(layer: Layer, layers: Sequence[Layer], corrections: Corrections, ledger: Ledger) -> Features:
    frame = layer.read(ledger.notes, with_row_key=True)
    grid = crs_from(corrections.network_crs) or frame.crs
    if grid is None or not (grid.is_geographic or grid.is_projected):
        raise _which_system(f"{layer.label}: the file does not say which coordinate system it uses.")
    geometry, table = frame.geometry.to_numpy().copy(), _attributes(frame, layer, layers, ledger)
    is_shape = ~np.isin(shapely.get_type_id(geometry), (*LINE_TYPES, -1)) & ~shapely.is_empty(geometry)
    for place in np.flatnonzero(shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(geometry[place]))
        geometry[place] = shapely.multilinestrings(parts[np.isin(shapely.get_type_id(parts), LINE_TYPES)])
        is_shape[place] = geometry[place].is_empty
    numbers = np.arange(1, len(table) + 1).astype(str)
    ledger.add(layer.label, LEFT_OUT, FEATURE, "an area or a point, not a line", numbers[is_shape])
    geometry, table, numbers = geometry[~is_shape], table[~is_shape].reset_index(drop=True), numbers[~is_shape]
    with np.errstate(invalid="ignore"):
        geometry[shapely.is_empty(geometry) | ~np.isfinite(shapely.length(geometry))] = None
    if shapely.is_missing(geometry).all():
        raise InputError(f"{layer.label}: there are no lines. Give a layer of rivers.")

    geometry = whole_lines(geometry)
    crs = _local_crs(layer.label, shapely.total_bounds(geometry), grid)
    lines = shapely.transform(geometry, lambda points: _finite(layer.label, reproject(points, grid, crs)))
    columns = network_columns(layer.label, table, lines, corrections)
    ids = as_ids(table[columns.reach]) if columns.reach else numbers
    is_unnamed = ids == ""
    if is_unnamed.any() and columns.downstream:
        is_unnamed &= ~np.any([rows for rows, _ in not_rivers(table)], axis=0)
        if is_unnamed.any():
            raise InputError(
                f"{layer.label}: feature {listed(numbers[is_unnamed])} has no reach id. Give every reach one."
            )
    if (ids == "").any():  # a bare number could be taken for another line's id
        ids = np.where(ids == "", np.char.add("feature ", numbers), ids)
    row_key = str(frame.index.name) if frame.index.name else None
    return Features(layer.label, ids, lines, _falls(geometry), table, columns, crs, grid, row_key)


def _falls(lines: NDArray[np.object_]) -> Floats:
    falls, has_heights = np.full(len(lines), np.nan), shapely.has_z(lines)
    start, end = (shapely.get_z(shapely.get_point(lines[has_heights], place)) for place in (0, -1))
    falls[has_heights] = start - end
    return falls


def _attributes(frame: gpd.GeoDataFrame, layer: Layer, layers: Sequence[Layer], ledger: Ledger) -> pd.DataFrame:
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    if frame.index.name:
        table[frame.index.name] = frame.index
    table = table.reset_index(drop=True)
    extra = next((other for other in layers if other.file is layer.file and other.name == NHD_TABLE), None)
    key = find_column(table.columns, [NHD_KEY])
    if extra and key:  # NHDPlus HR keeps its links in a table of their own
        links = extra.read(ledger.notes)
        links = links.set_index(as_ids(links[find_column(links.columns, [NHD_KEY]) or links.columns[0]]))
        links = links[~links.index.duplicated()].reindex(as_ids(table[key])).reset_index(drop=True)
        table = table.join(links[[column for column in links if not find_column(table.columns, [column])]])
    mixed = [column for column in table if table[column].dtype == object]
    return table.assign(**{column: table[column].map(str, na_action="ignore").astype(str) for column in mixed})


def _which_system(finding: str) -> Question:
    return Question(
        f"{finding} What is its EPSG code?", "Give it with --network-crs, or set it in a GIS.", "network_crs"
    )


def _finite(name: str, points: Floats) -> Floats:
    if not np.isfinite(points).all():
        raise _which_system(f"{name}: the coordinates lie outside the file's coordinate system.")
    return points


def _local_crs(name: str, bounds: Floats, grid: CRS) -> CRS:
    """An equidistant projection centred on the river, so that lengths are true whatever the file's projection."""
    if grid.is_geographic and (np.abs(bounds) > [360, 90, 360, 90]).any():
        reach = f"{bounds[2]:.0f}, {bounds[3]:.0f}"
        raise _which_system(f"{name}: the file is in longitude and latitude, but its coordinates reach {reach}.")
    lon, lat = _finite(name, reproject(bounds.reshape(2, 2).mean(axis=0, keepdims=True), grid, "EPSG:4326"))[0]
    return CRS.from_proj4(f"+proj=aeqd +lon_0={lon:.2f} +lat_0={lat:.2f} +datum=WGS84 +units=m")
