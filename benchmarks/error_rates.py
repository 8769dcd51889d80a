"""The error rates of tests and chances, over many simulations."""

from collections.abc import Iterator

from benchmarks.results import Result
from tests.studies import chances_and_failures, p_values_without_interactions, trend_findings

RIVERS, NULL_RUNS, FALL_RUNS, F_TEST_RUNS = 80, 300, 40, 600


def run() -> Iterator[Result]:
    for term in ("network_trend", "trend_season"):
        size = 100 * (p_values_without_interactions(term, F_TEST_RUNS) <= 0.05).mean()
        yield Result(f"Size of the 5% F-test in {F_TEST_RUNS} runs: {term}", size, "%", at_most=8)
    chances, failures = chances_and_failures(range(RIVERS))
    for low, high, bounds in ((0.1, 0.3, {}), (0.3, 0.7, {}), (0.7, 0.9, {"at_least": 70.0, "at_most": 90.0})):
        given = (chances >= low) & (chances <= high)
        name = f"Reaches given a {low:.0%} to {high:.0%} chance that failed, of {given.sum():,}"
        yield Result(name, 100 * failures[given].mean(), "%", **bounds)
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
