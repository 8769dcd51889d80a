"""A rule's results, for the Assessment page, the map and the exports."""

from typing import Any

import numpy as np
import pandas as pd

from dashboard.results.display import RiverFacts, with_rule_display
from dashboard.results.findings import measured_failing_km, of_outcomes, period_label, verdict_outlines
from dashboard.results.packing import pack
from dashboard.results.payloads import fit_line
from dashboard.results.rounding import chance_decimals, change_decimals, statistic_decimals
from dashboard.results.summary import fit_summary
from dashboard.results.trends import slopes
from dashboard.runtime import Choice, Request, cached, get_catchment, get_fit, parse, part_of_work, report_progress
from modelling import InputError, Rule
from modelling.analysis.assessment.assess import Assessment, assess_windows, needs_slopes
from modelling.analysis.assessment.directive import DIRECTIVE_RULES
from modelling.analysis.assessment.map_limits import map_limits
from modelling.analysis.assessment.measured import FAILS
from modelling.analysis.assessment.rules import find_rule
from modelling.analysis.assessment.windows import Window, rule_over, rule_windows
from modelling.core.units import TO_NO3, Determinand
from modelling.io.read.rule_file import rule_from
from modelling.methods.capabilities import Slopes

SLOPES_SHARE = 0.6  # of the work


class RuleRequest(Request):
    """`use` is a built-in rule's name, or the fields of a rule file. `period` is one that is not the rule's own."""

    use: str | dict[str, Any]
    period: str | None = None


def parse_rule(sent: Any) -> Rule:
    """The rule for a name or a `RuleRequest`. Given a period, the rule's own periods follow on from that one."""
    if sent is None:
        raise InputError("These data have no rule yet. Write one on the Assessment page.")
    wanted = parse(RuleRequest, {"use": sent} if isinstance(sent, str) else sent)
    rule = find_rule(wanted.use) if isinstance(wanted.use, str) else rule_from(wanted.use, "The custom rule")
    return rule_over(rule, Window.parse(wanted.period, rule.first_month)) if wanted.period else rule


def limits_request(rule: Rule | None, determinand: Determinand) -> dict[str, Any] | None:
    """The rule's limits as the browser asks for them, or None where the determinand's own stand."""
    limits = map_limits(rule, determinand)
    return {"values": list(limits.values), "isLower": limits.is_lower} if limits else None


def rule_periods(dataset: str, rule: Rule) -> list[Window]:
    catchment = get_catchment(dataset)
    return rule_windows(catchment, rule.for_data(catchment.determinand))


@cached
def assessments(choice: Choice, rule: Rule, since_first: bool) -> list[Assessment]:
    """One for each of the rule's periods. Change is since the period before, or since the first."""
    windows, reach_slopes, start = rule_periods(choice.dataset, rule), None, 0.0
    if needs_slopes(rule):
        with part_of_work(0, start := SLOPES_SHARE, "Finding each reach's slope"):
            reach_slopes = slopes(choice.offering(Slopes))
    with part_of_work(start, 1, "Simulating each reach"):
        since = windows[0] if since_first else None
        return assess_windows(get_fit(choice), rule, windows, since, reach_slopes, report_progress)


@cached
def assessed_frames(choice: Choice, rule: Rule, since_first: bool) -> bytes:
    summary, found = fit_summary(choice), assessments(choice, rule, since_first)
    words = {
        "line": f"{rule} {fit_line(choice, summary.scale)}",
        "warnings": summary.warnings,
        "notes": summary.notes,
    }
    catchment = get_catchment(choice.dataset)
    frames = with_rule_display(
        _assessed_payload(found, catchment.determinand),
        RiverFacts.of(catchment, map_limits(rule, catchment.determinand)),
    )
    return pack({"assessed": frames, "df": summary.df} | words)


def _assessed_payload(found: list[Assessment], determinand: Determinand) -> dict[str, Any]:
    """Arrays are places × periods."""
    rule, periods = found[0].rule, [one.period for one in found]

    def stacked(table: str, column: str) -> np.ndarray:
        return np.column_stack([getattr(one, table)[column] for one in found])

    def class_numbers(table: str) -> np.ndarray:
        names = stacked(table, "class")
        return pd.Index(rule.classes).get_indexer(names.ravel()).astype(np.int8)

    def decimals(table: str, column: str) -> dict[str, np.ndarray]:
        """In each unit, so that the browser writes a figure as the tables do."""
        values, units = stacked(table, column), {name: determinand.shown_as(name) for name in TO_NO3}
        return {
            name: (
                change_decimals(values, unit) if column == "change" else statistic_decimals(values, rule, unit)
            ).astype(np.uint8)
            for name, unit in units.items()
        }

    others = {
        other.main.statistic_name: {
            "values": stacked("directive", name).astype(np.float32),
            "decimals": decimals("directive", name),
            "fails": (stacked("directive", f"{name}_outcome") == FAILS).astype(np.uint8),
        }
        for name, other in DIRECTIVE_RULES.items()
        if found[0].directive is not None and name != rule.main.statistic
    }
    deciding = stacked("reaches", "decided_by")
    numbers = ("estimate", "lower_90", "upper_90", "p_fail", "change", "change_lower_90", "change_upper_90")
    reaches = {name: stacked("reaches", name).astype(np.float32) for name in numbers}
    flags = ("far_from_data", "drains_to_failing", "drains_to_failing_station", "stations_disagree", "thin_baseline")
    reaches |= {name: stacked("reaches", name).astype(np.uint8) for name in flags}
    reaches |= {
        "class": class_numbers("reaches"),
        "casing": verdict_outlines(stacked("reaches", "verdict")),
        "decided_by": pd.Index(found[0].stations.station_id).get_indexer(deciding.ravel()).astype(np.int32),
    }
    stations = {name: stacked("stations", name).astype(np.float32) for name in ("statistic", "samples", "change")}
    stations["thin_baseline"] = stacked("stations", "thin_baseline").astype(np.uint8)
    labels = [str(period).replace("-", "–") for period in periods]
    steps = {"labels": labels, "years": [period.middle for period in periods]}
    return {
        "steps": steps
        | {"starts": [period.begins for period in periods], "noun": "year" if rule.years == 1 else "period"},
        "earlier": [str(one.earlier).replace("-", "–") for one in found],
        "whyNoEstimate": [one.why_no_estimate for one in found],
        "measured": [_measured(one) for one in found],
        "otherStatistics": others,
        "decimals": {
            "estimate": decimals("reaches", "estimate"),
            "change": decimals("reaches", "change"),
            "statistic": decimals("stations", "statistic"),
            "stationChange": decimals("stations", "change"),
            "chance": chance_decimals(stacked("reaches", "p_fail")).astype(np.uint8),
        },
        "statistic": rule.main.statistic_name,
        "classes": rule.classes,
        "classedBy": rule.classed_by,
        "reaches": reaches,
        "stations": stations
        | {"class": class_numbers("stations"), "outcome": stacked("stations", "outcome").ravel().tolist()},
    }


def _measured(found: Assessment) -> dict[str, Any]:
    period = period_label(found).replace("-", "–")
    return {
        "period": period,
        "isUnfinished": bool(found.period_note),
        "outcomes": of_outcomes(period, found),
        "failingKm": measured_failing_km(found),
    }
