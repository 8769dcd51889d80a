"""Reading the user's polygons: catchments, water bodies or today's zones."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from modelling.analysis.designation.polygons import Polygons, repaired
from modelling.core.arrays import Ints, Texts
from modelling.core.column_names import find_column, words_of
from modelling.core.errors import InputError, Question, counted, listed
from modelling.io.read import limits
from modelling.io.read.files import File, files_at, unpacked
from modelling.io.read.importing.corrections import crs_from
from modelling.io.read.layers import FORMATS, Layer, as_ids, layers_in

MOST_POLYGONS, MOST_VERTICES = 200_000, 10_000_000
ID_NAMES = ("body_id", "water_body_id", "wb_id", "ea_wb_id", "eu_cd", "cdeumassedeau", "zone_id", "nvz_id")
NAME_WORDS = {"name", "nom", "nome", "nombre", "naam", "nazwa", "libelle", "label", "title"}
ID_WORDS = {"id", "code", "cd", "ref", "body", "zone"}


def read_polygons(
    source: str | PathLike[str] | gpd.GeoDataFrame,
    *,
    layer: str | None = None,
    name_column: str | None = None,
    crs: str | None = None,
) -> Polygons:
    """From a GeoPackage, GeoJSON, a shapefile, a zip of one of them, or a GeoDataFrame.

    `crs` is an EPSG code, for polygons that state no coordinate system. Invalid shapes are repaired, with a warning.
    """
    if isinstance(source, gpd.GeoDataFrame):
        return _polygons("The GeoDataFrame", source, name_column, crs, [])
    return polygons_in(files_at(Path(source)), layer, name_column, crs)


def polygons_in(
    files: Sequence[File], layer: str | None = None, name_column: str | None = None, crs: str | None = None
) -> Polygons:
    notes: list[str] = []
    chosen = _layer(files, layer)
    return _polygons(chosen.label, chosen.read(notes), name_column, crs, notes)


def _no_polygons(name: str) -> InputError:
    return InputError(f"{name}: there are no polygons here. Give a layer of polygons, as {FORMATS}.")


def _layer(files: Sequence[File], wanted: str | None) -> Layer:
    named = listed((file.name for file in files), 3) or "The folder"
    layers = [
        layer
        for layer in layers_in(unpacked(files))
        # A GeoJSON file is named by the first kind of shape that it holds, and may hold polygons too.
        if layer.may_hold("Polygon") or (layer.file.suffix.endswith("json") and b'Polygon"' in layer.file.content)
    ]
    if not layers:
        raise _no_polygons(named)
    found = [one for one in layers if (wanted or "").casefold() in (one.name.casefold(), one.label.casefold())]
    if len(found := found or layers) > 1:
        raise Question(
            f"{named}: which layer holds the polygons? There are: {listed((one.name for one in found), 10)}.",
            "Name it after the file, as in FILE:LAYER.",
            "layer",
            {one.label: one.name for one in found},
        )
    if wanted and wanted.casefold() not in (found[0].name.casefold(), found[0].label.casefold()):
        raise InputError(f"{named}: there is no layer of polygons called '{wanted}'. Its one is '{found[0].name}'.")
    return found[0]


def _polygons(label: str, frame: gpd.GeoDataFrame, column: str | None, code: str | None, notes: list[str]) -> Polygons:
    is_other = np.isin(shapely.get_dimensions(frame.geometry.to_numpy()), (0, 1))
    if is_other.any():  # as in a file that has each water body's river beside its catchment
        others = counted(int(is_other.sum()), "line or point", "lines or points")
        notes.append(f"{label}: left out {others} (feature {listed(np.flatnonzero(is_other) + 1, 3)}).")
    frame, numbers = frame[~is_other], np.flatnonzero(~is_other) + 1
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    limits.check_limit(label, len(shapes), MOST_POLYGONS, "polygons")
    limits.check_limit(label, int(shapely.get_num_coordinates(shapes).sum()), MOST_VERTICES, "vertices")
    if not len(shapes):
        raise _no_polygons(label)
    table = pd.DataFrame({str(name): as_ids(frame[name]) for name in frame if name != frame.geometry.name})
    names = _names(label, table, numbers, column)
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    shapes[owner[~np.isfinite(points).all(axis=1)]] = None
    is_invalid, shapes = ~shapely.is_valid(shapes), repaired(shapes)
    is_empty = shapely.is_empty(shapes)
    if is_empty.all():
        raise _no_polygons(label)

    crs, fits_degrees = frame.crs, (np.abs(shapely.total_bounds(shapes)) <= [360, 90, 360, 90]).all()
    if crs is None or not (crs.is_projected or (crs.is_geographic and fits_degrees)):
        crs = crs_from(code)
    if crs is None or (crs.is_geographic and not fits_degrees):
        raise Question(
            f"{label}: the file does not say which coordinate system (projection) it uses, or names one that its "
            "coordinates do not fit. What is its EPSG code?",
            "Give it with --polygon-crs, or set it in a GIS.",
            "crs",
        )
    if (is_invalid := is_invalid & ~is_empty).any():
        notes.append(
            f"{label}: repaired {counted(int(is_invalid.sum()), 'invalid polygon')}, such as one whose border crosses "
            f"itself ({listed(names[is_invalid], 3)}). Check the result on the map."
        )
    if is_empty.any():
        notes.append(
            f"{label}: there is no polygon in {counted(int(is_empty.sum()), 'feature')} "
            f"({listed(names[is_empty], 3)}). Each keeps its row in the results."
        )
    return Polygons(label, names, shapes, crs, table, tuple(notes))


def _names(label: str, table: pd.DataFrame, features: Ints, wanted: str | None) -> Texts:
    """From the column that is asked for, a known id, a name, another id or any distinct texts; otherwise numbers."""
    if wanted and not find_column(table.columns, [wanted]):
        raise InputError(f"{label}: there is no column '{wanted}'. The columns are: {listed(table.columns, 12)}.")
    column = find_column(table.columns, [wanted] if wanted else ID_NAMES)
    if column is None:
        filled = [name for name in table if (table[name] != "").any()]
        headed = [name for words in (NAME_WORDS, ID_WORDS) for name in filled if words & set(words_of(name).split("_"))]
        texts = [name for name in filled if pd.to_numeric(table[name], errors="coerce").isna().all()]
        column = next((name for name in headed + texts if table[name].is_unique), next(iter(headed), None))
    numbers = np.char.add("polygon ", features.astype(str))
    names = numbers if column is None else np.where(table[column] == "", numbers, table[column].to_numpy(dtype=str))
    is_shared = pd.Series(names).duplicated(keep=False).to_numpy()
    return np.where(is_shared, np.char.add(np.char.add(names, ", "), numbers), names)
