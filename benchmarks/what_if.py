"""What-if refits and the Compare page's long work, from a question to the bytes that the browser draws."""

from collections.abc import Iterator
from functools import partial

from benchmarks.results import Result, seconds
from dashboard.pages.compare import results
from dashboard.pages.compare.requests import Question, Side
from dashboard.runtime.choice import Choice
from modelling import Catchment, example_catchment
from modelling.analysis.what_if.refit import DataChange
from tests.compare_driver import ComparePage
from tests.driver import MapPage, chromium, live_server
from tests.reference_inputs import TWEED, surveyed_tweed
from tests.runtimes import started_runtime

TARGET_MS = 500
COUNT_FRAMES = """() => new Promise((done) => {
  const start = performance.now();
  let frames = 0;
  function count(now) {
    if (now - start > 3000) return done(1000 * frames / (now - start));
    frames++;
    requestAnimationFrame(count);
  }
  requestAnimationFrame(count);
})"""


def _changes(catchment: Catchment) -> dict[str, DataChange]:
    ids = catchment.stations.ids.tolist()
    return {
        "a station left out": DataChange(without_stations=(ids[5],)),
        "ten stations left out": DataChange(without_stations=tuple(ids[::8][:10])),
        "three years left out": DataChange(without_dates=("1996-01", "1998-12")),
        "Shreve flow weights": DataChange(flows="shreve"),
        "equal flow weights": DataChange(flows="equal"),
    }


def _measure(name: str, catchment: Catchment, target: float | None) -> Iterator[Result]:
    runtime = started_runtime(catchment)
    with runtime.context():
        choice = Choice.usual(catchment.fingerprint)
        results.compared(Question("year", Side(choice)))  # the page shows this map before anything is changed
        for label, change in _changes(catchment).items():
            refit = partial(results.compared, Question("year", Side(choice), change=change))
            yield Result(f"What-if refit, {name}: {label}", 1000 * seconds(refit, 3), "ms", at_most=target)
        robustness = partial(results.robustness, choice, "year", "plausible")
        yield Result(f"Robustness over the plausible df, {name}", seconds(robustness, 1), "s")
        yield Result(f"Ranking the stations, {name}", seconds(partial(results.station_ranking, choice, "year"), 1), "s")

    with chromium() as browser, live_server(runtime) as address:
        for tab, label in (("maps", "three linked maps"), ("profile", "long profile")):
            view = MapPage(browser, f"{address}/compare?compare-tab={tab}&compare-period=month&v=1")
            ComparePage(view).wait_for()
            asked = len(view.requests)
            view.page.click("#compare-play")
            yield Result(f"Playback by month, {name}: {label}", view.page.evaluate(COUNT_FRAMES), "fps")
            yield Result("  Server calls during playback", len(view.requests) - asked, "", at_most=0)
            view.page.close()


def run() -> Iterator[Result | str]:
    yield from _measure("example", example_catchment(), TARGET_MS)
    if TWEED.is_dir():
        yield from _measure("surveyed Tweed", surveyed_tweed(), None)
    else:
        yield f"Skipped the surveyed Tweed: it is not in {TWEED}."
