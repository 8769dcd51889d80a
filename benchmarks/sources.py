"""How well known sources are found in simulated rivers, and how soon the Sources page answers a click."""

from collections.abc import Iterator
from statistics import median
from typing import Any

import numpy as np

from benchmarks.results import Result, seconds
from modelling.analysis.sources.budget import fit_budget
from tests.driver import MapPage, chromium, live_server
from tests.known_sources import recovery
from tests.real_data.rivers import river
from tests.reference_inputs import SHARED
from tests.runtimes import started_runtime
from tests.sources_page import SourcesPage

RIVERS = 200
# The targets hold where runoff is as uneven as the ranges allow for. The other kinds show what happens otherwise.
KINDS: dict[str, tuple[dict[str, Any], bool]] = {
    "runoff ±20%": ({}, True),
    "runoff ±20%, a gauge": ({"gauged": True}, True),
    "equal runoff": ({"uneven": 0.0}, False),
    "equal runoff, and told so": ({"uneven": 0.0, "runoff_spread": 0.0}, False),
    "runoff ±30%": ({"uneven": 0.3}, False),
    "runoff ±20%, 0.5% lost a km": ({"loss": 0.005}, False),
}
LABELS = {
    "largest": "largest source found",
    "stated chance": "  its stated chance",
    "clear largest": "  found where it leads by a quarter",
    "shares": "ranges hold the true share",
    "top three": "  of the first three",
    "loads": "ranges hold the true load",
    "imbalance": "a loss or gain is reported",
}
TARGETS = {"largest": (None, 90), "shares": (95, 85), "loads": (95, 85)}


def in_simulations() -> Iterator[Result]:
    for name, (kind, has_targets) in KINDS.items():
        found = recovery(range(1000, 1000 + RIVERS), **kind)
        for figure in filter(found.__contains__, LABELS):
            targets = TARGETS.get(figure, ()) if has_targets else ()
            yield Result(f"{name}: {LABELS[figure]}", 100 * found[figure], "%", *targets)


def on_the_vilaine() -> Iterator[Result]:
    catchment, times = river("vilaine"), []
    yield Result("Fitting the mixing model, Vilaine", seconds(lambda: fit_budget(catchment), 3), "s")
    with chromium() as browser, live_server(started_runtime(catchment)) as address:
        page = SourcesPage(MapPage(browser, f"{address}/sources").wait_for())
        for reach in np.argsort(-catchment.network.flow)[[60, 8, 30, 0, 15]].tolist():
            page.point_at(catchment.network, reach)
            times.append(seconds(page.click, 1))
    yield Result("From a click to a reach's sources, Vilaine", median(times), "s", at_most=1)
    yield Result("  The slowest of five", max(times), "s")


def run() -> Iterator[Result | str]:
    yield from in_simulations()
    if (SHARED / "data" / "vilaine").is_dir():
        yield from on_the_vilaine()
    else:
        yield f"Skipped the Vilaine: it is not in {SHARED}."
