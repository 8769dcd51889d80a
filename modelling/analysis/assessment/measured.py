"""What the samples themselves say at each station. Nothing here comes from a model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from modelling.analysis.assessment.confidence import binomial_confidence, samples_beyond
from modelling.analysis.assessment.coverage import is_partly_recorded, is_unfinished, years_sampled
from modelling.analysis.assessment.lower_bounds import is_under_limit
from modelling.analysis.assessment.rules import Criterion, Rule
from modelling.analysis.assessment.statistics import percentile
from modelling.analysis.assessment.windows import Window
from modelling.analysis.trends.mann_kendall import seasonal_mann_kendall
from modelling.analysis.trends.reach_slopes import TREND_YEARS
from modelling.core.catchment import ABOVE, BELOW, Catchment, Samples

FAILS, PASSES = "fails", "passes"
NO_SAMPLES, TOO_FEW, SEASON_MISSING = SHORTFALLS = ("no samples", "too few samples", "season not covered")
OVER_LAB_LIMIT, UNDER_LAB_LIMIT = "over the lab's limit", "under the lab's limit"
# From the worst to the least known.
OUTCOMES = (FAILS, OVER_LAB_LIMIT, UNDER_LAB_LIMIT, PASSES, SEASON_MISSING, TOO_FEW, NO_SAMPLES)
# mg/l NO3. These breaks are recalled from the reporting guidelines and have not been checked.
STABLE, STRONG = 1.0, 5.0
REPORTED = {name: Criterion(statistic=name, threshold=1) for name in ("mean", "winter_mean", "max")}


def statistic(samples: Samples, criterion: Criterion) -> float:
    """A "less than" counts as half its limit. It is the maximum only if no result was measured."""
    if not len(samples):
        return np.nan
    values = samples.substituted
    if criterion.statistic == "winter_mean":
        values = values[samples.in_winter]
    if not len(values):
        return np.nan
    if criterion.statistic == "max":
        not_under = samples.values[samples.censoring != BELOW]
        return float((not_under if len(not_under) else samples.values).max())
    if criterion.statistic == "min":
        not_over = samples.censoring != ABOVE
        return float((values[not_over] if not_over.any() else values).min())
    if criterion.statistic == "percentile":
        return float(percentile(np.sort(values), len(values), criterion))
    return float(values.sum() / len(values))


def shortfall(samples: Samples, rule: Rule) -> str | None:
    """Why these samples cannot be judged, if they cannot."""
    if len(samples) < rule.fewest_samples:
        return TOO_FEW if len(samples) else NO_SAMPLES
    winter = samples.in_winter
    needs_summer = any(criterion.statistic != "winter_mean" for criterion in rule.criteria)
    needs_winter = rule.both_seasons or any(criterion.statistic == "winter_mean" for criterion in rule.criteria)
    if (needs_winter and not winter.any()) or (rule.both_seasons and needs_summer and winter.all()):
        return SEASON_MISSING
    return TOO_FEW if not needs_summer and winter.sum() < rule.fewest_samples else None


def change_class(change: float) -> str:
    """A change of exactly 1 is stable, and of exactly 5 is weak."""
    size = round(abs(change), 9)
    if np.isnan(change):
        return ""
    if size <= STABLE:
        return "stable"
    return f"{'weak' if size <= STRONG else 'strong'} {'increase' if change > 0 else 'decrease'}"


def _is_rising(record: Samples, window: Window) -> bool:
    recent = Window(window.last - TREND_YEARS + 1, window.last)
    return seasonal_mann_kendall(record.select(recent.holds(record.dates))).direction == "rising"


def _outcome(record: Samples, samples: Samples, rule: Rule, window: Window) -> str:
    upper = [criterion for criterion in rule.criteria if not criterion.is_lower_bound]
    under = [is_under_limit(samples, criterion) for criterion in rule.criteria if criterion.is_lower_bound]
    if any(under):
        return FAILS
    for criterion in upper:
        if criterion.statistic == "max" and (samples.censoring == BELOW).all():
            continue  # "under 60" is not over 50
        is_met = criterion.is_met(np.array(statistic(samples, criterion)))
        if is_met and (not criterion.rising or _is_rising(record, window)):
            return FAILS
    if None in under:
        return UNDER_LAB_LIMIT if (samples.censoring == BELOW).any() else OVER_LAB_LIMIT
    return OVER_LAB_LIMIT if upper and (samples.censoring == ABOVE).any() else PASSES


def _row(record: Samples, rule: Rule, window: Window) -> dict[str, Any]:
    samples = record.select(window.holds(record.dates))
    reported = {name: statistic(samples, criterion) for name, criterion in REPORTED.items()}
    limits = samples.values[samples.censoring == BELOW]
    why_not = shortfall(samples, rule)
    failing, passing = (np.nan, np.nan) if why_not else binomial_confidence(samples, rule)
    statistics = [np.array(statistic(samples, criterion)) for criterion in rule.criteria]
    return {
        "samples": len(samples),
        **reported,
        "statistic": float(statistics[0]),
        "class": rule.classes[rule.classify(*statistics)],
        "outcome": why_not or _outcome(record, samples, rule, window),
        "censored": np.count_nonzero(samples.censoring),
        "mean_under_lab_limit": bool(len(limits) and reported["mean"] < limits.min()),
        "samples_beyond_limit": samples_beyond(samples, rule.main),
        "confidence_of_failing": failing,
        "confidence_of_passing": passing,
        **{f"statistic_{number}": float(value) for number, value in enumerate(statistics[1:], start=2)},
    }


def station_tables(
    catchment: Catchment, rule: Rule, comparisons: Sequence[tuple[Window, Window]]
) -> list[pd.DataFrame]:
    """For each window and the earlier one that it is compared with: a row for each station, in the data's unit.

    A change has a `thin_baseline` if the station was sampled in fewer than half of the earlier window's years, or if
    the whole record covers under three quarters of it. A window is `unfinished` if the record ends before it does.
    """
    rule, columns, judged = rule.for_data(catchment.determinand), {}, {}
    for window in {window for pair in comparisons for window in pair}:
        rows = [_row(record, rule, window) for record in catchment.records]
        columns[window] = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        columns[window]["years_sampled"] = years_sampled(catchment.samples, window, len(rows))
        is_short = np.isin(columns[window]["outcome"], SHORTFALLS)
        judged[window] = np.where(is_short, np.nan, columns[window]["statistic"])

    def table(window: Window, earlier: Window) -> pd.DataFrame:
        own, stations, change = columns[window], catchment.stations, judged[window] - judged[earlier]
        own["class"] = np.where(np.isnan(judged[window]), own["outcome"], own["class"])
        first: dict[str, Any] = {"station_id": stations.ids} | {name: own[name] for name in ("samples", *REPORTED)}
        # The classes of change are those of nitrate reporting.
        directions = [change_class(one) if catchment.determinand.is_nitrate else "" for one in change.tolist()]
        verdicts = {"class": own["class"], "change": change, "change_class": directions}
        first |= verdicts | {name: own[name] for name in ("statistic", "outcome", "censored", "mean_under_lab_limit")}
        first |= {"name": stations.names, "reach_id": catchment.network.ids[stations.reach]}
        before = {f"earlier_{name}": columns[earlier][name] for name in ("samples", "years_sampled")}
        is_thin = (2 * before["earlier_years_sampled"] < earlier.years) | is_partly_recorded(catchment, earlier)
        marks = {"thin_baseline": is_thin & np.isfinite(change), "unfinished": is_unfinished(catchment, window)}
        return pd.DataFrame(first | own | before | marks)

    return [table(*pair) for pair in comparisons]


def sample_table(catchment: Catchment, window: Window) -> pd.DataFrame:
    """The samples behind the stations' statistics, with the value that each counted as."""
    samples = catchment.samples.select(window.holds(catchment.samples.dates))
    columns = {"station_id": catchment.stations.ids[samples.station], "date": samples.dates.astype(str)}
    columns |= {"censored": samples.signs, "result": samples.values, "counted_as": samples.substituted}
    return pd.DataFrame(columns | {"winter": samples.in_winter})
