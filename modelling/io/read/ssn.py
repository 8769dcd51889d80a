"""Reading the .ssn folders of SSN, SSN2 and SSNbler, whose layers are GeoPackages or shapefiles."""

import os
from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from modelling.core.arrays import Floats, Ints, Texts
from modelling.core.column_names import find_column
from modelling.core.errors import InputError, listed
from modelling.core.network.distance import Confluences
from modelling.io.read.files import File, files_at
from modelling.io.read.layers import as_ids, layers_in
from modelling.io.read.table import read_table
from modelling.numerics.geostatistics.sites import Sites

SUFFIXES = (".gpkg", ".shp")


def read_ssn(folder: str | os.PathLike[str], layer: str = "sites", *, additive: str | None = None) -> Sites:
    """The observed sites, or a layer of prediction points, in the folder's own unit of length.

    `additive` names the column of additive function values, of the points or the edges, that tail-up weights need.
    """
    folder = Path(folder)
    (edge_file, edges), (name, points) = _layer(folder, "edges"), _layer(folder, layer)
    if points.crs.is_geographic or not (points.geom_type == "Point").all() or points.is_empty.any():
        raise InputError(f"{name} must hold a point for each site, in a projected system. Build the folder again.")
    edge_ids = as_ids(_column(edge_file, edges, "rid"))
    if len(set(edge_ids)) < len(edge_ids):
        raise InputError(f"{edge_file}: an edge's rid is used twice. Build the folder again.")
    river = Confluences(
        ssn_downstream(list(map(File.at, sorted(folder.glob("netID*.dat")))), edge_ids),
        _numbers(edge_file, edges, "upDist"),
    )
    ids, named = as_ids(_column(name, points, "pid")), as_ids(_column(name, points, "rid"))
    reach = pd.Index(edge_ids).get_indexer(named)
    if (reach < 0).any():
        raise InputError(
            f"{name}: site {listed(ids[reach < 0])} lies on no edge of {edge_file}. Build the folder again."
        )
    log_share = None
    if additive is not None:
        is_own = find_column(points.columns, [additive]) or not find_column(edges.columns, [additive])
        share = _numbers(name, points, additive) if is_own else _numbers(edge_file, edges, additive)[reach]
        if (share < 0).any():
            raise InputError(
                f"{name}: '{additive}' is negative at site {listed(ids[share < 0])}. Choose an additive column."
            )
        log_share = np.log(np.maximum(share, 1e-300))
    table, places = pd.DataFrame(points.drop(columns=points.geometry.name)), shapely.get_coordinates(points.geometry)
    return Sites(name, ids, river, reach, _numbers(name, points, "upDist"), log_share, places, table)


def ssn_downstream(net_files: Sequence[File], edge_ids: Texts) -> Ints:
    """Each edge's position downstream. In a netID file, a binary id less its last digit is that of the edge below."""
    below: dict[str, str] = {}
    for file in net_files:
        table = read_table(file, [])
        rids, codes = (table.identifiers(table.require([name], name)).tolist() for name in ("rid", "binaryID"))
        by_code = dict(zip(codes, rids, strict=True))
        orphans = np.array([code != "1" and code[:-1] not in by_code for code in codes])
        if orphans.any():
            table.refuse(orphans, table.require(["binaryID"], ""), "has no edge below it. Build the folder again.")
        below |= {rid: by_code.get(code[:-1], "") for code, rid in by_code.items()}
    missing = [rid for rid in edge_ids.tolist() if rid not in below]
    if missing:
        raise InputError(f"Edge {listed(missing)} is in no netID*.dat file. Copy the whole .ssn folder.")
    return pd.Index(edge_ids).get_indexer([below[rid] for rid in edge_ids.tolist()])


def _layer(folder: Path, layer: str) -> tuple[str, gpd.GeoDataFrame]:
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Give the path of a .ssn folder.")
    files = {path.name: path for suffix in SUFFIXES for path in sorted(folder.glob(f"*{suffix}"))}
    path = next((files[layer + suffix] for suffix in (*SUFFIXES, "") if layer + suffix in files), None)
    if path is None:
        raise InputError(f"{folder.name} has no layer '{layer}'. It has: {listed(files, 12) or 'none'}.")
    frame = layers_in(files_at(path))[0].read([])
    if frame.crs is None:
        raise InputError(f"{path.name} does not say which coordinate system it uses. Build the folder again.")
    return path.name, frame


def _column(name: str, frame: pd.DataFrame, column: str) -> pd.Series:
    found = find_column(frame.columns, [column])
    if found is None:
        raise InputError(f"{name} has no column '{column}'. Its columns are: {listed(frame.columns, 30)}.")
    return frame[found]


def _numbers(name: str, frame: pd.DataFrame, column: str) -> Floats:
    values = pd.to_numeric(_column(name, frame, column), errors="coerce").to_numpy(float, na_value=np.nan)
    if not np.isfinite(values).all():
        features = listed(np.flatnonzero(~np.isfinite(values)) + 1)
        raise InputError(f"{name}: '{column}' is not a number in feature {features}. Fill it in.")
    return values
