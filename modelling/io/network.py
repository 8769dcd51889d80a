"""Reading a river network from a line file with ids and downstream ids."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj import CRS

from modelling.arrays import Floats, Ints, Texts
from modelling.errors import InputError, listed
from modelling.io.headings import find_column
from modelling.network import tree
from modelling.network.river import RiverNetwork, reproject

ID_NAMES = ("reach_id", "rid", "hyriv_id", "comid", "id")
DOWNSTREAM_NAMES = ("next_down", "downstream_id", "downstream", "down_id", "to_rid", "to_id", "toid", "tocomid")
FLOW_NAMES = ("flow", "flow_m3s", "mean_flow", "discharge", "dis_av_cms")
AREA_NAMES = ("area_km2", "drainage_area", "drainage_area_km2", "upland_skm", "totdasqkm")
OUTLET_MARKS = ("", "0", "-1")
SHREVE = "shreve"
LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)


def read_network(
    path: Path,
    notes: list[str],
    *,
    reach_column: str | None = None,
    downstream_column: str | None = None,
    flow_column: str | None = None,
) -> tuple[RiverNetwork, CRS]:
    """The network, and the file's own coordinate system, in which stations' x and y are read."""
    frame = read_layer(path, notes)
    ids = as_ids(frame[_column(path, frame, reach_column, ID_NAMES, "the reach ids", "--reach-column")])
    _check_ids(path, ids)
    below = _column(path, frame, downstream_column, DOWNSTREAM_NAMES, "the downstream ids", "--downstream-column")
    downstream = _downstream(path, ids, as_ids(frame[below]))
    flow = _flow(path, frame, ids, downstream, flow_column, notes)
    lines = frame.geometry.force_2d()
    not_lines = ~np.isin(shapely.get_type_id(lines.to_numpy()), LINE_TYPES) | lines.is_empty.to_numpy()
    if not_lines.any():
        raise InputError(f"{path.name}: reach {listed(ids[not_lines])} is not a line. Give every reach a line.")
    crs = _local_crs(path, lines)
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    return RiverNetwork(ids, downstream, flow, lines.to_crs(crs).to_numpy(), crs, attributes), frame.crs


def read_layer(path: Path, notes: list[str]) -> gpd.GeoDataFrame:
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Check the path.")
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            frame = gpd.read_file(path, layer=_line_layer(path))
    except InputError:
        raise
    except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise InputError(
            f"{path.name}: this cannot be read as a map layer. Save it as GeoPackage, GeoJSON (UTF-8) or a shapefile."
        ) from error
    notes.extend(dict.fromkeys(f"{path.name}: {remark.message}" for remark in remarks))
    if not isinstance(frame, gpd.GeoDataFrame) or frame.empty:
        raise InputError(f"{path.name}: the file holds no map features. Give a layer with one feature per reach.")
    if frame.crs is None or not (frame.crs.is_geographic or frame.crs.is_projected):
        raise InputError(
            f"{path.name}: the file does not say which coordinate system it uses. "
            "Keep a shapefile's .prj beside it, or set the system in a GIS."
        )
    return frame


def _line_layer(path: Path) -> str | None:
    layers = pyogrio.list_layers(path)
    if len(layers) <= 1:
        return None
    with_lines = [name for name, kind in layers if "LineString" in (kind or "")]
    if len(with_lines) != 1:
        raise InputError(
            f"{path.name}: the file has the layers {listed(layers[:, 0])}. Save the river in a file of its own."
        )
    return str(with_lines[0])


def _column(path: Path, frame: pd.DataFrame, given: str | None, names: Sequence[str], meaning: str, flag: str) -> str:
    column = find_column(frame.columns, [given] if given else names)
    if column is None:
        wanted = f"there is no column '{given}' for {meaning}" if given else f"no column holds {meaning}"
        raise InputError(
            f"{path.name}: {wanted}. Name it '{names[0]}', or point to it with {flag}. "
            f"The columns are: {listed(frame.columns.drop('geometry'), 12) or 'none'}."
        )
    return column


def as_ids(column: pd.Series) -> Texts:
    """Ids as text. A column of whole numbers with gaps arrives as floats, and 7.0 must match 7."""

    def text(value: object) -> str:
        if pd.isna(value) is True:
            return ""
        return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()

    return np.array([text(value) for value in column.tolist()], dtype=str)


def _check_ids(path: Path, ids: Texts) -> None:
    if (ids == "").any():
        features = listed(np.flatnonzero(ids == "") + 1)
        raise InputError(f"{path.name}: feature {features} has no reach id. Give every reach an id.")
    repeated = pd.unique(ids[pd.Index(ids).duplicated()])
    if len(repeated):
        raise InputError(f"{path.name}: reach id {listed(repeated)} is used twice. Give every reach its own id.")


def _downstream(path: Path, ids: Texts, downstream_ids: Texts) -> Ints:
    downstream = pd.Index(ids).get_indexer(downstream_ids)
    unknown = np.flatnonzero((downstream < 0) & ~np.isin(downstream_ids, OUTLET_MARKS))
    if len(unknown):
        links = listed(f"{ids[reach]} → {downstream_ids[reach]}" for reach in unknown)
        raise InputError(
            f"{path.name}: reaches flow into ids that are not in the file ({links}). "
            "Correct the downstream ids, or leave them empty at an outlet."
        )
    cycle = tree.find_cycle(downstream)
    if cycle:
        route = " → ".join([*ids[cycle[:10]], *(["…"] if len(cycle) > 10 else []), ids[cycle[0]]])
        raise InputError(
            f"{path.name}: the network has a cycle, through reaches {route}. "
            "Correct one of their downstream ids, or leave it empty at an outlet."
        )
    return downstream


def _flow(path: Path, frame: pd.DataFrame, ids: Texts, downstream: Ints, given: str | None, notes: list[str]) -> Floats:
    names = FLOW_NAMES + AREA_NAMES
    if (given or "").casefold() == SHREVE or (not given and find_column(frame.columns, names) is None):
        notes.append("Flow shares come from Shreve order, the number of sources upstream.")
        return tree.shreve_order(downstream)
    column = _column(path, frame, given, names, "flow or drainage area", "--flow-column")
    flow = pd.to_numeric(frame[column], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    bad = ~(np.isfinite(flow) & (flow > 0))
    if bad.any():
        raise InputError(
            f"{path.name}: '{column}' is not a positive number on reach {listed(ids[bad])}. "
            f"Fill it in, or use Shreve order with --flow-column {SHREVE}."
        )
    notes.append(f"Flow shares come from the column '{column}'.")
    inner = downstream != tree.OUTLET
    shrinking = np.mean(flow[inner] > flow[downstream[inner]]) if inner.any() else 0.0
    if shrinking > 0.2:
        notes.append(
            f"'{column}' falls going downstream on {shrinking:.0%} of the reaches. It should be the total from "
            f"upstream, not the reach's own part: check it, or use --flow-column {SHREVE}."
        )
    return flow


def _local_crs(path: Path, lines: gpd.GeoSeries) -> CRS:
    """An equidistant projection centred on the river, so that lengths are true whatever the file's projection."""
    west, south, east, north = lines.total_bounds
    if lines.crs.is_geographic and (max(abs(west), abs(east)) > 360 or max(abs(south), abs(north)) > 90):
        raise InputError(
            f"{path.name}: the file is in longitude and latitude, but its coordinates reach {east:.0f}, {north:.0f}. "
            "Set its true coordinate system in a GIS."
        )
    centre = reproject(np.array([[(west + east) / 2, (south + north) / 2]]), lines.crs, "EPSG:4326")[0]
    if not np.isfinite(centre).all():
        raise InputError(f"{path.name}: the coordinates lie outside the file's coordinate system. Correct it in a GIS.")
    return CRS.from_proj4(f"+proj=aeqd +lon_0={centre[0]:.2f} +lat_0={centre[1]:.2f} +datum=WGS84 +units=m")
