"""The speed of rules and trends."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from plotly.io.json import to_json_plotly

from benchmarks.results import Result, seconds
from dashboard.pages.assessment import results, sections
from dashboard.results.assessment import assessments
from dashboard.results.map import warm_up
from dashboard.results.summary import fit_summary
from dashboard.runtime import Choice
from modelling import Criterion, Rule, catchment_trend, example_catchment, fit_additive, reach_slopes
from modelling.analysis.assessment.assess import assess_windows
from modelling.analysis.assessment.rules import RULES, built_in_rules
from modelling.analysis.assessment.windows import Window, rule_over, rule_windows
from modelling.core.units import NITRATE
from modelling.methods.registry import DEFAULT_METHOD
from tests.real_data.rivers import river
from tests.reference_inputs import SHARED
from tests.runtimes import started_runtime
from tests.studies import correlated_record


def on_the_vilaine() -> Iterator[Result]:
    """All that the server does for the Assessment page, once the default fit and its slopes are at hand."""
    runtime = started_runtime(catchment := river("vilaine"), method=DEFAULT_METHOD)
    warm_up(runtime)
    with runtime.context():
        choice = Choice.usual(catchment.fingerprint)
        summary = fit_summary(choice)

        def answer(rule: Rule, period: str | None) -> str:
            suggested, found = results.suggestions(choice, rule, period), results.assessment(choice, rule, period)
            page = sections.page(
                found, assessments(choice, rule, False), suggested, choice, summary, NITRATE.shown_as()
            )
            return str(to_json_plotly(page))

        answer(Rule(criteria=(Criterion(threshold=25),), years=10), None)  # a server's first chart loads Plotly
        periods = ("2017-2020", "2021-2024", "2019-2024", "2022")
        cases: dict[str, list[tuple[Rule, str | None]]] = {
            "rule": [(rule, None) for rule in built_in_rules(NITRATE).values()],
            "period": [(rule_over(RULES["eu"], Window.parse(period)), period) for period in periods],
        }
        for name, asked in cases.items():
            times = [seconds(partial(answer, *one), 1) for one in asked]
            yield Result(f"The Vilaine: a new {name}, median of {len(times)}", median(times), "s", at_most=1)
            yield Result("  Slowest", max(times), "s", at_most=1)


def run() -> Iterator[Result | str]:
    if (SHARED / "data").is_dir():
        yield from on_the_vilaine()
    else:
        yield f"Skipped the Vilaine: it is not in {SHARED}."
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
