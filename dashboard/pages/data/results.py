"""What the Data page shows, opens and saves. Nothing here touches a data set that is open."""

import io
import re
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import pandas as pd

from dashboard.pages.data.preview import preview_map
from dashboard.pages.data.requests import UNSORTED, Batch
from dashboard.results.map import prepare_map
from dashboard.runtime import (
    Choice,
    Download,
    add_dataset,
    cached,
    current_runtime,
    get_catchment,
    report_progress,
    zipped,
)
from dashboard.runtime.uploads import MOST_BYTES_IN_ALL, load_upload, save_upload, shown_name
from modelling import InputError, ModelSettings
from modelling.core.arrays import Bools
from modelling.core.errors import listed
from modelling.core.network.river import RiverNetwork
from modelling.io.project import SUFFIX, Project, is_project, open_project, write_project
from modelling.io.read import limits
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import, TableReading
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.sorting import Sources
from modelling.io.read.report import ImportReport, Reading, catchment_report, import_report
from modelling.io.write.import_account import write_import
from modelling.methods.registry import ADDITIVE
from modelling.methods.specification import ModelSpec

ON_THE_MAP_PAGE = ("scale", "criterion", "without")


@dataclass(frozen=True, eq=False)
class Draft:
    """All that was understood, even where a `problem` stopped the import. The `project` lacks its files."""

    report: ImportReport
    ledger: Ledger
    tables: list[TableReading]
    determinands: dict[str, int]
    river_name: str
    river_columns: list[str]
    map: dict[str, Any] | None
    stations: pd.DataFrame | None
    project: Project | None
    problem: InputError | None

    @classmethod
    def of(
        cls,
        report: ImportReport,
        ledger: Ledger,
        reading: Reading,
        network: RiverNetwork | None,
        kept: Bools | None,
        project: Project | None,
        problem: InputError | None = None,
    ) -> "Draft":
        """Without `kept`, all of the network is."""
        columns = list(map(str, network.attributes.columns)) if network else []
        shown = preview_map(network, kept, reading, ledger) if network else None
        understood = reading.tables, reading.determinands, reading.river_name
        return cls(report, ledger, *understood, columns, shown, reading.stations, project, problem)


def receive(name: str, content: bytes) -> dict[str, Any]:
    """Store an upload, and describe it as the page's list of files does. A project brings its whole list."""
    file = File(shown_name(name), content)
    return _listed(open_project(file)) if is_project(file) else {"files": [_entry(file, UNSORTED)]}


def open_files(dataset: str) -> dict[str, Any]:
    """The list of files for a data set that is open."""
    catchment, start = get_catchment(dataset), current_runtime().start_project
    return _listed(start if start and start.catchment.fingerprint == dataset else Project(catchment))


def _entry(file: File, role: str) -> dict[str, Any]:
    return {
        "token": save_upload(replace(file, path=None)),
        "name": file.name,
        "size": len(file.content),
        "role": role,
    }


def _listed(project: Project) -> dict[str, Any]:
    files = [_entry(file, role) for role, some in vars(project.sources).items() for file in some]
    corrections = replace(project.corrections, name=project.catchment.name)
    batch = Batch(tuple((file["token"], file["role"]) for file in files), corrections)
    token = save_upload((batch, replace(project, sources=Sources(), corrections=corrections)))
    return {"files": files, "corrections": corrections.to_json(), "project": token}


def _sources(batch: Batch) -> Sources:
    by_role: dict[str, tuple[File, ...]] = dict.fromkeys(vars(Sources()), ())
    size = 0
    for token, role in batch.files:
        file = load_upload(token, File)
        size += len(file.content)
        limits.check_bytes("This upload", size, MOST_BYTES_IN_ALL)
        by_role[role] += (file,)
    return Sources(**by_role)


@cached
def draft(batch: Batch, usual: ModelSpec) -> Draft:
    """Read the files. The `usual` model is the server's, and goes with files that are not from a project."""
    as_listed, saved = load_upload(batch.project, tuple) if batch.project else (None, None)
    if saved and as_listed == replace(batch, project=None):
        return _as_saved(saved, batch)
    return _imported(batch, saved.model if saved else usual)


def _imported(batch: Batch, model: ModelSpec) -> Draft:
    found, problem = Import(_sources(batch), batch.corrections), None
    try:
        found.run(report_progress)
    except InputError as error:
        problem = error.with_traceback(None)
    except MemoryError as error:  # raised, so that it is not cached: there may be room later
        raise InputError(limits.OUT_OF_MEMORY) from error
    report_progress(0.95, "Drawing the preview")
    project = replace(Project.of(found, model), sources=Sources()) if found.catchment else None
    network, kept = (found.river.network, found.river.kept) if found.river else (None, None)
    return Draft.of(import_report(found), found.ledger, Reading.of(found), network, kept, project, problem)


def _as_saved(saved: Project, batch: Batch) -> Draft:
    """With its own numbers, however its files read today. They are read only for what the project lacks."""
    report = catchment_report(saved.catchment, saved.ledger)
    if batch.files and not (saved.reading and saved.corrections.keep_river_whole):
        today = _imported(batch, saved.model)
        if today.map:
            return replace(today, report=report, ledger=saved.ledger, project=saved, problem=None)
    reading = saved.reading if saved.reading and saved.corrections.keep_river_whole else Reading([], {})
    return Draft.of(report, saved.ledger, replace(reading, stations=saved.places), saved.catchment.network, None, saved)


def _project(batch: Batch, usual: ModelSpec) -> Project:
    read = draft(batch, usual)
    if read.project is None:
        raise read.problem or InputError("A map needs both a river and samples. Add the files that are missing.")
    return read.project


@cached
def open_draft(batch: Batch, usual: ModelSpec, attempt: int) -> tuple[str, dict[str, Any]]:
    """Fit the data, and give their id with the settings for the Map page. Each `attempt` stores them afresh."""
    project = _project(batch, usual)
    report_progress(0.1, "Choosing the scale and the smoothing")
    dataset = add_dataset(project.catchment)
    prepare_map(Choice(dataset, usual.by(ADDITIVE)))  # which the Map page shows while a slower method is fitted
    return dataset, map_settings(project.model)


def settings_not_in_force(model: ModelSpec) -> str:
    """A warning, if a project has settings that only the server's own options can give."""
    names = [field.name for field in fields(ModelSettings) if field.name not in (*ON_THE_MAP_PAGE, "solver")]
    other = [
        name.replace("_", " ")
        for name in names
        if getattr(model.settings, name) != getattr(current_runtime().settings, name)
    ]
    if not other:
        return ""
    return (
        f"This project was saved with other settings than this server's ({listed(other)}), so its map will differ. "
        "Open it with reachwise serve --project to get the same numbers."
    )


def project_file(batch: Batch, shown: Choice | None) -> Download:
    """With the Map page's settings, if its map is of these data."""
    project, saved = _project(batch, current_runtime().model), io.BytesIO()
    if shown and shown.dataset == project.catchment.fingerprint:
        project = replace(project, model=shown.model)
    write_project(replace(project, sources=_sources(batch)), saved)
    return Download(re.sub(r"[^\w -]", "_", project.catchment.name) + SUFFIX, saved.getvalue())


def import_files(batch: Batch) -> bytes:
    read = draft(batch, current_runtime().model)
    return zipped(lambda folder: write_import(folder, read.ledger, read.stations, read.report.simulated))


def map_settings(model: ModelSpec) -> dict[str, Any]:
    settings = {name: getattr(model.settings, name) for name in ON_THE_MAP_PAGE}
    return settings | {
        "method": model.method,
        "df": dict(model.df),
        **{name: asdict(own) for name, own in model.options},
    }
