"""Telling which of the files hold the river, the samples, the stations and the flow."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd
import shapely

from modelling.core.column_names import find_column, plain_name
from modelling.core.errors import InputError, listed
from modelling.io.read.files import SHAPEFILE_PARTS, File, is_workbook, unpacked
from modelling.io.read.importing.corrections import DECIMAL_MARKS, NO_COLUMN, Corrections
from modelling.io.read.importing.flow.gauge_places import as_gauge_list, gauge_ids
from modelling.io.read.importing.flow.gauge_tables import FlowTable, NoFlow, flow_table, is_daily
from modelling.io.read.importing.results.determinands import on_offer
from modelling.io.read.importing.tables.columns import Mapped, map_columns
from modelling.io.read.importing.tables.station_column import with_stations
from modelling.io.read.importing.tables.station_lists import may_list_places, station_lists
from modelling.io.read.importing.words.gauge_words import FLOW, LEVEL, loose_id, says
from modelling.io.read.importing.words.substance_names import names_another_substance, nitrate_kind
from modelling.io.read.json_records import holds_records
from modelling.io.read.layers import FORMATS, Layer, as_ids, is_map_file, layers_in
from modelling.io.read.limits import OverLimit
from modelling.io.read.table import SHEET, Table, read_tables

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".dat", ".rdb", "")
NITRATE_SENSOR = re.compile(r"_9913[37](?:_00003)?$")  # the USGS serves these beside a gauge's flow
NET_FILE = re.compile(r"(?i)netID[0-9]+\.dat")


@dataclass(frozen=True)
class Sources:
    """Files by what the user says that they hold. The `unsorted` are told apart by their content."""

    network: tuple[File, ...] = ()
    samples: tuple[File, ...] = ()
    stations: tuple[File, ...] = ()
    unsorted: tuple[File, ...] = ()
    flow: tuple[File, ...] = ()


# The tables of the files that have been read, with the notes on reading them.
Parsed = dict[File, tuple[list[Table], list[str]]]


@dataclass(eq=False)
class Sorted:
    parsed: Parsed
    layers: list[Layer] = field(default_factory=list)
    net_files: list[File] = field(default_factory=list)
    samples: list[Mapped] = field(default_factory=list)
    stations: list[Mapped] = field(default_factory=list)
    spare: list[Mapped] = field(default_factory=list)  # tables that may list stations, under unknown headings
    flows: list[FlowTable] = field(default_factory=list)
    gauge_lists: list[Mapped] = field(default_factory=list)
    offered: dict[str, int] = field(default_factory=dict)
    notes: dict[str, list[str]] = field(default_factory=dict)  # on each table, to be told only if it is used

    @property
    def are_long(self) -> bool:
        return all(mapped.is_long for mapped in self.samples)


def sort_files(
    sources: Sources,
    corrections: Corrections,
    notes: list[str],
    on_file: Callable[[float], None] = lambda done: None,
    parsed: Parsed | None = None,
) -> Sorted:
    """With the `parsed` of an earlier sorting of these files, their tables are not read again."""
    found, opened = Sorted(parsed or {}), _opened(sources, notes)
    has_river = [*opened["network"], *opened["unsorted"]]
    found.net_files = [file for file in has_river if NET_FILE.fullmatch(PurePosixPath(file.name).name)]
    found.layers = layers_in(opened["network"], any_format=len(opened["network"]) == 1) + layers_in(
        [file for file in opened["unsorted"] if not holds_records(file)]
    )
    if sources.network and not found.layers:
        raise InputError(f"{sources.network[0].name}: this holds no map layer. Give {FORMATS}, which may be zipped.")
    has_lines = any(layer.may_hold("LineString") for layer in found.layers)
    if not (sources.network or has_lines):
        found.layers = []

    unused, done, size = [], 0, sum(len(file.content) for files in opened.values() for file in files)
    for role in ("samples", "stations", "unsorted", "flow"):
        for file in opened[role]:
            on_file(done / max(size, 1))
            done += len(file.content)
            if file.suffix in SHAPEFILE_PARTS or file in found.net_files:
                continue
            # A file that the user named must be usable. One from an archive may be anything.
            is_named = role != "unsorted" and (len(opened[role]) == 1 or file in getattr(sources, role))
            if is_map_file(file) and not holds_records(file):
                layers = layers_in([file, *_sidecars(opened[role])])
                is_accounted_for = _take_points(found, layers, role, corrections, notes)
                is_accounted_for |= role == "unsorted" and has_lines
            elif is_named or file.suffix in TABLE_SUFFIXES or is_workbook(file) or holds_records(file):
                must_read = is_named or file in sources.unsorted
                is_accounted_for = _take_tables(found, file, role, must_read, corrections, notes)
            else:
                is_accounted_for = False
            if is_accounted_for:
                continue
            if is_named and role == "flow":
                raise InputError(f"{file.name}: this holds no daily flow. Give a table with a date and a flow.")
            if is_named:
                raise InputError(
                    f"{file.name}: this holds neither samples nor stations. Give a table with a station_id."
                )
            unused.append(file.name)
    if unused:
        notes.append(f"Not used, since they hold no river, samples or stations: {listed(unused, 10)}.")
    _part_gauge_lists(found)
    found.stations = station_lists(found.stations, found.spare, found.samples, corrections, notes)
    _check_columns_exist(corrections, [*found.samples, *found.stations], found.flows)
    _settle_samples(found, corrections, notes)
    return found


def _opened(sources: Sources, notes: list[str]) -> dict[str, list[File]]:
    """Each role's files, unpacked. A table may have come both loose and zipped."""
    opened, held = {}, 0
    for role, files in vars(sources).items():
        inside = unpacked(_once_each(files, notes, lambda file: file.suffix not in SHAPEFILE_PARTS), held)
        opened[role] = _once_each(inside, notes, lambda file: file.suffix in TABLE_SUFFIXES or file.is_zipped)
        held += sum(len(file.content) for file in inside)
    return opened


def _once_each(files: Sequence[File], notes: list[str], may_go: Callable[[File], bool]) -> list[File]:
    first: dict[bytes, File] = {}
    kept = []
    for file in files:
        if file.content in first and may_go(file):
            notes.append(f"{file.name} is the same as {first[file.content].name}, and was read once.")
        else:
            first.setdefault(file.content, file)
            kept.append(file)
    return kept


def _sidecars(files: Sequence[File]) -> list[File]:
    return [file for file in files if file.suffix in SHAPEFILE_PARTS]


def _take_tables(
    found: Sorted, file: File, role: str, must_read: bool, corrections: Corrections, notes: list[str]
) -> bool:
    """Whether the file was used, or a note says why not."""
    try:
        if file not in found.parsed:
            remarks: list[str] = []
            found.parsed[file] = read_tables(file, remarks, corrections.encoding), remarks
    except InputError as error:
        if must_read or file.suffix in (".csv", ".tsv") or is_workbook(file) or isinstance(error, OverLimit):
            raise
        notes.append(f"Not used, since it is no sound table: {error}")
        return True
    tables, remarks = found.parsed[file]
    is_used, is_alone = False, must_read and len(tables) == 1
    for table in tables:
        table, own = replace(table, decimal=DECIMAL_MARKS.get(corrections.decimal or "")), list[str]()
        if role != "stations" and _take_flow(found, table, role, is_alone, corrections, remarks := list(remarks)):
            is_used = True
            continue
        mapped = map_columns(table, corrections, own, is_stations=role in ("stations", "flow"))
        if role == "flow":
            if mapped.has_places or may_list_places(mapped):
                found.gauge_lists.append(mapped)
                is_used = True
            continue
        is_spare = may_list_places(mapped)
        can_only_be_samples = is_alone and (
            role == "samples" or not (mapped.has_places or _is_listing(mapped) or is_spare)
        )
        own = [remark for remark in remarks if remark.startswith(f"{table.name}:")] + own
        remarks = [remark for remark in remarks if remark not in own]
        if role != "stations" and (can_only_be_samples or _has_results(mapped, must_read)):
            found.samples.append(mapped)
        elif (mapped.has_places and "station" in mapped.columns) or is_alone:
            found.stations.append(mapped)
        elif is_spare or mapped.has_places:
            found.spare.append(mapped)
        else:
            remarks = [*remarks, f"{table.name} holds neither samples nor stations, and was not used."]
            continue
        found.notes[table.name], is_used = own, True
    if is_used:
        notes += remarks
    return is_used


def _take_flow(
    found: Sorted, table: Table, role: str, is_alone: bool, corrections: Corrections, notes: list[str]
) -> bool:
    """Whether the table is a gauge's and nothing more. The user may ask to map its flow or level as a determinand."""
    value = dict(corrections.columns).get("value")
    is_mapped = any(says(some, corrections.determinand or "") for some in (FLOW, LEVEL))
    if role != "flow" and (is_mapped or (value and table.find([value]))):
        return False
    has_sensor = role != "flow" and any(NITRATE_SENSOR.search(heading) for heading in table.cells)
    try:
        flow = flow_table(table, corrections, is_told=role == "flow")
    except NoFlow as error:
        if is_alone and role != "unsorted" and not has_sensor:
            raise
        notes += [] if has_sensor else [f"Not used: {error}"]
        return not has_sensor
    if flow and role == "samples" and is_alone and not has_sensor:
        raise InputError(f"{table.name}: this holds river flow, not samples. Give it as flow, with --flow.")
    found.flows += [flow] if flow and (not has_sensor or is_daily(flow)) else []
    return flow is not None and not has_sensor


def _part_gauge_lists(found: Sorted) -> None:
    """A list of places that names gauges, and no station that was sampled, is no list of stations."""
    if not found.flows:
        return
    gauges = gauge_ids(found.flows)
    sampled = {loose_id(station) for mapped in found.samples for station in mapped.cells("station").unique()}
    for tables in (found.stations, found.spare):
        own = [one for one in tables if as_gauge_list(one, gauges) and not as_gauge_list(one, sampled)]
        found.gauge_lists += own
        tables[:] = [mapped for mapped in tables if mapped not in own]


def _is_listing(mapped: Mapped) -> bool:
    """Whether a table has a row for each station, and no dates."""
    return "station" in mapped.columns and "date" not in mapped.columns and mapped.cells("station").is_unique


def _settle_samples(found: Sorted, corrections: Corrections, notes: list[str]) -> None:
    """Drop the tables of other substances, name the stations of the rest, and say how those that are used were read."""
    others = {mapped: why for mapped in found.samples if (why := _other_substances(mapped, corrections))}
    found.offered = on_offer(
        [mapped for mapped in found.samples if mapped not in others or "value" not in mapped.columns]
    )
    if any("value" in mapped.columns and mapped not in others for mapped in found.samples):
        found.samples = [mapped for mapped in found.samples if mapped not in others]
        notes += [f"{mapped.table.name} was not used, since {why}." for mapped, why in others.items()]
    notes += [note for mapped in (*found.samples, *found.stations) for note in found.notes.get(mapped.table.name, ())]
    found.samples = with_stations(found.samples, found.stations, corrections, notes)


def _other_substances(mapped: Mapped, corrections: Corrections) -> str:
    """Why a sheet or a file seems to hold only substances that are not wanted, if it does."""
    path, _, sheet = mapped.table.name.partition(SHEET)
    wanted = corrections.determinand or "nitrate"
    if "value" not in mapped.columns:
        offered = list(on_offer([mapped]))
        is_suite = bool(sheet or corrections.determinand) or any(map(names_another_substance, offered))
        is_open = mapped.likely.get("value") or mapped.layout.is_agency or not offered
        return f"it has no column of {wanted}, only {listed(offered)}" if is_suite and not is_open else ""
    is_unnamed = "determinand" not in mapped.columns and nitrate_kind(mapped.columns["value"]) is None
    if not (is_unnamed and "station" in mapped.columns) or mapped.layout.is_agency:
        return ""
    name = sheet or PurePosixPath(path).stem
    if nitrate_kind(wanted) is not None:
        is_other = names_another_substance(name)
    else:
        is_named = nitrate_kind(name) is not None or names_another_substance(name)
        is_other = is_named and plain_name(wanted) not in plain_name(name + " " + mapped.columns["value"])
    return f"its name says that it holds another substance than {wanted}" if is_other else ""


def _has_results(mapped: Mapped, must_read: bool) -> bool:
    """A sheet of the user's own counts even if its column of results has yet to be asked for."""
    roles = set(mapped.columns)
    is_listing = mapped.has_places and "determinand" not in roles and mapped.cells("station").is_unique
    is_like_samples = "date" in roles and not (is_listing or mapped.layout.is_agency)
    return {"date", "value"} <= roles or (must_read and is_like_samples and bool(on_offer([mapped])))


def _take_points(found: Sorted, layers: Sequence[Layer], role: str, corrections: Corrections, notes: list[str]) -> bool:
    """Layers of points that have station ids. They hold samples if the user or an agency's layout says so."""
    before = len(found.stations) + len(found.samples)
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
        table, own = Table(layer.label, cells.set_axis(cells.index + 1), "."), found.notes.setdefault(layer.label, [])
        mapped = map_columns(table, corrections, own, is_stations=role != "samples")
        if "station" in mapped.columns and (cells[axes["x"]] != "").any():
            mapped = replace(mapped, columns=mapped.columns | axes, crs=frame.crs and frame.crs.to_wkt())
            has_results = role != "stations" and {"date", "value"} <= set(mapped.columns)
            (found.samples if has_results else found.stations).append(mapped)
    return len(found.stations) + len(found.samples) > before


def _check_columns_exist(corrections: Corrections, tables: Sequence[Mapped], flows: Sequence[FlowTable]) -> None:
    every = {name for mapped in tables for name in (*mapped.headings, *mapped.table.cells)}
    every |= {name for found in flows for name in found.table.cells}
    told = [(f"for the {role}", heading) for role, heading in corrections.columns if heading != NO_COLUMN]
    for purpose, heading in [*told, *(("to ignore", heading) for heading in corrections.ignored_columns)]:
        if tables and not find_column(every, [heading]):
            raise InputError(
                f"{tables[0].table.name}: there is no column '{heading}' {purpose}. "
                f"The columns are: {listed(tables[0].headings, 12)}."
            )
