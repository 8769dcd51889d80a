"""Rules and trends: their speed, and their error rates over many simulations."""

from collections.abc import Iterator
from functools import partial

from benchmarks.results import Result, seconds
from modelling import catchment_trend, example_catchment, fit_additive, reach_slopes
from modelling.assessment.assess import assess_windows
from modelling.assessment.rules import RULES
from modelling.assessment.windows import rule_windows
from tests.studies import chances_and_failures, correlated_record, p_values_without_interactions, trend_findings

RIVERS, NULL_RUNS, FALL_RUNS, F_TEST_RUNS = 80, 300, 40, 600


def run() -> Iterator[Result]:
    example = example_catchment()
    fit = fit_additive(example)
    yield Result("Slopes on every reach, once for a fit", seconds(lambda: reach_slopes(fit), 1), "s")
    slopes = reach_slopes(fit)
    times = [
        seconds(partial(assess_windows, fit, rule, rule_windows(example, rule), None, slopes), 3)
        for rule in RULES.values()
    ]
    yield Result("The slowest rule, over all its periods", max(times), "s", at_most=1)
    five = correlated_record(0)
    yield Result(
        "Catchment trend, 5 stations over 20 years",
        seconds(lambda: catchment_trend(five, scale="log"), 3),
        "s",
        at_most=5,
    )
    yield Result("Catchment trend, the whole example", seconds(lambda: catchment_trend(example), 1), "s", at_most=60)


def error_rates() -> Iterator[Result]:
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
