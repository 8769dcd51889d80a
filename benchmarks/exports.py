"""Each export from a fit that is already made, as the Export dialog finds it. Memory counts FFmpeg's too."""

import time
from collections.abc import Callable, Iterator

import psutil

from benchmarks.results import Result, in_own_process
from dashboard.exporting.request import ExportRequest, MapOptions
from dashboard.exporting.results import make_export
from dashboard.runtime.choice import Choice
from dashboard.runtime.progress import reporting_to
from modelling import Catchment, example_catchment
from tests.reference_inputs import TWEED, surveyed_tweed
from tests.runtimes import started_runtime

FRAMES = 300
FILM = f"{FRAMES}-frame MP4 at 1080p"
FILMS = {
    FILM: ExportRequest(kind="animation", format="mp4"),
    "The same as nodes": ExportRequest(kind="animation", format="mp4", options=MapOptions(view="nodes")),
}
OTHERS = {
    "GIF": ExportRequest(kind="animation", format="gif"),
    "HTML animation": ExportRequest(kind="animation", format="html"),
    "PNG": ExportRequest(kind="map", format="png", steps=(132,)),
    "SVG": ExportRequest(kind="map", format="svg", steps=(132,)),
    "CSV": ExportRequest(kind="predictions", format="csv"),
    "GeoPackage": ExportRequest(kind="predictions", format="gpkg"),
}


def _timed(make: Callable[[], Catchment], requests: dict[str, ExportRequest]) -> tuple[dict[str, float], float]:
    """The seconds for each, and FFmpeg's peak memory in GB."""
    catchment, seconds, encoder = make(), {}, [0.0]
    assert len(catchment.months) == FRAMES

    def watch(done: float, stage: str) -> None:
        # A child's own record of its peak starts at its parent's size.
        encoder.extend(child.memory_info().rss / 1e9 for child in psutil.Process().children())

    with started_runtime(catchment).context(), reporting_to(watch):
        for name, request in requests.items():
            start = time.perf_counter()
            size = len(make_export(Choice.usual(catchment.fingerprint), request).content)
            seconds[f"{name} ({size / 1e6:.1f} MB)"] = time.perf_counter() - start
    return seconds, max(encoder)


def _results(river: str, make: Callable[[], Catchment], others: dict[str, ExportRequest]) -> Iterator[Result]:
    (seconds, encoder), own = in_own_process(_timed, make, FILMS)
    yield from (Result(f"{name}, {river}", value, "s", at_most=60) for name, value in seconds.items())
    yield Result("  Peak memory, with the fit and FFmpeg", own + encoder, "GB", at_most=1)
    (seconds, _), own = in_own_process(_timed, make, others)
    yield from (Result(f"{name}, {river}", value, "s") for name, value in seconds.items())
    yield Result("  Peak memory, with the fit", own, "GB")


def run() -> Iterator[Result | str]:
    yield from _results("example", example_catchment, OTHERS)
    if TWEED.is_dir():
        yield from _results("surveyed Tweed", surveyed_tweed, OTHERS)
    else:
        yield f"Skipped the surveyed Tweed: it is not in {TWEED}."
