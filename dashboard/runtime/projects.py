"""A project as the server holds it while a visitor works on it.

It is a small frozen value that names its large parts, which are stored as uploads. workspace.py keeps it.
"""

import hashlib
import secrets
from dataclasses import dataclass, field, fields, replace
from typing import Any

from dashboard.runtime.datasets import add_dataset, get_catchment, holds_dataset
from dashboard.runtime.uploads import MOST_BYTES_IN_ALL, holds_upload, load_upload, save_upload
from modelling import InputError
from modelling.analysis.assessment.chosen import ChosenRules
from modelling.io.project import Project
from modelling.io.read import limits
from modelling.io.read.files import File
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources
from modelling.io.read.report import Reading
from modelling.io.zone_inputs import ZoneSettings
from modelling.methods.data_checks import FEWEST_SAMPLES
from modelling.methods.specification import ModelSpec

UNSORTED = "unsorted"


def digest_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@dataclass(frozen=True)
class StoredFile:
    """The token is a digest of the name and the content, so a file that is sent again takes its old place."""

    token: str
    name: str
    size: int
    role: str = UNSORTED

    @classmethod
    def of(cls, file: File, role: str = UNSORTED) -> "StoredFile":
        return cls(digest_of(file.name, hashlib.sha256(file.content).digest()), file.name, len(file.content), role)


@dataclass(frozen=True)
class Snapshot:
    """The data set that these files and corrections gave, when they were last mapped or in a saved project."""

    dataset: str
    files: tuple[StoredFile, ...]
    corrections: Corrections
    is_from_another_reader: bool
    determinands: tuple[str, ...] = ()
    are_tables_long: bool = False

    @classmethod
    def of(cls, project: Project, files: tuple[StoredFile, ...]) -> "Snapshot":
        is_foreign = bool(files) and project.is_from_another_reader
        reading = project.reading or Reading([], {})
        offered = tuple(name for name, rows in reading.determinands.items() if rows >= FEWEST_SAMPLES)
        return cls(
            project.catchment.fingerprint, files, project.corrections, is_foreign, offered, reading.are_tables_long
        )

    @property
    def token(self) -> str:
        return digest_of(self)

    def store(self, project: Project) -> None:
        add_dataset(project.catchment)
        save_upload((project.ledger, project.reading, project.reader), self.token)

    @property
    def is_held(self) -> bool:
        return holds_dataset(self.dataset) and holds_upload(self.token)

    def load(self) -> Project:
        """The catchment with the account of its import, but without the files or the model."""
        ledger, reading, reader = load_upload(self.token, tuple)
        return Project(get_catchment(self.dataset), Sources(), self.corrections, ledger, reading=reading, reader=reader)


@dataclass(frozen=True)
class OpenProject:
    """A field that `Project` has too, as `model` is, goes into a saved project and comes back from one.

    `datasets` are the ids of the data sets that it has been mapped as, and `title` is the name of the last of them.
    `other_snapshots` are of its other determinands.
    """

    model: ModelSpec
    files: tuple[StoredFile, ...] = ()
    corrections: Corrections = field(default_factory=Corrections)
    snapshot: Snapshot | None = None
    other_snapshots: tuple[Snapshot, ...] = ()
    datasets: tuple[str, ...] = ()
    title: str = ""
    is_example: bool = False
    rules: ChosenRules = field(default_factory=ChosenRules)
    polygon_files: tuple[StoredFile, ...] = ()
    zone_settings: ZoneSettings = field(default_factory=ZoneSettings)
    id: str = field(default_factory=lambda: secrets.token_hex(8))

    @classmethod
    def of(cls, project: Project) -> "OpenProject":
        """The large parts are not yet stored. Uploads have no folder, which may have given the name, so it is kept."""
        project = replace(project, corrections=replace(project.corrections, name=project.catchment.name))
        files = tuple(StoredFile.of(file, role) for role, some in vars(project.sources).items() for file in some)
        polygons = tuple(StoredFile.of(file, role) for role, file in project.polygons)
        return cls(files=files, snapshot=Snapshot.of(project, files), polygon_files=polygons, **_in_common(project))

    def store(self, project: Project) -> None:
        """Store the large parts of the project that this was made `of`."""
        originals = (file for some in vars(project.sources).values() for file in some)
        for stored, file in zip(self.files, originals, strict=True):
            save_upload(replace(file, path=None), stored.token)
        for stored, (_, file) in zip(self.polygon_files, project.polygons, strict=True):
            save_upload(replace(file, path=None), stored.token)
        if self.snapshot:
            self.snapshot.store(project)

    def to_save(self, imported: Project) -> Project:
        """The whole project, given what its files and corrections make."""
        polygons: Any = tuple((stored.role, load_polygon_file(stored)) for stored in self.polygon_files)
        return replace(imported, sources=load_files(self.files), polygons=polygons, **_in_common(self))

    @property
    def snapshots(self) -> tuple[Snapshot, ...]:
        return (self.snapshot, *self.other_snapshots) if self.snapshot else ()

    @property
    def lost_files(self) -> list[StoredFile]:
        """Those that the server no longer holds. Asking makes the others last longer, and the polygons too."""
        for polygons in self.polygon_files:
            holds_upload(polygons.token)
        return [file for file in self.files if not holds_upload(file.token)]


def _in_common(project: Project | OpenProject) -> dict[str, Any]:
    names = {one.name for one in fields(Project)} & {one.name for one in fields(OpenProject)}
    return {name: getattr(project, name) for name in names}


def load_polygon_file(stored: StoredFile) -> File:
    if not holds_upload(stored.token):
        raise InputError(
            f"The server no longer holds {stored.name}. Choose it again or remove it, on the Assessment page."
        )
    return load_upload(stored.token, File)


def load_files(files: tuple[StoredFile, ...]) -> Sources:
    limits.check_limit("This upload", len(files), limits.MOST_FILES, "files")
    by_role: dict[str, tuple[File, ...]] = dict.fromkeys(vars(Sources()), ())
    size = 0
    for stored in files:
        file = load_upload(stored.token, File)
        size += len(file.content)
        limits.check_bytes("This upload", size, MOST_BYTES_IN_ALL)
        by_role[stored.role] += (file,)
    return Sources(**by_role)
