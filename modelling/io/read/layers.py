"""Map layers in GeoPackages, shapefiles, file geodatabases and GeoJSON.

GDAL also reads formats that point at other files and hosts. It sees a file's bytes only after their signature has
been checked, under a name of our own in an empty folder. Other formats open only from a path that the user gave.
"""

import re
import sqlite3
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyproj.exceptions import ProjError

from modelling.core.arrays import Texts
from modelling.core.errors import InputError
from modelling.io.read import limits
from modelling.io.read.files import GEODATABASE, GEODATABASE_TABLE, SHAPEFILE_PARTS, File, member_of, opened_zip
from modelling.io.read.geojson import read_geojson

SIGNATURES = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
TABLE_SIGNATURES = (b"\3\0\0\0", b"\4\0\0\0")
GEOJSON_START = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{")
SPATIAL_INDEX = r'(?i)CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree\([\w\s,]*\)'
NAMES_A_FILE = re.compile(r"(?i)grids\s*=\s*(?!@null\b)|PARAMETERFILE|PROJ4_GRIDS|\b(init|file|model)\s*=")
FORMATS = "GeoPackage, GeoJSON or a shapefile"


@dataclass(frozen=True, eq=False)
class Layer:
    """`geometry` is GDAL's name for the type, or None for a plain table. `parts` are a shapefile's other files."""

    file: File
    name: str
    geometry: str | None
    parts: tuple[File, ...] = ()
    is_only: bool = True

    @property
    def label(self) -> str:
        return self.file.name if self.is_only else f"{self.file.name}, layer {self.name}"

    def may_hold(self, kind: str) -> bool:
        return self.geometry is not None and (
            kind in self.geometry or self.geometry.startswith(("Unknown", "Geometry"))
        )

    def read(self, notes: list[str], with_row_key: bool = False) -> gpd.GeoDataFrame:
        """A database keeps one column as the key to its rows. `with_row_key` gives it as the index, by its name."""
        with _reading(self.file), warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            if GEOJSON_START.match(self.file.content):
                frame = read_geojson(self.file, notes)
            else:
                with _on_disk(self.file, self.parts) as path:
                    layer = None if self.is_only else self.name
                    about = pyogrio.read_info(path, layer=layer, force_feature_count=True)
                    limits.check_limit(self.label, about["features"], limits.MOST_LINES, "features")
                    limits.check_table(self.label, about["features"], len(about["fields"]))
                    key = about["fid_column"] if with_row_key and about["fid_column"] not in about["fields"] else ""
                    frame = pyogrio.read_dataframe(path, layer=layer, on_invalid="ignore", fid_as_index=bool(key))
                    frame.index.name = key or None
        said = (str(remark.message) for remark in remarks)
        notes.extend(dict.fromkeys(f"{self.label}: {text}" for text in said if "Measured (M)" not in text))
        if not len(frame):
            raise InputError(f"{self.label}: the layer holds no features. Give one that does.")
        if self.geometry and frame.crs and NAMES_A_FILE.search(frame.crs.to_wkt()) and not self.file.path:
            raise InputError(f"{self.label}: its coordinate system needs another file. Save it in a standard one.")
        return frame


def is_map_file(file: File) -> bool:
    is_geojson = file.suffix in (".geojson", ".json") or bool(GEOJSON_START.match(file.content))
    return file.suffix not in SHAPEFILE_PARTS and (is_geojson or file.suffix in (*SIGNATURES, GEODATABASE))


def layers_in(files: Sequence[File], any_format: bool = False) -> list[Layer]:
    """With `any_format`, a file on this machine is left to GDAL whatever it is."""
    layers = []
    for file in files:
        if is_map_file(file) and GEOJSON_START.match(file.content):
            layers.append(Layer(file, file.stem, _geojson_kind(file)))
        elif is_map_file(file) or (any_format and file.path):
            parts = _parts_of(file, files) if file.suffix == ".shp" else ()
            with _reading(file), warnings.catch_warnings(action="ignore"), _on_disk(file, parts) as path:
                found = pyogrio.list_layers(path)
            layers += [Layer(file, file.stem if parts else name, kind, parts, len(found) == 1) for name, kind in found]
    return layers


def _geojson_kind(file: File) -> str:
    kinds = (kind for kind in ("LineString", "Polygon", "Point") if f'{kind}"'.encode() in file.content)
    return next(kinds, "Unknown")


def _parts_of(shapefile: File, files: Sequence[File]) -> tuple[File, ...]:
    base = shapefile.name[: -len(".shp")].casefold()
    parts = tuple(
        file for file in files if file.suffix in SHAPEFILE_PARTS and file.name.casefold() == base + file.suffix
    )
    if ".shx" not in {part.suffix for part in parts}:
        raise InputError(
            f"{shapefile.name}: a shapefile needs its .shx, .dbf and .prj. Bring them too, or zip all four."
        )
    return parts


@contextmanager
def _reading(file: File) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        RuntimeError,
        ValueError,
        OSError,
        IndexError,
        ProjError,
        sqlite3.Error,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{file.name}: this cannot be read as a map layer. Save it as {FORMATS}.") from error


@contextmanager
def _on_disk(file: File, parts: Sequence[File]) -> Iterator[Path]:
    if file.path:
        yield file.path
        return
    if file.suffix == GEODATABASE:
        with TemporaryDirectory() as folder:
            yield _unpacked_geodatabase(file, Path(folder, "layer" + GEODATABASE))
        return
    if file.suffix not in SIGNATURES or not file.content.startswith(SIGNATURES[file.suffix]):
        raise ValueError(file.name)
    with TemporaryDirectory() as folder:
        for part in (*parts, file):
            path = Path(folder, "layer" + part.suffix)
            path.write_bytes(part.content)
            if part.suffix == ".prj" and NAMES_A_FILE.search(part.content.decode("latin-1")):
                raise InputError(f"{part.name}: this coordinate system needs another file. Use a standard one.")
        if file.suffix == ".gpkg":
            _check_plain_tables(file.name, path)
        yield path


def _unpacked_geodatabase(file: File, folder: Path) -> Path:
    """Only the numbered tables and their row offsets are written, so no other reader finds anything to open."""
    folder.mkdir()
    with opened_zip(file) as archive:
        for name in filter(GEODATABASE_TABLE.fullmatch, archive.namelist()):
            if (content := member_of(archive, name)).startswith(TABLE_SIGNATURES):
                (folder / name).write_bytes(content)
    return folder


def _check_plain_tables(name: str, path: Path) -> None:
    """Views and virtual tables are code that the reader would run."""
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
        rows = database.execute("SELECT sql FROM sqlite_master WHERE lower(type) NOT IN ('index', 'trigger')")
        statements = [str(sql) for (sql,) in rows]
    if not all(re.match(r"(?i)CREATE TABLE\s", sql) or re.fullmatch(SPATIAL_INDEX, sql) for sql in statements):
        raise InputError(f"{name}: this GeoPackage has views or links to other data. Save the layer in one of its own.")


def as_ids(column: pd.Series) -> Texts:
    """Ids as text. A column of whole numbers with gaps arrives as floats, and 7.0 must match 7."""

    if column.dtype.kind in "iuf" and isinstance(column.dtype, np.dtype):
        numbers = column.to_numpy()
        is_blank = np.isnan(numbers)
        if (is_blank | ((np.abs(numbers) < 2**53) & (np.trunc(numbers) == numbers))).all():
            texts = np.array(list(map(str, np.where(is_blank, 0, numbers).astype(np.int64).tolist())), dtype=str)
            return np.where(is_blank, "", texts)
    elif isinstance(column.dtype, pd.StringDtype):
        return np.array(column.fillna("").str.strip().tolist(), dtype=str)

    def text(value: object) -> str:
        if pd.isna(value) is True:
            return ""
        return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()

    return np.array([text(value) for value in column.tolist()], dtype=str)
