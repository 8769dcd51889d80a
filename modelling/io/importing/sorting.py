"""Telling which of the files hold the river, the samples and the stations."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import shapely

from modelling.errors import InputError, listed
from modelling.io.files import SHAPEFILE_PARTS, File, is_workbook, unpacked
from modelling.io.importing.columns import Mapped, map_columns
from modelling.io.importing.corrections import DECIMAL_MARKS, NO_COLUMN, Corrections
from modelling.io.importing.determinands import on_offer
from modelling.io.layers import FORMATS, Layer, as_ids, is_map_file, layers_in
from modelling.io.limits import OverLimit
from modelling.io.table import Table, read_tables

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", "")
NET_FILE = re.compile(r"(?i)netID[0-9]+\.dat")


@dataclass(frozen=True)
class Sources:
    """Files by what the user says that they hold. The `unsorted` are told apart by their content."""

    network: tuple[File, ...] = ()
    samples: tuple[File, ...] = ()
    stations: tuple[File, ...] = ()
    unsorted: tuple[File, ...] = ()


@dataclass(eq=False)
class Sorted:
    layers: list[Layer] = field(default_factory=list)
    net_files: list[File] = field(default_factory=list)
    samples: list[Mapped] = field(default_factory=list)
    stations: list[Mapped] = field(default_factory=list)


def sort_files(
    sources: Sources, corrections: Corrections, notes: list[str], on_file: Callable[[float], None]
) -> Sorted:
    found, unused, held = Sorted(), [], 0
    opened: dict[str, list[File]] = {}
    for role, files in vars(sources).items():
        opened[role] = unpacked(_once_each(files, notes), held)
        held += sum(len(file.content) for file in opened[role])

    has_river = [*opened["network"], *opened["unsorted"]]
    found.net_files = [file for file in has_river if NET_FILE.fullmatch(PurePosixPath(file.name).name)]
    found.layers = layers_in(opened["network"], any_format=len(opened["network"]) == 1) + layers_in(opened["unsorted"])
    if sources.network and not found.layers:
        raise InputError(f"{sources.network[0].name}: this holds no map layer. Give {FORMATS}, which may be zipped.")
    is_river_known = not sources.unsorted or not any(layer.may_hold("LineString") for layer in found.layers)

    done = 0
    for role in ("samples", "stations", "unsorted"):
        for file in opened[role]:
            on_file(done / max(held, 1))
            done += len(file.content)
            if file.suffix in SHAPEFILE_PARTS or file in found.net_files:
                continue
            # A file that the user named must be usable. One from an archive may be anything.
            is_named = role != "unsorted" and (len(opened[role]) == 1 or file in getattr(sources, role))
            if is_map_file(file):
                used = _take_points(found, layers_in([file, *_sidecars(opened[role])]), corrections, notes)
                used |= role == "unsorted" and not is_river_known
            elif is_named or file.suffix in TABLE_SUFFIXES or is_workbook(file):
                used = _take_tables(found, file, role, is_named or file in sources.unsorted, corrections, notes)
            else:
                used = False
            if is_named and not used:
                raise InputError(
                    f"{file.name}: this holds neither samples nor stations. Give a table with a station_id."
                )
            unused += [] if used else [file.name]
    if unused:
        notes.append(f"Not used, since they hold no river, samples or stations: {listed(unused, 10)}.")
    if not sources.network:
        found.layers = [] if is_river_known or not found.layers else found.layers
    _check_columns_exist(corrections, [*found.samples, *found.stations])
    return found


def _once_each(files: Sequence[File], notes: list[str]) -> list[File]:
    first = {file.content: file for file in reversed(files)}
    copies = [file for file in files if first[file.content] is not file and file.suffix not in SHAPEFILE_PARTS]
    notes += [f"{file.name} is the same as {first[file.content].name}, and was read once." for file in copies]
    return [file for file in files if not any(file is copy for copy in copies)]


def _sidecars(files: Sequence[File]) -> list[File]:
    return [file for file in files if file.suffix in SHAPEFILE_PARTS]


def _take_tables(
    found: Sorted, file: File, role: str, must_read: bool, corrections: Corrections, notes: list[str]
) -> bool:
    remarks: list[str] = []
    try:
        tables = read_tables(file, remarks, corrections.encoding)
    except InputError as error:
        if must_read or file.suffix in (".csv", ".tsv") or is_workbook(file) or isinstance(error, OverLimit):
            raise
        return False
    used = []
    for table in tables:
        table = replace(table, decimal=DECIMAL_MARKS.get(corrections.decimal or ""))
        mapped = map_columns(table, corrections, remarks, is_stations=role == "stations")
        is_alone = must_read and len(tables) == 1
        has_results = {"date", "value"} <= set(mapped.columns) or (
            {"station", "date"} <= set(mapped.columns)
            and not mapped.has_places
            and bool(on_offer([mapped]))
            and not mapped.layout.is_agency
            and must_read
        )
        if role != "stations" and (has_results or (is_alone and (role == "samples" or not mapped.has_places))):
            found.samples.append(mapped)
        elif (mapped.has_places and "station" in mapped.columns) or is_alone:
            found.stations.append(mapped)
        else:
            if len(tables) > 1:
                remarks.append(f"{table.name} holds neither samples nor stations, and was not used.")
            continue
        used.append(table)
    notes += remarks if used else []
    return bool(used)


def _take_points(found: Sorted, layers: Sequence[Layer], corrections: Corrections, notes: list[str]) -> bool:
    """Layers of points that have station ids."""
    before = len(found.stations)
    for layer in layers:
        if not layer.may_hold("Point"):
            continue
        frame = layer.read(notes)
        points = frame.geometry.to_numpy()
        points = np.where(
            shapely.get_type_id(points) == shapely.GeometryType.MULTIPOINT, shapely.centroid(points), points
        )
        cells = pd.DataFrame(
            {str(name): as_ids(frame[name]) for name in frame if name != frame.geometry.name}, dtype=str
        )
        axes = {"x": "x of the point", "y": "y of the point"}
        for axis, values in zip(axes.values(), (shapely.get_x(points), shapely.get_y(points)), strict=True):
            cells[axis] = as_ids(pd.Series(values))
        mapped = map_columns(Table(layer.label, cells.set_axis(cells.index + 1), "."), corrections, notes, True)
        if "station" in mapped.columns and (cells[axes["x"]] != "").any():
            found.stations.append(replace(mapped, columns=mapped.columns | axes, crs=frame.crs and frame.crs.to_wkt()))
    return len(found.stations) > before


def _check_columns_exist(corrections: Corrections, tables: Sequence[Mapped]) -> None:
    for role, heading in corrections.columns:
        if tables and heading != NO_COLUMN and not any(mapped.table.find([heading]) for mapped in tables):
            raise InputError(
                f"{tables[0].table.name}: there is no column '{heading}' for the {role}. "
                f"The columns are: {listed(tables[0].headings, 12)}."
            )
