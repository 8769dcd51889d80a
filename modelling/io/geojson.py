"""GeoJSON, parsed here because GDAL's reader follows links in a file."""

import json
import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from modelling.errors import InputError
from modelling.io import limits
from modelling.io.delimited import encoding_of
from modelling.io.files import File


def read_geojson(file: File, notes: list[str]) -> gpd.GeoDataFrame:
    limits.check_limit(file.name, file.content.count(b'"Feature"'), limits.MOST_LINES, "features")
    text = file.content.decode(encoding_of(file, notes), errors="replace")
    try:
        document = json.loads(text, object_hook=_with_geometry)
        features = document.get("features", [document])
        own_ids = [{"id": feature["id"]} if "id" in feature else {} for feature in features]
        rows = [own | (feature.get("properties") or {}) for own, feature in zip(own_ids, features, strict=True)]
        geometry = gpd.GeoSeries([feature["geometry"] for feature in features])
        code = re.search(r"EPSG\W+(?:[0-9.]+\W+)?([0-9]{4,6})\b", json.dumps(document.get("crs")))
    except json.JSONDecodeError as error:
        raise InputError(f"{file.name}, line {error.lineno}: the GeoJSON is broken. Save it again.") from error
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{file.name}: this is not a GeoJSON collection of features. Save it again.") from error
    table = pd.DataFrame(rows, index=geometry.index).drop(columns="geometry", errors="ignore")
    fits_degrees = (np.abs(geometry.bounds.fillna(0).to_numpy()) <= [360, 90, 360, 90]).all()
    return gpd.GeoDataFrame(table, geometry=geometry, crs=f"EPSG:{code[1]}" if code else 4326 if fits_degrees else None)


def _with_geometry(member: dict[str, Any]) -> Any:
    """Each geometry as soon as it is parsed: as lists of floats a large file would take gigabytes."""
    if "type" not in member or not ("coordinates" in member or "geometries" in member):
        return member
    try:
        with np.errstate(invalid="ignore"):
            if "geometries" in member:
                return shapely.geometrycollections(member["geometries"])
            if member["type"] == "LineString":
                return shapely.linestrings([point[:3] for point in member["coordinates"]])
            if member["type"] == "MultiLineString":
                lines = [[point[:3] for point in line] for line in member["coordinates"] if len(line) > 1]
                return shapely.multilinestrings(list(map(shapely.linestrings, lines)))
            return shape(member)
    except (AttributeError, IndexError, TypeError, ValueError, shapely.errors.ShapelyError):
        return None  # reported as a feature with no line
