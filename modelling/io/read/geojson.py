"""GeoJSON, parsed here because GDAL's reader follows links in a file."""

import json
import re
import struct
from itertools import chain
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from modelling.core.errors import InputError
from modelling.io.read import limits
from modelling.io.read.delimited import encoding_of
from modelling.io.read.files import File

GEOMETRIES = ("LineString", "MultiLineString", "Point", "MultiPoint", "Polygon", "MultiPolygon", "GeometryCollection")
# WKB starts with its byte order, its kind of geometry and its number of points or parts.
WKB_START, LITTLE_ENDIAN = struct.Struct("<BII"), 1
LINE_BY_AXES, MULTILINE, COLLECTION = {2: 2, 3: 1002}, 5, 7


def read_geojson(file: File, notes: list[str]) -> gpd.GeoDataFrame:
    rows, geometry, crs = _parsed(file.name, file.content.decode(encoding_of(file, notes), errors="replace"))
    # Features need not share their properties, so a small file can make a vast table.
    limits.check_table(file.name, len(rows), len(set(chain.from_iterable(rows))))
    table = pd.DataFrame(rows, index=geometry.index).drop(columns="geometry", errors="ignore")
    code = re.search(r"EPSG\W+(?:[0-9.]+\W+)?([0-9]{4,6})\b", crs)
    fits_degrees = (np.abs(geometry.bounds.fillna(0).to_numpy()) <= [360, 90, 360, 90]).all()
    return gpd.GeoDataFrame(table, geometry=geometry, crs=f"EPSG:{code[1]}" if code else 4326 if fits_degrees else None)


def _parsed(name: str, text: str) -> tuple[list[dict[str, Any]], gpd.GeoSeries, str]:
    """Each feature's properties and geometry, and whatever the file says of its coordinate system."""
    limits.check_limit(name, text.count('"Feature"'), limits.MOST_LINES, "features")
    limits.check_limit(name, text.count("["), limits.MOST_VERTICES, "vertices")
    try:
        with np.errstate(invalid="ignore"):
            document = json.loads(text, object_hook=_with_geometry)
            features = document.get("features", [document])
            geometry = shapely.from_wkb([feature["geometry"] for feature in features], on_invalid="ignore")
        own_ids = ({"id": feature["id"]} if "id" in feature else {} for feature in features)
        rows = [own | (feature.get("properties") or {}) for own, feature in zip(own_ids, features, strict=True)]
        return rows, gpd.GeoSeries(geometry), json.dumps(document.get("crs"))
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: the GeoJSON is broken. Save it again.") from error
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{name}: this is not a GeoJSON collection of features. Save it again.") from error


def _with_geometry(member: dict[str, Any]) -> Any:
    """Each geometry as WKB as soon as it is parsed.

    As lists of floats a large file would take gigabytes, and making Shapely's lines one at a time is slow.
    """
    if member.get("type") not in GEOMETRIES or not ("coordinates" in member or "geometries" in member):
        return member
    try:
        match member["type"]:
            case "LineString":
                return _line(member["coordinates"])
            case "MultiLineString":
                return _joined(MULTILINE, [_line(points) for points in member["coordinates"] if len(points) > 1])
            case "GeometryCollection":
                return _joined(COLLECTION, [part for part in member["geometries"] if part is not None])
        return shape(member).wkb
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError, shapely.errors.ShapelyError):
        return None  # reported as a feature with no line


def _line(points: list[list[float]]) -> bytes:
    """With heights if every point has one."""
    sizes = set(map(len, points))
    axes = min(3, *sizes)
    if sizes != {axes}:
        points = [point[:axes] for point in points]
    numbers = np.fromiter(chain.from_iterable(points), "<f8")
    return WKB_START.pack(LITTLE_ENDIAN, LINE_BY_AXES[axes], len(points)) + numbers.tobytes()


def _joined(kind: int, parts: list[bytes]) -> bytes:
    return WKB_START.pack(LITTLE_ENDIAN, kind, len(parts)) + b"".join(parts)
