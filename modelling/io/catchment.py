"""Putting a network, stations and samples together."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from modelling.arrays import Ints
from modelling.catchment import Catchment, Samples, Stations
from modelling.errors import InputError, counted, listed
from modelling.io.network import read_network
from modelling.io.samples import SampleRows, read_samples
from modelling.io.stations import SNAP_METRES, read_stations
from modelling.io.table import read_table
from modelling.units import TO_NO3

FilePath = str | os.PathLike[str]
EXAMPLE_NAME = "River Averne"


def read_catchment(
    network: FilePath,
    samples: FilePath | Sequence[FilePath],
    stations: FilePath | None = None,
    *,
    unit: str | None = None,
    name: str | None = None,
    reach_column: str | None = None,
    downstream_column: str | None = None,
    flow_column: str | None = None,
    snap_distance: float = SNAP_METRES,
) -> Catchment:
    """Read a line file, one or more sample files and, unless the samples say where they were taken, a station file.

    `unit` ("NO3" or "N") is needed where the samples do not state theirs. `flow_column` names a column of flow or
    drainage area, or is "shreve". `snap_distance` is the furthest that a station may lie from its reach, in metres.
    """
    if unit is not None and unit not in TO_NO3:
        raise InputError(f"The unit {unit!r} is not known. Use NO3 or N.")
    paths = [Path(samples)] if isinstance(samples, str | os.PathLike) else [Path(path) for path in samples]
    if not paths:
        raise InputError("No sample file was given. Give at least one.")
    notes: list[str] = []
    river, grid = read_network(
        Path(network), notes, reach_column=reach_column, downstream_column=downstream_column, flow_column=flow_column
    )
    files = [read_samples(read_table(path, notes), unit, notes) for path in paths]
    tables = [read_table(Path(stations), notes)] if stations else [rows.table for rows in files]
    places = _merged([read_stations(table, river, grid, snap_distance, notes) for table in tables], paths)
    results = Samples(
        station=np.concatenate([_station_positions(rows, places, tables[0].name) for rows in files]),
        dates=np.concatenate([rows.dates for rows in files]),
        values=np.concatenate([rows.values for rows in files]),
        censoring=np.concatenate([rows.censoring for rows in files]),
        attributes=pd.concat([rows.attributes for rows in files], ignore_index=True),
    )
    notes.extend(_remarks(places, results))
    simulated = any(rows.simulated for rows in files)
    return Catchment(name or _name_from(Path(network)), river, places, results, simulated, tuple(notes))


def example_folder() -> Path:
    package = Path(__file__).parents[1]
    installed = package / "data" / "example"
    return installed if installed.is_dir() else package.parent / "data" / "example"


def example_catchment() -> Catchment:
    """The simulated example: a fictional river with the size and sampling of the Tweed."""
    folder = example_folder()
    return replace(
        read_catchment(folder / "network.geojson", folder / "samples.csv", folder / "stations.csv"), name=EXAMPLE_NAME
    )


def _name_from(network: Path) -> str:
    """A file called "network" or "edges" says less than its folder does."""
    is_generic = network.stem.casefold().startswith(("network", "edges", "rivers", "reaches"))
    name = (network.resolve().parent.name if is_generic else network.stem) or network.stem
    return name[:1].upper() + name[1:]


def _merged(parts: list[Stations], paths: list[Path]) -> Stations:
    ids, names, reach, points = (
        np.concatenate([getattr(part, field) for part in parts]) for field in ("ids", "names", "reach", "points")
    )
    first = ~pd.Index(ids).duplicated()
    moved = reach != reach[first][pd.Index(ids[first]).get_indexer(ids)]
    if moved.any():
        raise InputError(
            f"{listed(path.name for path in paths)}: station {listed(ids[moved])} lies on different reaches in "
            "different files. Give each station one place, or use a station file."
        )
    return Stations(ids[first], names[first], reach[first], points[first])


def _station_positions(rows: SampleRows, stations: Stations, station_file: str) -> Ints:
    positions = pd.Index(stations.ids).get_indexer(rows.station_ids)
    if (positions < 0).any():
        rows.table.refuse(
            positions < 0,
            rows.station_column,
            f"is an unknown station. Add it to {station_file}, or correct the id (leading zeros count).",
        )
    return positions


def _remarks(stations: Stations, samples: Samples) -> list[str]:
    remarks = []
    unsampled = np.setdiff1d(np.arange(len(stations)), samples.station)
    if len(unsampled):
        remarks.append(f"No samples at {counted(len(unsampled), 'station')}: {listed(stations.ids[unsampled])}.")
    repeats = int(pd.MultiIndex.from_arrays([samples.station, samples.dates, samples.values]).duplicated().sum())
    if repeats:
        remarks.append(f"Kept {counted(repeats, 'sample')} with the same station, date and result as an earlier one.")
    return remarks
