"""Where a catchment comes from: files named on the command line or in the environment, or the example."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from pyproj import CRS

from modelling import Catchment, InputError, example_catchment, read_catchment, split_reaches
from modelling.io.network import read_network
from modelling.io.report import ImportReport, catchment_report, network_facts, samples_report
from modelling.io.samples import read_samples
from modelling.io.stations import SNAP_METRES, read_stations
from modelling.io.table import read_table
from modelling.network.river import RiverNetwork


@dataclass(frozen=True)
class DataFiles:
    network: Path | None = None
    samples: tuple[Path, ...] = ()
    stations: Path | None = None
    unit: str | None = None
    reach_column: str | None = None
    downstream_column: str | None = None
    flow_column: str | None = None
    snap_distance: float = SNAP_METRES
    split_km: float | None = None

    @classmethod
    def from_environment(cls, environment: Mapping[str, str]) -> "DataFiles":
        network, samples, stations, unit = (
            environment.get(f"REACHWISE_{name}", "") for name in ("NETWORK", "SAMPLES", "STATIONS", "UNIT")
        )
        return cls(
            Path(network) if network else None,
            tuple(Path(path) for path in samples.split(os.pathsep) if path),
            Path(stations) if stations else None,
            unit.upper() or None,
        )

    @property
    def is_example(self) -> bool:
        return not (self.network or self.samples or self.stations)

    def read(self) -> Catchment:
        if self.is_example:
            if replace(self, split_km=None) != DataFiles():
                raise InputError("Options for reading files were given, but no files. Add --network and --samples.")
            catchment = example_catchment()
        elif self.network and self.samples:
            catchment = read_catchment(
                self.network,
                self.samples,
                self.stations,
                unit=self.unit,
                reach_column=self.reach_column,
                downstream_column=self.downstream_column,
                flow_column=self.flow_column,
                snap_distance=self.snap_distance,
            )
        else:
            raise InputError("A map needs both a network and samples. Give --network FILE and --samples FILE.")
        return catchment if self.split_km is None else split_reaches(catchment, self.split_km)

    def report(self) -> ImportReport:
        """The import report, for which a network or samples alone will do."""
        notes: list[str] = []
        if self.is_example or (self.network and self.samples):
            return catchment_report(self.read())
        if self.samples:
            files = [read_samples(read_table(path, notes), self.unit, notes) for path in self.samples]
            unchecked = ["The stations were not checked: that takes a network."] if self.stations else []
            return samples_report(files, notes + unchecked)
        network, grid = self._network(notes)
        places = self.stations and read_stations(
            read_table(self.stations, notes), network, grid, self.snap_distance, notes
        )
        return ImportReport(**network_facts(network), stations=len(places) if places else None, notes=notes)

    def _network(self, notes: list[str]) -> tuple[RiverNetwork, CRS]:
        if not self.network:
            raise InputError("Stations cannot be checked alone. Give --network FILE too.")
        columns = {name: getattr(self, name) for name in ("reach_column", "downstream_column", "flow_column")}
        return read_network(self.network, notes, **columns)
