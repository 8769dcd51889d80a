"""The Nitrates Directive's three statistics side by side at each station, from the samples alone."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from modelling.analysis.assessment.measured import FAILS, OUTCOMES, station_columns
from modelling.analysis.assessment.rules import RULES, Rule
from modelling.analysis.assessment.windows import Window
from modelling.core.catchment import Catchment

DIRECTIVE_RULES = {"mean": RULES["eu"], "winter_mean": RULES["eu-winter"], "max": RULES["eu-max"]}
SHARED_COLUMNS = ("samples", "years_sampled", "censored", "samples_beyond_limit", "mean_under_lab_limit")


def is_directive_rule(rule: Rule) -> bool:
    """Whether it is one of the three, over a period of any length."""
    return any((rule.criteria, rule.breaks) == (one.criteria, one.breaks) for one in DIRECTIVE_RULES.values())


def directive_table(catchment: Catchment, period: Window, earlier: Window | None = None) -> pd.DataFrame:
    """A row for each station, in mg/l NO3, for a period and an earlier one: by default, the one before.

    For each S of `mean`, `winter_mean` and `max` the columns are `S`, `S_class`, `S_outcome`, `S_change`,
    `S_change_class`, `earlier_S`, `earlier_S_class` and `earlier_S_outcome`. They are those of the rules `eu`,
    `eu-winter` and `eu-max`, so where a station cannot be judged, the class is the reason and there is no change.
    `worst_outcome` is the first of the three in the order of `OUTCOMES`, and `fails_on` names the statistics that
    fail, split by ";". `thin_baseline` and `unfinished` are as in `station_tables`.
    """
    return directive_tables(catchment, [(period, earlier or period.previous)])[0]


def directive_tables(catchment: Catchment, comparisons: Sequence[tuple[Window, Window]]) -> list[pd.DataFrame]:
    catchment.determinand.require_nitrate("The Directive's classes hold")
    pairs = list(dict.fromkeys([*comparisons, *((earlier, earlier) for _, earlier in comparisons)]))
    found = {
        name: dict(zip(pairs, station_columns(catchment, rule, pairs), strict=True))
        for name, rule in DIRECTIVE_RULES.items()
    }
    return [
        _joined(catchment, now, before, {name: (one[now, before], one[before, before]) for name, one in found.items()})
        for now, before in comparisons
    ]


def _joined(
    catchment: Catchment, period: Window, earlier: Window, tables: Mapping[str, Sequence[dict[str, Any]]]
) -> pd.DataFrame:
    columns = {name: tables["mean"][0][name] for name in ("station_id", "name", "reach_id")}
    for which, (prefix, window) in enumerate((("", period), ("earlier_", earlier))):
        ranks = np.array([list(map(OUTCOMES.index, pair[which]["outcome"])) for pair in tables.values()])
        columns[f"{prefix}worst_outcome"] = np.array(OUTCOMES)[ranks.min(axis=0)]
        columns[f"{prefix}fails_on"] = np.array(
            [";".join(np.array(list(tables))[failed]) for failed in (ranks == OUTCOMES.index(FAILS)).T]
        )
        columns |= {prefix + name: tables["mean"][which][name] for name in SHARED_COLUMNS}
        in_winter = catchment.samples.station[window.holds(catchment.samples.dates) & catchment.samples.in_winter]
        columns[f"{prefix}winter_samples"] = np.bincount(in_winter, minlength=len(catchment.stations))
        for name, pair in tables.items():
            parts = ("class", "outcome") if which else ("class", "outcome", "change", "change_class")
            columns[prefix + name] = pair[which]["statistic"]
            columns |= {f"{prefix}{name}_{part}": pair[which][part] for part in parts}
    columns["thin_baseline"] = np.any([now["thin_baseline"] for now, _ in tables.values()], axis=0)
    return pd.DataFrame(columns | {"unfinished": tables["mean"][0]["unfinished"]})
