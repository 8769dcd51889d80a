"""The Map page in headless Chromium without a GPU, against a server in a process of its own."""

import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from statistics import median
from typing import Any

import psutil

from benchmarks.results import Result
from dashboard.results.map import warm_up
from modelling import Catchment, example_catchment
from modelling.analysis.assessment.rules import built_in_rules
from modelling.core.units import NITRATE
from modelling.methods.registry import DEFAULT_METHOD
from tests.driver import LAPTOP, MapPage, chromium, live_server
from tests.reference_inputs import TWEED, surveyed_tweed
from tests.runtimes import started_runtime

SLIDERS = ("network", "trend", "season", "network_trend", "network_season", "trend_season")
# From the press to the first screen frame after the new map is painted.
WATCH_FOR_REPAINT = """() => { window.repainted = new Promise((done) => {
  addEventListener("mousedown", (press) => {
    new MutationObserver((_, watcher) => {
      watcher.disconnect();
      requestAnimationFrame(() => done(performance.now() - press.timeStamp));
    }).observe(document.getElementById("map-frame"), { attributeFilter: ["data-shown"] });
  }, { once: true, capture: true });
}); }"""
# Since the address was asked for: the screen frame after the first map, and the same after the df sliders work.
WATCH_THE_START = """window.started = Promise.all(["#finding:not(:empty)", "#map-frame[data-shown]"].map((sign) =>
  new Promise((done) => {
    const look = () => requestAnimationFrame(document.querySelector(sign) ? () => done(performance.now()) : look);
    look();
  })))"""
COUNT_FRAMES = """() => new Promise((done) => {
  const layer = stage.layer, onPainted = layer.onPainted, start = performance.now();
  let frames = 0;
  layer.onPainted = (view) => { frames++; onPainted(view); };
  setTimeout(() => { layer.onPainted = onPainted; done(1000 * frames / (performance.now() - start)); }, 4000);
})"""


def _serve(make: Callable[[], Catchment], pipe: Connection) -> None:
    runtime = started_runtime(make(), method=DEFAULT_METHOD)
    warm_up(runtime)
    with live_server(runtime) as address:
        pipe.send(address)
        pipe.recv()


@contextmanager
def served_page(browser: Any, make: Callable[[], Catchment]) -> Iterator[tuple[MapPage, psutil.Process]]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    server = context.Process(target=_serve, args=(make, theirs), daemon=True)
    server.start()
    theirs.close()
    try:
        view = MapPage(browser, ours.recv()).wait_for()
        view.page.wait_for_timeout(1500)
        # The map's skill is checked once, in the background, and would slow whatever was timed meanwhile.
        view.page.locator("#skill", has_text="Checking").wait_for(state="detached", timeout=600_000)
        yield view, psutil.Process(server.pid)
        view.page.close()
    finally:
        server.terminate()


def _opening(browser: Any, address: str) -> Iterator[Result]:
    """Each time in a new browser profile, which has nothing in its cache."""
    times = []
    for _ in range(5):
        page = browser.new_page(viewport=LAPTOP)
        page.add_init_script(WATCH_THE_START)
        page.goto(address)
        times.append(page.evaluate("() => started"))
        page.close()
    first_map, ready = (median(column) / 1000 for column in zip(*times, strict=True))
    yield Result("From the address to the first map, median of 5", first_map, "s", at_most=2)
    yield Result("  Until the df sliders work", ready, "s")


def _slider_times(view: MapPage, terms: tuple[str, ...] = SLIDERS) -> list[float]:
    times = []
    for term in terms:
        for fraction in (0.05, 0.35, 0.6):
            view.page.evaluate(WATCH_FOR_REPAINT)
            view.slide(term, fraction)
            times.append(view.page.evaluate("() => repainted"))
            view.page.wait_for_timeout(200)
        view.page.locator(f"[data-term={term}] button").click()
        view.wait_for(f"!shown.df.{term}").page.wait_for_timeout(200)
    return times


def _rule_times(view: MapPage) -> Iterator[Result]:
    view.choose("show", "Rule: class")
    view.wait_for("shown.rule")
    times = []
    for rule in list(built_in_rules(NITRATE).values())[1:]:
        view.page.click("#map-rule")
        view.page.evaluate(WATCH_FOR_REPAINT)
        view.page.get_by_role("option", name=rule.name, exact=True).click()
        times.append(view.page.evaluate("() => repainted"))
    view.choose("show", "Nitrate")
    yield Result(f"A new rule to repainted map, median of {len(times)}", median(times), "ms", at_most=1000)
    yield Result("  Slowest", max(times), "ms", at_most=1000)


def playback(view: MapPage, name: str) -> Iterator[Result]:
    asked = len(view.requests)
    for kind in ("Lines", "Nodes"):
        view.page.get_by_text(kind, exact=True).click()
        view.go_to_month(120)
        view.page.click("#play")
        yield Result(f"Playback, {name}, {kind.lower()}", view.page.evaluate(COUNT_FRAMES), "fps", at_least=30)
        view.page.click("#play")
    yield Result("  Server calls during playback", len(view.requests) - asked, "", at_most=0)


def run() -> Iterator[Result | str]:
    with chromium() as browser:
        with served_page(browser, example_catchment) as (view, server):
            yield from _opening(browser, view.page.url.partition("?")[0])
            for name, target in (("df slider to repainted map", 300), ("A repeated setting", 100)):
                times = _slider_times(view)
                yield Result(f"{name}, median of {len(times)}", median(times), "ms", at_most=target)
                yield Result("  Slowest", max(times), "ms")
            yield from playback(view, "example")
            yield from _rule_times(view)
            view.choose("method", "Kriging")
            times = _slider_times(view.wait_for("shown.method === 'kriging'"), ("mixture",))
            yield Result("Mixture slider to repainted map, median of 3", median(times), "ms", at_most=300)
            yield Result("Server memory, example", server.memory_info().rss / 1e6, "MB", at_most=500)
        if not TWEED.is_dir():
            yield f"Skipped the surveyed Tweed: it is not in {TWEED}."
            return
        with served_page(browser, surveyed_tweed) as (view, server):
            yield from playback(view, "surveyed Tweed (simulated samples)")
            yield Result("Server memory, surveyed Tweed", server.memory_info().rss / 1e6, "MB", at_most=500)
            yield Result(
                "df slider to repainted map, surveyed Tweed, median", median(_slider_times(view)), "ms", at_most=1000
            )
