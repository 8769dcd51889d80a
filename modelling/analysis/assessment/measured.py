"""What the samples themselves say at each station. Nothing here comes from a model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from modelling.analysis.assessment.by_station import ByStation
from modelling.analysis.assessment.confidence import binomial_confidences, counts_beyond
from modelling.analysis.assessment.coverage import is_partly_recorded, is_unfinished, years_sampled
from modelling.analysis.assessment.lower_bounds import is_under_limit
from modelling.analysis.assessment.rules import Criterion, Rule
from modelling.analysis.assessment.windows import Window
from modelling.analysis.trends.mann_kendall import seasonal_mann_kendall
from modelling.analysis.trends.reach_slopes import TREND_YEARS
from modelling.core.arrays import Floats, Texts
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
    return float(ByStation.pooled(samples).statistic(criterion)[0])


def shortfalls(sampled: ByStation, rule: Rule) -> Texts:
    """Why each station's samples cannot be judged, or "" if they can."""
    sizes, in_winter = sampled.sizes, sampled.count(sampled.samples.in_winter)
    needs_summer = any(criterion.statistic != "winter_mean" for criterion in rule.criteria)
    needs_winter = rule.both_seasons or any(criterion.statistic == "winter_mean" for criterion in rule.criteria)
    misses_season = (needs_winter & (in_winter == 0)) | ((rule.both_seasons and needs_summer) & (in_winter == sizes))
    counted = sizes if needs_summer else in_winter
    reasons = [sizes == 0, sizes < rule.fewest_samples, misses_season, counted < rule.fewest_samples]
    return np.select(reasons, [NO_SAMPLES, TOO_FEW, SEASON_MISSING, TOO_FEW], "")


def shortfall(samples: Samples, rule: Rule) -> str | None:
    """Why these samples, taken together, cannot be judged, if they cannot."""
    return str(shortfalls(ByStation.pooled(samples), rule)[0]) or None


def change_class(change: float) -> str:
    """A change of exactly 1 is stable, and of exactly 5 is weak."""
    size = round(abs(change), 9)
    if np.isnan(change):
        return ""
    if size <= STABLE:
        return "stable"
    return f"{'weak' if size <= STRONG else 'strong'} {'increase' if change > 0 else 'decrease'}"


def is_rising(record: Samples, window: Window) -> bool:
    recent = Window(window.last - TREND_YEARS + 1, window.last)
    return seasonal_mann_kendall(record.select(recent.holds(record.dates))).direction == "rising"


def _outcomes(catchment: Catchment, rule: Rule, window: Window, sampled: ByStation, statistics: list[Floats]) -> Texts:
    why_not, samples = shortfalls(sampled, rule), sampled.samples
    below, above = (sampled.count(samples.censoring == side) for side in (BELOW, ABOVE))
    fails, is_unclear = np.zeros((2, sampled.stations), dtype=bool)
    for criterion, values in zip(rule.criteria, statistics, strict=True):
        is_met = criterion.is_met(values) & (why_not == "")
        if criterion.is_lower_bound:
            for station in np.flatnonzero((why_not == "") & (below + above > 0)):
                is_under = is_under_limit(samples.select(samples.station == station), criterion)
                is_met[station] = bool(is_under)
                is_unclear[station] |= is_under is None
        elif criterion.statistic == "max":
            is_met &= below < sampled.sizes  # "under 60" is not over 50
        if criterion.rising:
            for station in np.flatnonzero(is_met & ~fails):
                is_met[station] = is_rising(catchment.records[station], window)
        fails |= is_met
    has_upper = not all(criterion.is_lower_bound for criterion in rule.criteria)
    cases = [why_not != "", fails, is_unclear & (below > 0), is_unclear | (has_upper & (above > 0))]
    return np.select(cases, [why_not, FAILS, UNDER_LAB_LIMIT, OVER_LAB_LIMIT], PASSES)


def _columns(catchment: Catchment, rule: Rule, window: Window) -> dict[str, Any]:
    sampled = ByStation.within(catchment, window)
    samples, statistics = sampled.samples, [sampled.statistic(criterion) for criterion in rule.criteria]
    reported = {name: sampled.statistic(criterion) for name, criterion in REPORTED.items()}
    outcomes = _outcomes(catchment, rule, window, sampled, statistics)
    is_short = np.isin(outcomes, SHORTFALLS)
    failing, passing = np.where(is_short, np.nan, binomial_confidences(sampled, rule))
    return {
        "samples": sampled.sizes,
        **reported,
        "statistic": statistics[0],
        "class": np.where(is_short, outcomes, np.array(rule.classes)[rule.classify(*statistics)]),
        "outcome": outcomes,
        "censored": sampled.count(samples.censoring != 0),
        "mean_under_lab_limit": reported["mean"] < sampled.extreme(np.fmin, samples.values, samples.censoring == BELOW),
        "samples_beyond_limit": counts_beyond(sampled, rule.main),
        "confidence_of_failing": failing,
        "confidence_of_passing": passing,
        **{f"statistic_{number}": values for number, values in enumerate(statistics[1:], start=2)},
        "years_sampled": years_sampled(samples, window, sampled.stations),
    }


def station_tables(
    catchment: Catchment, rule: Rule, comparisons: Sequence[tuple[Window, Window]]
) -> list[pd.DataFrame]:
    """For each window and the earlier one that it is compared with: a row for each station, in the data's unit.

    A change has a `thin_baseline` if the station was sampled in fewer than half of the earlier window's years, or if
    the whole record covers under three quarters of it. A window is `unfinished` if the record ends before it does.
    """
    return [pd.DataFrame(columns) for columns in station_columns(catchment, rule, comparisons)]


def station_columns(
    catchment: Catchment, rule: Rule, comparisons: Sequence[tuple[Window, Window]]
) -> list[dict[str, Any]]:
    """The same as arrays, which are much quicker to make than tables."""
    rule, columns, judged = rule.for_data(catchment.determinand), {}, {}
    for window in {window for pair in comparisons for window in pair}:
        columns[window] = _columns(catchment, rule, window)
        is_short = np.isin(columns[window]["outcome"], SHORTFALLS)
        judged[window] = np.where(is_short, np.nan, columns[window]["statistic"])

    def table(window: Window, earlier: Window) -> dict[str, Any]:
        own, stations, change = columns[window], catchment.stations, judged[window] - judged[earlier]
        first: dict[str, Any] = {"station_id": stations.ids} | {name: own[name] for name in ("samples", *REPORTED)}
        # The classes of change are those of nitrate reporting.
        directions = [change_class(one) if catchment.determinand.is_nitrate else "" for one in change.tolist()]
        verdicts = {"class": own["class"], "change": change, "change_class": directions}
        first |= verdicts | {name: own[name] for name in ("statistic", "outcome", "censored", "mean_under_lab_limit")}
        first |= {"name": stations.names, "reach_id": catchment.network.ids[stations.reach]}
        before = {f"earlier_{name}": columns[earlier][name] for name in ("samples", "years_sampled")}
        is_thin = (2 * before["earlier_years_sampled"] < earlier.years) | is_partly_recorded(catchment, earlier)
        marks = {"thin_baseline": is_thin & np.isfinite(change), "unfinished": is_unfinished(catchment, window)}
        return first | own | before | marks

    return [table(*pair) for pair in comparisons]


def sample_table(catchment: Catchment, window: Window) -> pd.DataFrame:
    """The samples behind the stations' statistics, with the value that each counted as."""
    samples = catchment.samples.select(window.holds(catchment.samples.dates))
    columns = {"station_id": catchment.stations.ids[samples.station], "date": samples.dates.astype(str)}
    columns |= {"censored": samples.signs, "result": samples.values, "counted_as": samples.substituted}
    return pd.DataFrame(columns | {"winter": samples.in_winter})
