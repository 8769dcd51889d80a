"""The error rates of tests and chances, over many simulations."""

from collections.abc import Iterator

from benchmarks.results import Result
from tests.studies import (
    assessed_rivers,
    failure_rate,
    margins_that_hold,
    p_values_without_interactions,
    trend_findings,
)

RIVERS, RIVERS_FOR_CHANCES, NULL_RUNS, FALL_RUNS, F_TEST_RUNS = 80, 30, 300, 40, 600


def _chances(by_chance: bool, method: str) -> Iterator[Result]:
    reaches = assessed_rivers(range(RIVERS_FOR_CHANCES), by_chance, method)
    for low, high, bounds in ((0.1, 0.3, {}), (0.3, 0.7, {}), (0.7, 0.9, {"at_least": 70.0, "at_most": 90.0})):
        given = reaches[reaches.p_fail.between(low, high)]
        rate, error = failure_rate(given)
        name = f"Reaches given {low:.0%} to {high:.0%} (mean {given.p_fail.mean():.0%}) that failed, of {len(given):,}"
        yield Result(name, 100 * rate, "%", **bounds)
        yield Result("  Its standard error, between rivers", 100 * error, "%")
    for name, some in (("with", reaches[reaches.monitored]), ("without", reaches[~reaches.monitored])):
        yield Result(f"New stations inside the 90% range, on reaches {name} a station", 100 * some.covered.mean(), "%")
    for name, rate in margins_that_hold(range(RIVERS), by_chance, method).items():
        yield Result(
            f"True monthly means inside the map's ±, on reaches {name} a station", 100 * rate, "%", at_least=85
        )


def run() -> Iterator[Result | str]:
    for term in ("network_trend", "trend_season"):
        size = 100 * (p_values_without_interactions(term, F_TEST_RUNS) <= 0.05).mean()
        yield Result(f"Size of the 5% F-test in {F_TEST_RUNS} runs: {term}", size, "%", at_most=8)
    for method in ("fields", "additive"):
        yield f"{method}: chances on the simulator's rivers, whose lowland tributaries are richer than their river:"
        yield from _chances(False, method)
        yield f"{method}: chances on rivers whose tributaries differ by chance alone:"
        yield from _chances(True, method)
    for name, runs, fall in (("False alarms", NULL_RUNS, 0.0), ("A planted fall found", FALL_RUNS, 0.6)):
        yield Result(
            f"{name} in {runs} runs: reaches, by fields",
            100 * trend_findings("reaches", range(runs), fall, "fields"),
            "%",
        )
    for test in ("catchment", "reaches", "stations"):
        yield Result(
            f"False alarms in {NULL_RUNS} runs: {test}", 100 * trend_findings(test, range(NULL_RUNS)), "%", at_most=8
        )
        yield Result(
            f"  A planted fall found, in {FALL_RUNS}",
            100 * trend_findings(test, range(FALL_RUNS), 0.6),
            "%",
            at_least=80,
        )
