"""The cut that each failing station needs, and the least land on which a cut of a given size would give it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from modelling.analysis.assessment.measured import FAILS, SHORTFALLS, is_rising, station_tables, statistic
from modelling.analysis.assessment.rules import Criterion, Rule, find_rule
from modelling.analysis.assessment.statistics import percentile
from modelling.analysis.assessment.windows import Window, rule_over
from modelling.analysis.sources.budget import Budget
from modelling.analysis.sources.mixing_model import DRAWS
from modelling.analysis.sources.shares import ENDS, LISTED, NOT_ABOVE, Sources, sources_of
from modelling.analysis.sources.station_means import SCATTER_MONTHS, USUAL_SCATTER
from modelling.analysis.what_if.mixing import fall_from_cut
from modelling.core.arrays import Floats, single_threaded
from modelling.core.catchment import BELOW, Samples
from modelling.core.errors import InputError

USUAL_CUT = 50.0  # per cent
ASSUMPTIONS = (
    "There is no lag in groundwater: a cut on the land is taken to show at once, though it may take decades.",
    "Nothing is lost in the stream, except where the stations show a loss.",
    "A source has the same share in every season, all its land gives alike, and listed point sources stay as they are.",
)
STATION_COLUMNS = ("station_id", "name", "reach_id", "samples")
CUT_COLUMNS = ("statistic_name", "measured", "limit", "cut_needed", "cut_lower_90", "cut_upper_90")


@dataclass(frozen=True, eq=False)
class Cuts:
    """`table` has a row for each station that fails the `rule`, with the deepest cut first. Cuts are parts of 1.

    `areas` lists, for each, the sources in which a cut of `percent` would do it. `measure` is the column for their
    size: "area_km2" or, if the network gives no area, "length_km". `judged` lists the stations that have a verdict.
    """

    rule: Rule
    period: Window
    percent: float
    measure: str
    table: pd.DataFrame
    areas: pd.DataFrame
    judged: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Cuts for {len(self.table)} failing of {len(self.judged)} stations, {self.period}>"

    @property
    def assumptions(self) -> tuple[str, ...]:
        return ASSUMPTIONS

    def above(self, sources: Sources) -> "Cuts":
        """Those of the stations at or above the sources' reach."""
        stations = sources.budget.catchment.stations
        ids = stations.ids[sources.source_of_reach[stations.reach] != NOT_ABOVE]
        tables = (table[table.station_id.isin(ids)] for table in (self.table, self.areas, self.judged))
        table, areas, judged = (one.reset_index(drop=True) for one in tables)
        return replace(self, table=table, areas=areas, judged=judged)


def cuts_needed(sources: Sources, rule: str | Rule = "eu", percent: float = USUAL_CUT) -> Cuts:
    """For each station at or above the sources' reach that fails the rule in their period, the cut that it needs.

    percent: the size of the cut in what the land gives, for which the smallest area is sought.
    """
    return catchment_cuts(sources.budget, find_rule(rule), percent).above(sources)


@single_threaded
def catchment_cuts(budget: Budget, rule: Rule, percent: float) -> Cuts:
    if not 0 < percent <= 100:
        raise InputError(f"A cut is over 0 and at most 100 per cent, and {percent:g} is not.")
    catchment, period = budget.catchment, budget.period
    rule = rule_over(rule.for_data(catchment.determinand), period)
    if any(criterion.is_lower_bound for criterion in rule.criteria):
        raise InputError("This rule has a lower limit, which no cut can meet. Choose a rule with upper limits alone.")
    verdicts = station_tables(catchment, rule, [(period, period)])[0]
    measure = "length_km" if budget.area.own_km2 is None else "area_km2"
    rows, areas = [], []
    for station in np.flatnonzero(verdicts.outcome == FAILS).tolist():
        needed, draws = _cut_needed(catchment.records[station], rule, period)
        sources = sources_of(budget, int(catchment.stations.reach[station]))
        smallest, chosen = _smallest_area(sources, measure, percent, needed["cut_needed"], draws)
        about = verdicts.iloc[station]
        rows.append({name: about[name] for name in STATION_COLUMNS} | needed | smallest)
        areas += [(about.station_id, *one) for one in chosen]
    sizes = (f"smallest_{measure}", "smallest_lower_90", "smallest_upper_90", f"whole_{measure}")
    table = pd.DataFrame(rows, columns=[*STATION_COLUMNS, *CUT_COLUMNS, "is_enough", "p_enough", *sizes])
    table = table.sort_values("cut_needed", ascending=False, kind="stable", ignore_index=True)
    chosen_areas = pd.DataFrame(areas, columns=["station_id", "source", "part_of_source", measure])
    judged = verdicts[~verdicts.outcome.isin(SHORTFALLS)]
    return Cuts(rule, period, percent, measure, table, chosen_areas, judged[["station_id", "outcome"]])


def _cut_needed(record: Samples, rule: Rule, period: Window) -> tuple[dict[str, Any], Floats]:
    """The part by which every result must fall to bring the station down to the rule's limits, and draws of it.

    The draws resample the period's results, so they allow for the luck of sampling, but not for other weather.
    """
    samples = record.select(period.holds(record.dates))
    binding = [one for one in rule.criteria if not one.rising or is_rising(record, period)]
    worst = max(binding, key=lambda one: statistic(samples, one) / one.limit)
    measured = statistic(samples, worst)
    over = np.max([_resampled(samples, one) / one.limit for one in binding], axis=0)
    cut, draws = max(1 - worst.limit / measured, 0.0), 1 - 1 / np.maximum(over, 1.0)
    lower, upper = np.quantile(draws, ENDS)
    found = {"statistic_name": worst.statistic_name, "measured": measured, "limit": worst.limit, "cut_needed": cut}
    return found | {"cut_lower_90": min(lower, cut), "cut_upper_90": max(upper, cut)}, draws


def _resampled(samples: Samples, criterion: Criterion) -> Floats:
    values = samples.substituted
    if criterion.statistic == "winter_mean":
        values = values[samples.in_winter]
    elif criterion.statistic == "max":
        values = np.where(samples.censoring == BELOW, 0.0, values)
    count, rng, is_mean = len(values), np.random.default_rng(0), criterion.statistic.endswith("mean")
    # Plain resampling never passes the highest result, and makes a few like results look certain. So it is smoothed.
    squares = np.sum((values / max(values.mean(), 1e-12) - 1) ** 2) + SCATTER_MONTHS * USUAL_SCATTER**2
    blur = min(np.sqrt(squares / (count - 1 + SCATTER_MONTHS)), 1.0) * count ** (-0.5 if is_mean else -0.2)

    def once() -> Floats:
        drawn = rng.choice(values, (DRAWS // 10, count)) * rng.lognormal(0, blur, (DRAWS // 10, count))
        if criterion.statistic == "percentile":
            return percentile(np.sort(drawn, axis=1), count, criterion)
        return {"max": np.max, "min": np.min}.get(criterion.statistic, np.mean)(drawn, axis=1)

    draws = np.concatenate([once() for _ in range(10)])  # in parts, since a logger's record is long
    return draws * statistic(samples, criterion) / max(float(np.median(draws)), 1e-12) if draws.any() else draws


def _smallest_area(
    sources: Sources, measure: str, percent: float, needed: float, needed_draws: Floats
) -> tuple[dict[str, Any], list[tuple[str, float, float]]]:
    """Take the land that brings most for its size first, and of the last source only as much as is needed."""
    land = sources.table[sources.table.basis != LISTED]
    land = land.iloc[np.argsort(-(land.share / np.maximum(land[measure], 1e-9)).to_numpy(), kind="stable")]
    size = land[measure].to_numpy(dtype=float)
    parts = _parts_needed(fall_from_cut(percent, land.share.to_numpy()[:, None]), np.array([needed]))[:, 0]
    falls = fall_from_cut(percent, sources.share_draws[land.index])
    is_enough, are_enough = fall_from_cut(percent, land.share.to_numpy()).sum() >= needed, falls.sum(0) >= needed_draws
    sizes = np.where(are_enough, size @ _parts_needed(falls, needed_draws), np.inf)
    smallest = float(size @ parts) if is_enough else np.inf
    lower, upper = np.quantile(sizes, ENDS, method="nearest")
    ends = {f"smallest_{measure}": smallest, "smallest_lower_90": min(lower, smallest)}
    ends["smallest_upper_90"] = max(upper, smallest)
    found = {name: value if np.isfinite(value) else np.nan for name, value in ends.items()}
    found |= {"is_enough": is_enough, "p_enough": are_enough.mean(), f"whole_{measure}": size.sum()}
    chosen = zip(land.source, parts.tolist(), (parts * size).tolist(), strict=True)
    return found, [one for one in chosen if is_enough and one[1] > 0]


def _parts_needed(falls: Floats, needed: Floats) -> Floats:
    """How much of each source, taken in order, makes up the fall that is needed. `falls` is sources × draws."""
    return np.clip((needed - (np.cumsum(falls, axis=0) - falls)) / np.maximum(falls, 1e-30), 0.0, 1.0)
