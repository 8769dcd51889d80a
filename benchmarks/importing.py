"""Reading files: the surveyed Tweed from its lines alone, 200,000 bare lines, and a million rows."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely
from pyarrow import csv

from benchmarks.results import Result, in_own_process
from modelling.io.read.catchment import sources_at
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.report import ImportReport, import_report
from modelling.simulation.catchment import simulate_catchment
from tests.reference_inputs import TWEED

LINES, ROWS, STATIONS = 200_000, 1_000_000, 2000


def _check(network: Path | None, samples: list[Path]) -> tuple[ImportReport, float, float]:
    """The report, with the wall time and the CPU time."""
    start, cpu_start = time.perf_counter(), time.process_time()
    report = import_report(Import(sources_at(network, samples, None), Corrections()).run())
    return report, time.perf_counter() - start, time.process_time() - cpu_start


def _write_river(paths: list[Path]) -> None:
    """Tiles of a simulated river, with 20 vertices a line and one line in 20 drawn upstream."""
    river = simulate_catchment(reaches=5000, stations=20, samples=500, seed=0).catchment.network
    lines = shapely.segmentize(river.lines, shapely.length(river.lines) / 19)
    step = 1.1 * np.ptp(river.midpoints, axis=0)
    tiles = [
        shapely.transform(lines, lambda points, tile=tile: points + step * divmod(tile, 7))
        for tile in range(LINES // len(lines))
    ]
    lines = np.concatenate(tiles)
    lines[::20] = shapely.reverse(lines[::20])
    frame = gpd.GeoDataFrame(geometry=lines, crs=river.crs).to_crs(4326)
    for path in paths:
        frame.to_file(path)


def _write_samples(path: Path) -> None:
    """Simulated rows in the Environment Agency's layout, all of them nitrate."""
    rng = np.random.default_rng(0)
    station = rng.integers(STATIONS, size=ROWS)
    times = np.datetime64("2000-01-01T00:00") + rng.integers(25 * 525_600, size=ROWS).astype("timedelta64[m]")
    columns = {
        "id": "simulated/sampling-point/sample/" + _texts(np.arange(ROWS)) + "/observation/0117",
        "samplingPoint.notation": "SIM-" + _texts(station),
        "samplingPoint.prefLabel": "SIMULATED STATION " + _texts(station),
        "samplingPoint.longitude": station / 1000,
        "samplingPoint.latitude": 52.0,
        **{f"samplingPoint.{name}": "SIMULATED AREA" for name in ("region", "area", "subArea", "status", "type")},
        "phenomenonTime": _texts(times.astype("datetime64[s]")).str.replace(" ", "T"),
        "samplingPurpose": "MONITORING  (NATIONAL AGENCY POLICY)",
        "sampleMaterialType": "RIVER / RUNNING SURFACE WATER",
        "determinand.notation": "0117",
        "determinand.prefLabel": "Nitrate as N",
        "result": _texts(rng.lognormal(1.5, 0.6, ROWS).round(2)).mask(rng.random(ROWS) < 0.03, "<0.196"),
        "unit": "MILLIGRAM PER LITRE",
    }
    csv.write_csv(pa.table(pd.DataFrame(columns)), path, csv.WriteOptions(quoting_style="none"))


def _texts(values: np.ndarray) -> pd.Series:
    """By Arrow, as is the writing: otherwise making the file takes longer than reading it."""
    return pa.array(values).cast(pa.string()).to_pandas()


def _timed(name: str, network: Path | None, samples: list[Path], seconds: float, gb: float) -> Iterator[Result | str]:
    (report, taken, cpu), peak = in_own_process(_check, network, samples)
    yield f"{name}: " + (
        f"{report.reaches:,} reaches, {report.basins} basins" if network else f"{report.samples:,} samples"
    )
    yield Result("  Time", taken, "s", at_most=seconds)
    yield Result("  CPU time", cpu, "s")
    yield Result("  Peak memory", peak, "GB", at_most=gb)


def run() -> Iterator[Result | str]:
    if TWEED.is_dir():
        yield from _timed("The surveyed Tweed, from its lines alone", TWEED / "edges.shp", [], 2, 0.5)
    with TemporaryDirectory() as folder:
        rivers = [Path(folder, name) for name in ("river.gpkg", "river.geojson")]
        in_own_process(_write_river, rivers)
        for path in rivers:
            yield from _timed(f"Bare lines in {path.name}", path, [], 30, 2)
        in_own_process(_write_samples, Path(folder, "samples.csv"))
        yield from _timed("An agency's download of 17 columns", None, [Path(folder, "samples.csv")], 30, 2)
