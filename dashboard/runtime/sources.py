"""Where a catchment comes from: files named on the command line or in the environment, a project, or the example."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from modelling import Catchment, InputError
from modelling.analysis.assessment.chosen import ChosenRules
from modelling.core.errors import check_choice
from modelling.io.project import Project, open_project
from modelling.io.read.catchment import EXAMPLE_NAME, example_sources, sources_at
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources
from modelling.io.rereading import Comparison, checked_today, import_again
from modelling.io.write.simulation import write_simulation
from modelling.methods.specification import ModelSpec
from modelling.simulation.catchment import simulate_wet_and_dry


def _wet_and_dry_sources() -> Sources:
    """Made from its seed, and read as a user's files are, so that it can be split or saved as a project."""
    with TemporaryDirectory() as folder:
        write_simulation(simulate_wet_and_dry(), Path(folder))
        names = ("network.geojson", "samples.csv", "stations.csv")
        return Sources(*((File(name, Path(folder, name).read_bytes()),) for name in names))


EXAMPLES = {"averne": (EXAMPLE_NAME, example_sources), "wet-and-dry": ("Wet and dry river", _wet_and_dry_sources)}


@dataclass(frozen=True)
class ProjectFile:
    """Opened once, although both its settings and its data are asked for."""

    path: Path

    @cached_property
    def opened(self) -> Project:
        return open_project(File.at(self.path))

    @cached_property
    def checked(self) -> Comparison:
        return checked_today(self.opened)


@dataclass(frozen=True)
class DataFiles:
    network: Path | None = None
    samples: tuple[Path, ...] = ()
    stations: Path | None = None
    project: ProjectFile | None = None
    corrections: Corrections = field(default_factory=Corrections)
    example: str | None = None
    read_again: bool = False
    flow: tuple[Path, ...] = ()

    def __post_init__(self) -> None:
        if self.read_again and not self.project:
            raise InputError("--read-again reads the files in a project. Give --project FILE too.")
        if self.example:
            check_choice("example", self.example, tuple(EXAMPLES))
            if self.paths:
                raise InputError("An example holds its own files. Give either --example, or your files.")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> "DataFiles":
        network, samples, stations, project, unit, flow = (
            environment.get(f"REACHWISE_{name}", "")
            for name in ("NETWORK", "SAMPLES", "STATIONS", "PROJECT", "UNIT", "FLOW")
        )
        return cls(
            Path(network) if network else None,
            tuple(Path(path) for path in samples.split(os.pathsep) if path),
            Path(stations) if stations else None,
            ProjectFile(Path(project)) if project else None,
            Corrections(unit=unit.upper() or None),
            flow=tuple(Path(path) for path in flow.split(os.pathsep) if path),
        )

    @property
    def paths(self) -> list[Path]:
        project = self.project.path if self.project else None
        return [path for path in (self.network, *self.samples, self.stations, *self.flow, project) if path]

    def check_survive(self, *outputs: Path) -> None:
        inputs = {path.resolve() for path in self.paths}
        for output in outputs:
            if output.resolve() in inputs or (output.exists() and output.resolve().parent in inputs):
                raise InputError(f"{output} is one of the input files, and would be replaced. Choose another place.")

    @property
    def saved(self) -> Project | None:
        if self.project and len(self.paths) > 1:
            raise InputError("A project holds its own files. Give either --project, or --network and --samples.")
        return self.project.opened if self.project else None

    @property
    def difference(self) -> str:
        """How the project's files would be read differently today, unless they are to be read again."""
        return self.project.checked.difference if self.saved and self.project and not self.read_again else ""

    @property
    def as_saved(self) -> Project | None:
        """The project with the numbers that it was saved with, unless its files have to be read."""
        if (
            not (self.saved and self.project)
            or self.read_again
            or replace(self.corrections, name=None) != Corrections()
        ):
            return None
        project, name = self.project.checked.project, self.corrections.name
        return project.renamed(name) if name else project

    def to_import(self) -> Import:
        """For this a network or samples alone will do. Corrections are added to a project's own."""
        if self.saved and self.project:
            if not any(vars(self.saved.sources).values()):
                raise InputError("This project holds no files to read again. Give it without corrections.")
            if self.difference and self.project.checked.changes_data:
                raise InputError(
                    f"{self.difference} A correction needs them read again. Add --read-again to allow that."
                )
            return import_again(self.saved, self.corrections)
        if not self.paths:
            if replace(self.corrections, split_km=None) != Corrections():
                raise InputError("Options for reading files were given, but no files. Add --network and --samples.")
            name, sources = EXAMPLES[self.example or "averne"]
            return Import(sources(), replace(self.corrections, name=name))
        if not (self.network or self.samples or self.flow):
            raise InputError("Stations cannot be checked alone. Give --network FILE too.")
        return Import(sources_at(self.network, self.samples, self.stations, self.flow), self.corrections)

    @property
    def model(self) -> ModelSpec:
        return self.saved.model if self.saved else ModelSpec()

    @property
    def rules(self) -> ChosenRules:
        return self.saved.rules if self.saved else ChosenRules()

    @property
    def is_whole(self) -> bool:
        """Whether there is enough for a map."""
        return bool(self.project or not self.paths or (self.network and self.samples))

    def check_whole(self) -> None:
        if not self.is_whole:
            raise InputError("A map needs both a network and samples. Give --network FILE and --samples FILE.")

    def open(self) -> Project:
        return self._opened

    @cached_property
    def _opened(self) -> Project:
        self.check_whole()
        return self.as_saved or Project.of(self.to_import().run(), self.model).keeping(self.saved)

    def read(self) -> Catchment:
        return self.open().catchment
