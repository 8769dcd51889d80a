"""The speed of rules and trends."""

from collections.abc import Iterator
from functools import partial

from benchmarks.results import Result, seconds
from modelling import catchment_trend, example_catchment, fit_additive, reach_slopes
from modelling.analysis.assessment.assess import assess_windows
from modelling.analysis.assessment.rules import built_in_rules
from modelling.analysis.assessment.windows import rule_windows
from tests.studies import correlated_record


def run() -> Iterator[Result]:
    example = example_catchment()
    fit = fit_additive(example)
    yield Result("Slopes on every reach, once for a fit", seconds(lambda: reach_slopes(fit), 1), "s")
    slopes = reach_slopes(fit)
    times = [
        seconds(partial(assess_windows, fit, rule, rule_windows(example, rule), None, slopes), 3)
        for rule in built_in_rules(example.determinand).values()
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
