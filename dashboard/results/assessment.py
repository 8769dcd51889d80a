"""What the Assessment page and the map's rule overlays show."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dashboard.results.packing import pack
from dashboard.results.payloads import fit_line
from dashboard.results.trends import TrendResults
from dashboard.runtime.choice import Choice
from dashboard.runtime.downloads import one_file, zipped
from dashboard.runtime.fits import cached
from dashboard.runtime.progress import part_of_work, report_progress
from modelling import Criterion, InputError, Rule
from modelling.analysis.assessment.assess import Assessment, assess_windows, needs_slopes
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY, LIKELY_FAILS
from modelling.analysis.assessment.new_stations import suggest_stations
from modelling.analysis.assessment.rules import find_rule
from modelling.analysis.assessment.windows import Window, rule_windows
from modelling.core.errors import check_choice
from modelling.io.write.assessment import FORMATS, write_assessment
from modelling.methods.capabilities import LinkedErrors, Slopes

CUSTOM = "custom"
SLOPES_SHARE = 0.6  # of the work


def parse_rule(request: Any) -> Rule:
    """A rule's name, or the fields of a custom one."""
    if isinstance(request, str):
        return find_rule(request)
    try:
        numbers = {name: float(request[name]) for name in ("threshold", "percentile")}
        criterion = Criterion(**numbers, **{name: request[name] for name in ("statistic", "unit", "comparison")})  # type: ignore[arg-type]
        return Rule(criteria=(criterion,), years=request["years"])
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError("The custom rule is not complete. Fill in its numbers on the Assessment page.") from error


class AssessmentResults(TrendResults):
    def periods(self, dataset: str, rule: Rule) -> list[Window]:
        self.catchment(dataset).determinand.require_nitrate("The rules hold")
        return rule_windows(self.catchment(dataset), rule)

    @cached
    def assessments(self, choice: Choice, rule: Rule, since_first: bool) -> list[Assessment]:
        """One for each of the rule's periods. Change is since the period before, or since the first."""
        windows, slopes, start = self.periods(choice.dataset, rule), None, 0.0
        if needs_slopes(rule):
            with part_of_work(0, start := SLOPES_SHARE, "Finding each reach's slope"):
                slopes = self.slopes(choice.offering(Slopes))
        with part_of_work(start, 1, "Simulating each reach"):
            since = windows[0] if since_first else None
            return assess_windows(self._fit(choice), rule, windows, since, slopes, report_progress)

    def assessment(self, choice: Choice, rule: Rule, period: str | None) -> Assessment:
        """The named period's, or else the latest."""
        found = self.assessments(choice, rule, False)
        return next((one for one in found if str(one.period) == period), found[-1])

    @cached
    def suggestions(self, choice: Choice, rule: Rule, period: str) -> pd.DataFrame:
        found = self.assessment(choice, rule, period)
        return suggest_stations(self._offering(choice, LinkedErrors), found.reaches, found.period)

    def export_assessment(self, choice: Choice, rule: Rule, period: str | None, kind: str) -> bytes:
        check_choice("format", kind, FORMATS)
        found, fit = self.assessment(choice, rule, period), self._fit(choice)
        package: Callable[[Callable[[Path], None]], bytes] = zipped if kind == "csv" else one_file
        return package(lambda folder: write_assessment(found, fit, folder, kind, choice.model.method))

    @cached
    def assessed_frames(self, choice: Choice, rule: Rule, since_first: bool) -> bytes:
        facts, found = self.facts(choice), self.assessments(choice, rule, since_first)
        words = {
            "line": f"{rule} {fit_line(choice, facts.scale)}",
            "warnings": facts.warnings,
            "notes": (rule.standing, *facts.notes),
        }
        return pack({"assessed": _assessed_payload(found), "df": facts.df} | words)


def _assessed_payload(found: list[Assessment]) -> dict[str, Any]:
    """Arrays are places × periods."""
    rule, periods = found[0].rule, [one.period for one in found]

    def stacked(table: str, column: str) -> np.ndarray:
        return np.column_stack([getattr(one, table)[column] for one in found])

    def class_numbers(table: str) -> np.ndarray:
        names = stacked(table, "class")
        return pd.Index(rule.classes).get_indexer(names.ravel()).astype(np.int8)

    numbers = ("estimate", "lower_90", "upper_90", "p_fail", "change", "change_lower_90", "change_upper_90")
    verdicts = stacked("reaches", "verdict")
    reaches = {name: stacked("reaches", name).astype(np.float32) for name in numbers}
    reaches |= {name: stacked("reaches", name).astype(np.uint8) for name in ("far_from_data", "drains_to_failing")}
    reaches |= {
        "class": class_numbers("reaches"),
        "casing": ((verdicts == DOUBTFUL) + 2 * (verdicts == LIKELY_FAILS)).astype(np.uint8),
    }
    stations = {name: stacked("stations", name).astype(np.float32) for name in ("statistic", "samples", "change")}
    labels = [str(period).replace("-", "–") for period in periods]
    steps = {"labels": labels, "years": [period.middle for period in periods]}
    return {
        "steps": steps
        | {"starts": [period.first for period in periods], "noun": "year" if rule.years == 1 else "period"},
        "earlier": [str(one.earlier).replace("-", "–") for one in found],
        "statistic": rule.main.statistic_name,
        "classes": rule.classes,
        "ruleUnit": rule.main.unit,
        "likely": LIKELY,
        "reaches": reaches,
        "stations": stations
        | {"class": class_numbers("stations"), "outcome": stacked("stations", "outcome").ravel().tolist()},
    }
