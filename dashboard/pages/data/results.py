"""What the Data page shows, maps and saves. Nothing here touches a data set that is open."""

import io
import re
from dataclasses import dataclass, fields, replace
from typing import Any

from dashboard.pages.data.preview import preview_map
from dashboard.results.map import prepare_map
from dashboard.runtime import Choice, Download, cached, current_runtime, report_progress, zipped
from dashboard.runtime.choice import PAGE_SETTINGS
from dashboard.runtime.projects import OpenProject, Snapshot, StoredFile, load_files
from dashboard.runtime.uploads import holds_upload
from modelling import InputError, ModelSettings
from modelling.core.arrays import Bools
from modelling.core.errors import listed
from modelling.core.network.river import RiverNetwork
from modelling.io.project import SUFFIX, Project, write_project
from modelling.io.read import limits
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.sorting import Sources
from modelling.io.read.report import ImportReport, Reading, catchment_report, import_report
from modelling.io.rereading import compared
from modelling.io.write.import_account import write_import
from modelling.methods.registry import ADDITIVE
from modelling.methods.specification import ModelSpec

CHANGE_WAITS = "Your change needs the files to be read again. Say whether they may be, or undo the change."
NOT_COMPARED = "This project was saved by another version of Reachwise, which may have read its files differently."


@dataclass(frozen=True)
class Inputs:
    """All of a project that its data depend on."""

    files: tuple[StoredFile, ...]
    corrections: Corrections
    snapshot: Snapshot | None = None

    @classmethod
    def of(cls, project: OpenProject) -> "Inputs":
        """Refuses if the server has lost a part. A snapshot of our own reading can be made again from the files."""
        snapshot = project.snapshot
        if lost := project.lost_files:
            raise InputError(
                f"The server no longer holds {listed(file.name for file in lost)}. Drop "
                f"{'that file' if len(lost) == 1 else 'those files'} here again. Your corrections have been kept."
            )
        if snapshot and not snapshot.is_held:
            if snapshot.is_from_another_reader or not project.files:
                raise InputError("The server no longer holds this project's data. Drop the saved project here again.")
            snapshot = None
        return cls(project.files, project.corrections, snapshot)

    def are_those_of(self, snapshot: Snapshot) -> bool:
        """A new name changes no number, so it needs no reading."""
        name, before = self.corrections.name, snapshot.corrections
        if name or snapshot.is_from_another_reader or not self.files:
            before = replace(before, name=name)
        return (self.files, self.corrections) == (snapshot.files, before)


@dataclass(frozen=True, eq=False)
class Draft:
    """All that was understood, even where a `problem` stopped the import. The `project` lacks its files and model.

    `difference` says how the files of a saved project would be read differently today, which may only add a warning.
    """

    report: ImportReport
    ledger: Ledger
    reading: Reading
    river_columns: list[str]
    map: dict[str, Any] | None
    project: Project | None
    problem: InputError | None = None
    difference: str = ""
    changes_data: bool = False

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
        return cls(report, ledger, reading, columns, shown, project, problem)


@cached
def draft(inputs: Inputs) -> Draft:
    snapshot = inputs.snapshot
    if snapshot is None:
        return _imported(inputs)
    if inputs.are_those_of(snapshot):
        return _as_saved(snapshot, inputs.corrections.name)
    if snapshot.is_from_another_reader:
        can_compare = all(holds_upload(file.token) for file in snapshot.files)
        as_saved = draft(Inputs(snapshot.files, snapshot.corrections, snapshot)) if can_compare else None
        if as_saved is None or as_saved.changes_data:
            held = as_saved or _from_catchment(snapshot.load())
            return replace(
                held, project=None, problem=InputError(CHANGE_WAITS), difference=held.difference or NOT_COMPARED
            )
    return draft(replace(inputs, snapshot=None))


def _imported(inputs: Inputs) -> Draft:
    found, problem = Import(load_files(inputs.files), inputs.corrections), None
    try:
        found.run(report_progress)
    except InputError as error:
        problem = error.with_traceback(None)
    except MemoryError as error:  # raised, so that it is not cached: there may be room later
        raise InputError(limits.OUT_OF_MEMORY) from error
    report_progress(0.95, "Drawing the preview")
    project = replace(Project.of(found, ModelSpec()), sources=Sources()) if found.catchment else None
    reading = project.reading if project and project.reading else Reading.of(found)
    network, kept = (found.river.network, found.river.kept) if found.river else (None, None)
    return Draft.of(import_report(found), found.ledger, reading, network, kept, project, problem)


def _as_saved(snapshot: Snapshot, name: str | None) -> Draft:
    """With its own numbers. Its files are read only to compare, or to draw the part of the river that was not kept."""
    saved = snapshot.load().renamed(name) if name else snapshot.load()
    if not snapshot.files or (saved.corrections.keep_river_whole and not snapshot.is_from_another_reader):
        return _from_catchment(saved)
    today = draft(Inputs(snapshot.files, snapshot.corrections))
    saved, difference, changes_data = compared(saved, today.project, today.problem)
    if changes_data:
        return replace(_from_catchment(saved), difference=difference, changes_data=True)
    report = catchment_report(saved.catchment, saved.ledger)
    return replace(today, report=report, ledger=saved.ledger, project=saved, difference=difference)


def _from_catchment(saved: Project) -> Draft:
    reading = replace(saved.reading or Reading([], {}), stations=saved.places)
    if not saved.corrections.keep_river_whole:
        reading = replace(reading, possible_outlets=())
    report = catchment_report(saved.catchment, saved.ledger)
    return Draft.of(report, saved.ledger, reading, saved.catchment.network, None, saved)


def _project(inputs: Inputs) -> Project:
    read = draft(inputs)
    if read.project is None:
        raise read.problem or InputError("A map needs both a river and samples. Add the files that are missing.")
    return replace(read.project, corrections=inputs.corrections)


@cached
def first_map(inputs: Inputs, usual: ModelSpec, attempt: int) -> Snapshot:
    """Store the data and fit them. Each `attempt` stores them afresh."""
    project = _project(inputs)
    report_progress(0.1, "Choosing the scale and the smoothing")
    snapshot = Snapshot.of(project, inputs.files)
    snapshot.store(project)
    prepare_map(
        Choice(snapshot.dataset, usual.by(ADDITIVE))
    )  # which the Map page shows while a slower method is fitted
    return snapshot


def settings_not_in_force(model: ModelSpec) -> str:
    """A warning, if a project has settings that only the server's own options can give."""
    names = [field.name for field in fields(ModelSettings) if field.name not in (*PAGE_SETTINGS, "solver")]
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


def project_file(project: OpenProject) -> Download:
    whole, saved = project.to_save(_project(Inputs.of(project))), io.BytesIO()
    write_project(whole, saved)
    return Download(re.sub(r"[^\w -]", "_", whole.catchment.name) + SUFFIX, saved.getvalue())


def import_files(project: OpenProject) -> bytes:
    read = draft(Inputs.of(project))
    return zipped(lambda folder: write_import(folder, read.ledger, read.reading.stations, read.report.simulated))
