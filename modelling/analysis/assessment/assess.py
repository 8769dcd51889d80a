"""A rule applied to a catchment for a period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from modelling.analysis.assessment.coverage import baseline_note, is_unfinished, unfinished_note
from modelling.analysis.assessment.directive import directive_tables, is_directive_rule
from modelling.analysis.assessment.measured import shortfall, station_tables
from modelling.analysis.assessment.modelled import MONTHS_COVERED, modelled_columns
from modelling.analysis.assessment.reach_verdicts import with_verdicts
from modelling.analysis.assessment.rules import Rule, find_rule
from modelling.analysis.assessment.windows import Window, checked_window, rule_and_window
from modelling.analysis.trends.reach_slopes import ReachSlopes, reach_slopes
from modelling.core.arrays import Floats, single_threaded
from modelling.core.fit import Fit
from modelling.methods.capabilities import Slopes


@dataclass(frozen=True, eq=False)
class Assessment:
    """`stations` holds only what was measured, and `reaches` says in `basis` whether each verdict is measured or
    modelled. Both are in the data's unit.

    If the model has no estimate for any reach, `why_no_estimate` gives the reason and what to choose. `period_note`
    is a sentence if the period is unfinished, and `baseline_note` if any station's change rests on a thin baseline.
    Under any of the Directive's three rules, `directive` has each station's mean, winter mean and maximum together.
    """

    rule: Rule
    period: Window
    earlier: Window
    stations: pd.DataFrame
    reaches: pd.DataFrame
    why_no_estimate: str = ""
    period_note: str = ""
    baseline_note: str = ""
    directive: pd.DataFrame | None = None


def needs_slopes(rule: Rule) -> bool:
    return any(criterion.rising for criterion in rule.criteria)


@single_threaded
def assess_windows(
    fit: Fit,
    rule: Rule,
    windows: Sequence[Window],
    since: Window | None = None,
    slopes: ReachSlopes | None = None,
    progress: Callable[[float], None] = lambda done: None,
) -> list[Assessment]:
    """Several windows from one set of draws. Change is since the window before each, or since `since`."""
    catchment, comparisons = fit.catchment, [(window, since or window.previous) for window in windows]
    rule = rule.for_data(catchment.determinand)
    rising = {}
    if needs_slopes(rule):
        slopes = slopes or reach_slopes(Slopes.from_fit_or_stand_in(fit))
        rising = {window: np.any(slopes.direction[:, slopes.years == window.last] > 0, axis=1) for window in windows}
    tables = zip(
        station_tables(catchment, rule, comparisons),
        modelled_columns(fit, rule, comparisons, rising, progress),
        directive_tables(catchment, comparisons) if is_directive_rule(rule) else [None] * len(comparisons),
        strict=True,
    )
    found = []
    for (window, earlier), (stations, modelled, directive) in zip(comparisons, tables, strict=True):
        reaches = with_verdicts(catchment, rule, stations, modelled)
        notes = (
            _why_no_estimate(fit, rule, window, modelled["p_fail"]),
            unfinished_note(catchment, window),
            baseline_note(catchment, earlier, stations.thin_baseline.sum(), stations.change.count()),
        )
        with_worst = (
            stations
            if directive is None
            else stations.assign(worst_outcome=directive.worst_outcome, fails_on=directive.fails_on)
        )
        found.append(Assessment(rule, window, earlier, with_worst, reaches, *notes, directive))
    return found


def _why_no_estimate(fit: Fit, rule: Rule, window: Window, chances: Floats) -> str:
    if np.isfinite(chances).any():
        return ""
    if fit.periods.kind == "winter" and any(criterion.statistic != "winter_mean" for criterion in rule.criteria):
        return "This map holds only winters, and the rule needs the whole year. Choose a mean over each year or month."
    if is_unfinished(fit.catchment, window) and window.holds(fit.catchment.months).sum() < MONTHS_COVERED * 12:
        return "The record covers too few of this period's months. Choose an earlier period."
    samples = fit.catchment.samples
    if shortfall(samples.select(window.holds(samples.dates)), replace(rule, both_seasons=True)):
        return "This period's samples are too few for the rule, or miss a season. Choose another period."
    return "This method has too few samples to map enough of this period's months. Choose another method or period."


def assess(
    fit: Fit, rule: str | Rule = "eu", period: str | int | None = None, *, since: str | int | None = None
) -> Assessment:
    """Judge stations and reaches over a period such as "2020-2023"; by default, the rule's latest in the record.

    Change is since the period of the same length before it, or since the period `since`.
    """
    rule, window = rule_and_window(fit.catchment, find_rule(rule), period)
    earlier = None if since is None else checked_window(fit.catchment, since, rule.first_month)
    return assess_windows(fit, rule, [window], earlier)[0]
