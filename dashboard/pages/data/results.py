"""What the Data page shows, opens and saves. Nothing here touches a data set that is open."""

import io
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from dashboard.results.map import MapResults
from dashboard.results.preview import preview_map
from dashboard.runtime.choice import Choice
from dashboard.runtime.downloads import zipped
from dashboard.runtime.fits import cached
from dashboard.runtime.progress import report_progress
from dashboard.runtime.uploads import MOST_BYTES_IN_ALL, UNREADABLE_LIST, UNSORTED, Batch, shown_name
from modelling import InputError, ModelSettings
from modelling.core.arrays import Bools
from modelling.core.errors import listed
from modelling.core.network.river import RiverNetwork
from modelling.io.project import Project, is_project, open_project, write_project
from modelling.io.read import limits
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import, Understood
from modelling.io.read.importing.ledger import Ledger
from modelling.io.read.importing.sorting import Sources
from modelling.io.read.report import ImportReport, Reading, catchment_report, import_report
from modelling.io.write.import_account import write_import
from modelling.methods.specification import ModelSpec

ON_THE_MAP_PAGE = ("scale", "criterion", "without")


@dataclass(frozen=True, eq=False)
class Draft:
    """All that was understood, even where a `problem` stopped the import. The `project` lacks its files."""

    report: ImportReport
    ledger: Ledger
    tables: list[Understood]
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


class ImportResults(MapResults):
    start_project: Project | None = None

    def receive(self, name: str, content: bytes) -> dict[str, Any]:
        """Keep an upload, and describe it as the page's list of files does. A project brings its whole list."""
        file = File(shown_name(name), content)
        return self._listed(open_project(file)) if is_project(file) else {"files": [self._entry(file, UNSORTED)]}

    def open_files(self, dataset: str) -> dict[str, Any]:
        """The list of files for a data set that is open."""
        catchment = self.catchment(dataset)
        is_start = self.start_project is not None and self.start_project.catchment.fingerprint == dataset
        return self._listed(self.start_project if self.start_project and is_start else Project(catchment))

    def _entry(self, file: File, role: str) -> dict[str, Any]:
        return {
            "token": self.keep(replace(file, path=None)),
            "name": file.name,
            "size": len(file.content),
            "role": role,
        }

    def _listed(self, project: Project) -> dict[str, Any]:
        files = [self._entry(file, role) for role, some in vars(project.sources).items() for file in some]
        corrections = replace(project.corrections, name=project.catchment.name)
        batch = Batch(tuple((file["token"], file["role"]) for file in files), corrections)
        token = self.keep((batch, replace(project, sources=Sources(), corrections=corrections)))
        return {"files": files, "corrections": corrections.to_json(), "project": token}

    def _kept_as(self, token: str, kind: type) -> Any:
        found = self.kept(token)
        if not isinstance(found, kind):
            raise InputError(UNREADABLE_LIST)
        return found

    def _sources(self, batch: Batch) -> Sources:
        by_role: dict[str, tuple[File, ...]] = dict.fromkeys(vars(Sources()), ())
        size = 0
        for token, role in batch.files:
            file = self._kept_as(token, File)
            size += len(file.content)
            limits.check_bytes("This upload", size, MOST_BYTES_IN_ALL)
            by_role[role] += (file,)
        return Sources(**by_role)

    @cached
    def draft(self, batch: Batch) -> Draft:
        as_listed, saved = self._kept_as(batch.project, tuple) if batch.project else (None, None)
        if saved and as_listed == replace(batch, project=None):
            return self._as_saved(saved, batch)
        return self._imported(batch, saved.model if saved else ModelSpec(settings=self.settings))

    def _imported(self, batch: Batch, model: ModelSpec) -> Draft:
        found, problem = Import(self._sources(batch), batch.corrections), None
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

    def _as_saved(self, saved: Project, batch: Batch) -> Draft:
        """With its own numbers, however its files read today. They are read only for what the project lacks."""
        report = catchment_report(saved.catchment, saved.ledger)
        if batch.files and not (saved.reading and saved.corrections.keep_river_whole):
            today = self._imported(batch, saved.model)
            if today.map:
                return replace(today, report=report, ledger=saved.ledger, project=saved, problem=None)
        reading = saved.reading if saved.reading and saved.corrections.keep_river_whole else Reading([], {})
        return Draft.of(
            report, saved.ledger, replace(reading, stations=saved.places), saved.catchment.network, None, saved
        )

    def _project(self, batch: Batch) -> Project:
        draft = self.draft(batch)
        if draft.project is None:
            raise draft.problem or InputError("A map needs both a river and samples. Add the files that are missing.")
        return draft.project

    @cached
    def open_draft(self, batch: Batch, attempt: int) -> tuple[str, dict[str, Any]]:
        """Fit the data, and give their id with the settings for the Map page. Each `attempt` admits them afresh."""
        project = self._project(batch)
        report_progress(0.1, "Choosing the scale and the smoothing")
        dataset = self.admit(project.catchment)
        self.prepare(dataset)
        return dataset, map_settings(project.model)

    def settings_not_in_force(self, model: ModelSpec) -> str:
        """A warning, if a project has settings that only the server's own options can give."""
        names = [field.name for field in fields(ModelSettings) if field.name not in (*ON_THE_MAP_PAGE, "solver")]
        other = [
            name.replace("_", " ") for name in names if getattr(model.settings, name) != getattr(self.settings, name)
        ]
        if not other:
            return ""
        return (
            f"This project was saved with other settings than this server's ({listed(other)}), so its map will differ. "
            "Open it with reachwise serve --project to get the same numbers."
        )

    def project_file(self, batch: Batch, shown: Choice | None) -> tuple[str, bytes]:
        """With the Map page's settings, if its map is of these data."""
        project, saved = self._project(batch), io.BytesIO()
        if shown and shown.dataset == project.catchment.fingerprint:
            project = replace(project, model=shown.model)
        write_project(replace(project, sources=self._sources(batch)), saved)
        return project.catchment.name, saved.getvalue()

    def import_files(self, batch: Batch) -> bytes:
        draft = self.draft(batch)

        def write(folder: Path) -> None:
            write_import(folder, draft.ledger, draft.stations, draft.report.simulated)

        return zipped(write)


def map_settings(model: ModelSpec) -> dict[str, Any]:
    settings = {name: getattr(model.settings, name) for name in ON_THE_MAP_PAGE}
    return settings | {
        "method": model.method,
        "df": dict(model.df),
        **{name: asdict(own) for name, own in model.options},
    }
