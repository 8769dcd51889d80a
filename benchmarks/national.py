"""The simulated national river in the browser: it opens, plays, zooms and refits, with only what is in view sent."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import psutil

from benchmarks.browser import COUNT_FRAMES, served_page
from benchmarks.results import Result, seconds
from modelling import Catchment
from modelling.simulation.catchment import simulate_catchment
from tests.driver import MapPage, chromium

LONGEST_WAIT_MS = 1_800_000
IS_DRAWN = "() => stage.scene.frames.holds(stage.scene.time)"
BYTES_SENT = """() => performance.getEntriesByType("resource").filter(({ name }) => name.includes("_map/"))
  .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0)"""


def national_river() -> Catchment:
    return simulate_catchment(reaches=100_000, stations=2_000, samples=500_000).catchment


@contextmanager
def _peak_memory() -> Iterator[Callable[[], float]]:
    """In GB, of the server and the browser together. Shared pages count once, where the system can tell."""
    peak, has_ended = 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while not has_ended.wait(0.5):
            with suppress(psutil.Error):
                usage = [child.memory_full_info() for child in psutil.Process().children(recursive=True)]
                peak = max(peak, sum(getattr(one, "pss", one.rss) for one in usage))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield lambda: peak / 1e9
    finally:
        has_ended.set()


def _frames_a_second(view: MapPage) -> float:
    view.go_to_month(120)
    view.page.wait_for_function(IS_DRAWN)
    view.page.click("#play")
    rate = view.page.evaluate(COUNT_FRAMES)
    view.page.click("#play")
    return rate


def run() -> Iterator[Result]:
    began = time.perf_counter()
    with _peak_memory() as peak, chromium() as browser, served_page(browser, national_river) as (view, _):
        yield Result("100,000 reaches and 500,000 samples: simulate, fit and open", time.perf_counter() - began, "s")
        page = view.page
        page.set_default_timeout(LONGEST_WAIT_MS)

        def reopen() -> None:
            page.reload()
            view.wait_for().page.wait_for_function(IS_DRAWN)

        def zoom_in() -> None:
            page.evaluate("() => { stage.layer.map.zoomIn(3); }")
            page.wait_for_selector("#thinned", state="hidden")

        def refit() -> None:
            view.slide("network", 0.3)
            view.wait_for("shown.df.network").page.wait_for_function(IS_DRAWN)

        yield Result("  Open again", seconds(reopen, 1), "s")
        yield Result("  Map data sent for that", page.evaluate(BYTES_SENT) / 1e6, "MB")
        yield Result("  Playback of the whole river", _frames_a_second(view), "fps", at_least=15)
        yield Result("  Zoom in to every reach", seconds(zoom_in, 1), "s")
        yield Result("  Playback there", _frames_a_second(view), "fps", at_least=15)
        yield Result("  df slider to repainted map", seconds(refit, 1), "s")
        yield Result("  Errors in the console", len(view.errors), "", at_most=0)
        yield Result("  Peak memory of server and browser", peak(), "GB", at_most=4)
