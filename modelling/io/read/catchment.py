"""Reading a catchment from files on this machine."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from modelling.core.catchment import Catchment
from modelling.core.errors import InputError
from modelling.io.read.files import files_at
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources

FilePath = str | os.PathLike[str]
EXAMPLE_NAME = "River Averne"


def read_catchment(
    network: FilePath,
    samples: FilePath | Sequence[FilePath],
    stations: FilePath | None = None,
    *,
    flow: FilePath | Sequence[FilePath] = (),
    unit: str | None = None,
    name: str | None = None,
    reach_column: str | None = None,
    downstream_column: str | None = None,
    flow_column: str | None = None,
    snap_distance: float | None = None,
    **corrections: Any,
) -> Catchment:
    """Read a line file, one or more sample files and, unless the samples say where they were taken, a station file.

    `unit` ("NO3" or "N") is needed where the samples do not state theirs. `flow_column` names a column of flow or
    drainage area, or is "shreve". `snap_distance` is the furthest that a station may lie from its reach, in metres.
    `flow` is one or more files of gauges' daily flow. docs/input-files.md lists the other corrections.
    """
    paths = [samples] if isinstance(samples, str | os.PathLike) else list(samples)
    flows = [flow] if isinstance(flow, str | os.PathLike) else list(flow)
    if not paths:
        raise InputError("No sample file was given. Give at least one.")
    given = Corrections(
        unit=unit,
        name=name,
        reach_column=reach_column,
        downstream_column=downstream_column,
        flow_column=flow_column,
        snap_distance=snap_distance,
        **corrections,
    )
    return whole_catchment(Import(sources_at(network, paths, stations, flows), given).run())


def sources_at(
    network: FilePath | None, samples: Sequence[FilePath], stations: FilePath | None, flow: Sequence[FilePath] = ()
) -> Sources:
    named: tuple[Sequence[FilePath], ...] = (
        [network] if network else [],
        samples,
        [stations] if stations else [],
        [],
        flow,
    )
    return Sources(*(tuple(file for path in paths for file in files_at(Path(path))) for paths in named))


def whole_catchment(found: Import) -> Catchment:
    if found.catchment is None:
        missing = "samples" if found.river else "river lines"
        raise InputError(f"A map needs both a river network and samples, and these files hold no {missing}. Add them.")
    return found.catchment


def example_folder() -> Path:
    package = Path(__file__).parents[2]
    installed = package / "data" / "example"
    return installed if installed.is_dir() else package.parent / "data" / "example"


def example_sources(flow: bool = True) -> Sources:
    folder = example_folder()
    flows = [folder / "flow.csv", folder / "gauges.csv"] * flow
    return sources_at(folder / "network.geojson", [folder / "samples.csv"], folder / "stations.csv", flows)


def example_catchment(*, flow: bool = False) -> Catchment:
    """The simulated example: a fictional river with the size and sampling of the Tweed. `flow` adds its gauges."""
    return whole_catchment(Import(example_sources(flow), Corrections(name=EXAMPLE_NAME)).run())
