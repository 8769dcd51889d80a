"""A project: the files as they came, the corrections, the catchment made from them and the model's settings.

It is a zip of JSON, Parquet and the original files. The catchment is stored whole, so that it reopens to the same
numbers even if a later version would read the files differently.
"""

import hashlib
import json
import os
import zipfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely.errors import ShapelyError

from modelling.analysis.assessment.chosen import ChosenRules
from modelling.core.catchment import Catchment, Samples, Stations
from modelling.core.errors import InputError
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork
from modelling.io.project_contents import ProjectContents, StoredReading, model_contents, read_contents, rules_contents
from modelling.io.project_gauges import gauge_tables, stored_gauges
from modelling.io.read import limits
from modelling.io.read.catchment import whole_catchment
from modelling.io.read.checked_json import ShapeError
from modelling.io.read.files import File, check_archive, member_of, opened_zip
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.river.stations import as_surveyed
from modelling.io.read.importing.sorting import Sources
from modelling.io.read.report import Reading, known_places
from modelling.io.write.tables import draft_of
from modelling.io.zone_inputs import Role, ZoneSettings
from modelling.methods.specification import ModelSpec

FORMAT, FORMAT_VERSION, SUFFIX = "reachwise-project", 2, ".reachwise"
CONTENTS = "project.json"
# The ledger has a row for each line of several files, and repeats the reason in each.
MOST_TABLE_ROWS, MOST_TEXT_BYTES = 2 * limits.MOST_ROWS, 4 * limits.MOST_UNPACKED_BYTES
TO_SAVE = "The project cannot be saved"
FAULTS = (AttributeError, LookupError, TypeError, ValueError, RecursionError, CRSError, pa.ArrowException, ShapelyError)


@cache
def reader_edition() -> str:
    """A digest of the code that turns files into a catchment, so that no change to it can go unmarked."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for folder in ("core", "io/read"):
        for path in sorted((package / folder).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Project:
    """`reading` is None for a catchment that came from no files, and in projects that were saved without it.

    `reader` is the edition of the reader that made the catchment. It is empty in a project of format 1.
    `polygons` are the files that the user brought for the zones, each with its role.
    """

    catchment: Catchment
    sources: Sources = field(default_factory=Sources)
    corrections: Corrections = field(default_factory=Corrections)
    ledger: Ledger = field(default_factory=Ledger)
    model: ModelSpec = field(default_factory=ModelSpec)
    reading: Reading | None = None
    reader: str = field(default_factory=reader_edition)
    rules: ChosenRules = field(default_factory=ChosenRules)
    polygons: tuple[tuple[Role, File], ...] = ()
    zone_settings: ZoneSettings = field(default_factory=ZoneSettings)

    @classmethod
    def of(cls, found: Import, model: ModelSpec) -> "Project":
        return cls(whole_catchment(found), found.sources, found.corrections, found.ledger, model, Reading.of(found))

    def keeping(self, saved: "Project | None") -> "Project":
        """With what a saved project holds beside its data, for when its files have been read again."""
        if saved is None:
            return self
        return replace(self, rules=saved.rules, polygons=saved.polygons, zone_settings=saved.zone_settings)

    @property
    def is_from_another_reader(self) -> bool:
        """Whether its files might be read differently today."""
        return self.reader != reader_edition()

    def renamed(self, name: str) -> "Project":
        return replace(
            self, catchment=replace(self.catchment, name=name), corrections=replace(self.corrections, name=name)
        )

    @property
    def places(self) -> pd.DataFrame:
        """Where each station was put."""
        stations = self.reading.stations if self.reading else None
        return known_places(self.catchment) if stations is None else stations


def save_project(project: Project, path: Path) -> None:
    """Only a project is ever replaced, and only once the new one is whole on disk."""
    if path.is_file() and not is_project(File.at(path)):
        raise InputError(f"{path} is there already and is not a project. Choose another name, ending in {SUFFIX}.")
    with draft_of(path) as draft, draft.open("wb") as file:
        write_project(project, file)
        file.flush()
        os.fsync(file.fileno())


def write_project(project: Project, file: IO[bytes]) -> None:
    """A project that would be too large to open is refused now, while its files are still at hand."""
    catchment = project.catchment
    originals = [(role, original) for role, files in vars(project.sources).items() for original in files]
    contents = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "reachwise": version("reachwise"),
        "reader": project.reader,
        "name": catchment.name,
        "simulated": catchment.simulated,
        "determinand": asdict(catchment.determinand),
        "crs": catchment.network.crs.srs,
        "notes": catchment.notes,
        "warnings": catchment.warnings,
        "import_notes": project.ledger.notes,
        "files": [{"name": original.name, "role": role} for role, original in originals],
        "corrections": project.corrections.to_json(),
        "polygon_files": [{"name": polygons.name, "role": role} for role, polygons in project.polygons],
        "zone_settings": asdict(project.zone_settings),
        **model_contents(project.model),
        "rules": rules_contents(project.rules),
    }
    if project.reading:
        contents["reading"] = asdict(replace(project.reading, stations=None))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr(CONTENTS, json.dumps(contents, indent=2, ensure_ascii=False))
        for name, table in _tables(project).items():
            _check_table(TO_SAVE, *table.shape)
            archive.writestr(f"{name}.parquet", table.to_parquet(index=False, compression=None))
        for number, (_, original) in enumerate(originals):
            archive.writestr(f"files/{number}", original.content)
        for number, (_, polygons) in enumerate(project.polygons):
            archive.writestr(f"polygons/{number}", polygons.content)
        check_archive(TO_SAVE, archive)


def _tables(project: Project) -> dict[str, pd.DataFrame]:
    network, stations, samples = project.catchment.network, project.catchment.stations, project.catchment.samples
    x, y = stations.points.T
    columns: dict[str, Any] = {
        "reaches": {
            "id": network.ids,
            "below": network.downstream,
            "flow": network.flow,
            "line": shapely.to_wkb(network.lines),
        },
        "stations": {"id": stations.ids, "name": stations.names, "reach": stations.reach, "x": x, "y": y},
        "samples": {
            "station": samples.station,
            "day": samples.dates.astype(np.int64),
            "value": samples.values,
            "censoring": samples.censoring,
        },
        "reach_attributes": network.attributes,
        "sample_attributes": samples.attributes,
        "ledger": pd.concat(project.ledger.rows()),
        "places": project.places,
    }
    if project.catchment.gauges:
        columns |= gauge_tables(project.catchment.gauges)
    return {name: pd.DataFrame(table) for name, table in columns.items()}


def is_project(file: File) -> bool:
    if not file.is_zipped:
        return file.suffix == SUFFIX
    with opened_zip(file) as archive:
        return file.suffix == SUFFIX or {CONTENTS, "reaches.parquet"} <= set(archive.namelist())


def open_project(file: File) -> Project:
    damaged = InputError(f"{file.name}: this is not a Reachwise project, or it is damaged. Use another copy.")
    if not file.is_zipped:
        raise damaged
    with opened_zip(file) as archive:
        try:
            limits.check_bytes(file.name, archive.getinfo(CONTENTS).file_size, limits.MOST_JSON_BYTES, "MB of settings")
            contents = json.loads(member_of(archive, CONTENTS))
            if contents["format"] != FORMAT:
                raise damaged
            if contents["format_version"] > FORMAT_VERSION:
                raise InputError(f"{file.name} was saved by a later Reachwise. Upgrade to open it.")
            return _project(*read_contents(contents), archive, file.name)
        except InputError:
            raise
        except ShapeError as error:
            raise InputError(f"{file.name} is damaged: in its {CONTENTS}, {error}. Use another copy.") from error
        except FAULTS as error:
            raise damaged from error


def _project(contents: ProjectContents, model: ModelSpec, archive: zipfile.ZipFile, file_name: str) -> Project:
    table = partial(_table, archive, file_name)
    originals: dict[str, tuple[File, ...]] = dict.fromkeys(vars(Sources()), ())
    for number, about in enumerate(contents.files):
        originals[about.role] += (File(about.name, member_of(archive, f"files/{number}")),)
    ledger = Ledger.from_rows(contents.import_notes, table("ledger"))
    catchment = _catchment(contents, table)
    if "gauges.parquet" in archive.namelist():
        catchment = replace(catchment, gauges=stored_gauges(table("gauges"), table("flow"), len(catchment.network)))
    reading = _reading(contents.reading, table("places"), catchment) if contents.reading else None
    if reading and reading.stations is not None:
        catchment = replace(catchment, stations=as_surveyed(catchment, reading.stations))
    project = Project(catchment, Sources(**originals), contents.corrections, ledger, model, reading, contents.reader)
    polygons = tuple(
        (about.role, File(about.name, member_of(archive, f"polygons/{number}")))
        for number, about in enumerate(contents.polygon_files)
    )
    return replace(project, rules=contents.rules, polygons=polygons, zone_settings=contents.zone_settings)


def _table(archive: zipfile.ZipFile, file_name: str, name: str) -> pd.DataFrame:
    from pyarrow import parquet  # here, since it costs a server 15 MB

    content = pa.py_buffer(member_of(archive, f"{name}.parquet"))
    stored = parquet.ParquetFile(content)
    about, schema = stored.metadata, stored.schema_arrow
    _check_table(file_name, about.num_rows, about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    limits.check_unpacked(file_name, sum(group.total_byte_size for group in groups))
    # A text is stored once however many rows have it, so it is read that way and measured before it is copied.
    compact = parquet.ParquetFile(content, read_dictionary=schema.names).read()
    texts = (part for column in compact.columns if pa.types.is_dictionary(column.type) for part in column.chunks)
    size = sum(pc.sum(pc.binary_length(part.dictionary).take(part.indices)).as_py() or 0 for part in texts)
    limits.check_bytes(file_name, size, MOST_TEXT_BYTES, "MB of text")
    return compact.cast(schema).to_pandas()


def _check_table(name: str, rows: int, columns: int) -> None:
    limits.check_limit(name, rows, MOST_TABLE_ROWS, "rows")
    limits.check_limit(name, rows * columns, limits.MOST_CELLS, "cells")


def _catchment(contents: ProjectContents, table: Callable[[str], pd.DataFrame]) -> Catchment:
    def columns(name: str, /, **types: Any) -> list[Any]:
        stored = table(name)
        return [np.array(stored[column].to_numpy(), dtype=kind) for column, kind in types.items()]

    ids, downstream, flow, lines = columns("reaches", id=str, below=np.intp, flow=float, line=object)
    station_ids, names, reach, x, y = columns("stations", id=str, name=str, reach=np.intp, x=float, y=float)
    station, days, values, censoring = columns("samples", station=np.intp, day=np.int64, value=float, censoring=np.int8)
    of_reaches, of_samples = table("reach_attributes"), table("sample_attributes")
    lines = shapely.from_wkb(lines)
    is_sound = (
        all(
            ((index >= low) & (index < size)).all()
            for index, low, size in ((downstream, -1, len(ids)), (reach, 0, len(ids)), (station, 0, len(names)))
        )
        and all(np.isfinite(numbers).all() and len(numbers) for numbers in (flow, x, y, values, shapely.length(lines)))
        and (flow > 0).all()
        and (values >= 0).all()
        and (np.abs(censoring) <= 1).all()
        and (np.abs(days) < 60_000).all()
        and len(of_reaches) in (0, len(ids))
        and len(of_samples) in (0, len(values))
        and not tree.find_cycle(downstream)
    )
    if not is_sound:
        raise ValueError("The tables do not make a catchment.")
    return Catchment(
        contents.name,
        RiverNetwork(ids, downstream, flow, lines, CRS(contents.crs), of_reaches),
        Stations(station_ids, names, reach, np.column_stack([x, y])),
        Samples(station, days.astype("datetime64[D]"), values, censoring, of_samples),
        contents.simulated,
        contents.notes,
        contents.determinand,
        contents.warnings,
    )


def _reading(stored: StoredReading, places: pd.DataFrame, catchment: Catchment) -> Reading:
    places = places.astype(known_places(catchment).dtypes.to_dict())  # which also finds a missing column
    return Reading(**dict(stored) | {"stations": places})
