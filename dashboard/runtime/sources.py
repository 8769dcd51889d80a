"""Where a catchment comes from: files named on the command line or in the environment, a project, or the example."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from modelling import Catchment, InputError
from modelling.core.errors import check_choice
from modelling.io.project import Project, open_project
from modelling.io.read.catchment import EXAMPLE_NAME, example_sources, sources_at
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources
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


@dataclass(frozen=True)
class DataFiles:
    network: Path | None = None
    samples: tuple[Path, ...] = ()
    stations: Path | None = None
    project: ProjectFile | None = None
    corrections: Corrections = field(default_factory=Corrections)
    example: str | None = None

    def __post_init__(self) -> None:
        if self.example:
            check_choice("example", self.example, tuple(EXAMPLES))
            if self.paths:
                raise InputError("An example holds its own files. Give either --example, or your files.")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> "DataFiles":
        network, samples, stations, project, unit = (
            environment.get(f"REACHWISE_{name}", "") for name in ("NETWORK", "SAMPLES", "STATIONS", "PROJECT", "UNIT")
        )
        return cls(
            Path(network) if network else None,
            tuple(Path(path) for path in samples.split(os.pathsep) if path),
            Path(stations) if stations else None,
            ProjectFile(Path(project)) if project else None,
            Corrections(unit=unit.upper() or None),
        )

    @property
    def paths(self) -> list[Path]:
        project = self.project.path if self.project else None
        return [path for path in (self.network, *self.samples, self.stations, project) if path]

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

    def imported(self) -> Import:
        """For this a network or samples alone will do. Corrections are added to a project's own."""
        if self.saved:
            return Import(self.saved.sources, self.saved.corrections.with_more(self.corrections)).run()
        if not self.paths:
            if replace(self.corrections, split_km=None) != Corrections():
                raise InputError("Options for reading files were given, but no files. Add --network and --samples.")
            name, sources = EXAMPLES[self.example or "averne"]
            return Import(sources(), replace(self.corrections, name=name)).run()
        if not (self.network or self.samples):
            raise InputError("Stations cannot be checked alone. Give --network FILE too.")
        return Import(sources_at(self.network, self.samples, self.stations), self.corrections).run()

    @property
    def model(self) -> ModelSpec:
        return self.saved.model if self.saved else ModelSpec()

    @property
    def is_whole(self) -> bool:
        """Whether there is enough for a map."""
        return bool(self.project or not self.paths or (self.network and self.samples))

    def open(self) -> Project:
        if self.saved and self.corrections == Corrections():
            return self.saved
        if not self.is_whole:
            raise InputError("A map needs both a network and samples. Give --network FILE and --samples FILE.")
        return Project.of(self.imported(), self.model)

    def read(self) -> Catchment:
        return self.open().catchment
