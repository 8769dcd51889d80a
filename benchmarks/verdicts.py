"""Whether the chances of failing come true: at stations left out of the real rivers, and on simulated rivers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.results import Result
from modelling import Criterion, Rule, fit_method
from modelling.analysis.assessment.measured import SHORTFALLS, station_tables
from modelling.analysis.assessment.modelled import LIKELY, SimulatedStatistics
from modelling.analysis.assessment.windows import rule_windows
from modelling.core.fit import Fit
from modelling.core.folds import station_folds
from modelling.methods.registry import METHODS
from modelling.simulation.catchment import simulate_catchment
from tests.real_data.rivers import RIVERS, river
from tests.reference_inputs import SHARED
from tests.studies import LOG

FOLDS, PERIODS, SIMULATED_RIVERS = 6, 3, 6
STATISTICS = {"mean": {}, "max": {}, "percentile": {"percentile": 90, "ranking": "hazen"}}
RULE = Rule(
    criteria=tuple(Criterion(statistic=name, threshold=1, **more) for name, more in STATISTICS.items()),  # type: ignore[arg-type]
    years=4,
    first_year=2020,
)


def left_out(fit: Fit) -> pd.DataFrame:
    """A row for each left-out station, period, statistic and limit. The limits are the quartiles of the stations'
    statistic, so that every river has stations on both sides. A reach that keeps a judged station is not modelled.
    """
    catchment, rows = fit.catchment, []
    windows, reach = rule_windows(catchment, RULE)[-PERIODS:], catchment.stations.reach
    pairs, fold = [(window, window) for window in windows], station_folds(catchment, FOLDS, 0)
    measured = [station_tables(catchment, Rule(criteria=(one,), years=4), pairs) for one in RULE.criteria]
    for number in np.unique(fold):
        is_out = np.isin(np.arange(len(reach)), catchment.samples.station[fold == number])
        drawn = SimulatedStatistics(fit.refitted_on(fold != number), RULE, windows).given_the_samples(reach[is_out])
        for which, (name, tables) in enumerate(zip(STATISTICS, measured, strict=True)):
            for window, table in zip(windows, tables, strict=True):
                is_judged, draws = ~table.outcome.isin(SHORTFALLS).to_numpy(), drawn[window][which]
                kept = (is_judged & ~np.isin(reach, reach[is_judged & ~is_out]))[is_out] & np.isfinite(draws[:, 0])
                if kept.any():
                    found, draws = table.statistic.to_numpy()[is_out][kept], draws[kept]
                    lower, upper = np.quantile(draws, [0.05, 0.95], axis=1)
                    for limit in table.statistic[is_judged].quantile([0.25, 0.5, 0.75]):
                        columns = {"chance": (draws > limit).mean(axis=1), "failed": found > limit, "statistic": name}
                        rows.append(pd.DataFrame(columns | {"covered": (lower <= found) & (found <= upper)}))
    return pd.concat(rows, ignore_index=True)


def _calibration(rows: pd.DataFrame) -> Iterator[Result]:
    bands = {
        "likely passes": rows.chance <= 1 - LIKELY,
        "doubtful": rows.chance.between(1 - LIKELY, LIKELY, "neither"),
        "likely fails": rows.chance >= LIKELY,
    }
    for name, inside in bands.items():
        given = f"{inside.sum():,} given “{name}”, at a mean chance of {rows.chance[inside].mean():.0%}"
        yield Result(f"  Failed, of {given}", 100 * rows.failed[inside].mean(), "%")
    yield Result("  Inside the 90% range", 100 * rows.covered.mean(), "%")


def _by_statistic(title: str, rows: pd.DataFrame) -> Iterator[Result | str]:
    for name in STATISTICS:
        yield f"{title}: {name}"
        yield from _calibration(rows[rows.statistic == name])


def simulated() -> Iterator[Result | str]:
    rivers = (simulate_catchment(reaches=100, stations=30, samples=4000, seed=seed) for seed in range(SIMULATED_RIVERS))
    rows = pd.concat(left_out(fit_method(one.catchment, "fields", LOG)) for one in rivers)
    yield from _by_statistic(f"fields, {SIMULATED_RIVERS} simulated rivers", rows)


def real() -> Iterator[Result | str]:
    by_river = {name: left_out(fit_method(river(name), "fields")) for name in (*RIVERS, "poole")}
    yield from _by_statistic("fields, the five rivers and Poole Harbour", pd.concat(by_river.values()))
    for name, rows in by_river.items():
        yield f"fields, {name}: the three statistics together"
        yield from _calibration(rows)


def other_methods() -> Iterator[Result | str]:
    for method in (name for name in METHODS if name != "fields"):
        yield f"{method}, the Vilaine: the three statistics together"
        yield from _calibration(left_out(fit_method(river("vilaine"), method)))


def run() -> Iterator[Result | str]:
    yield from simulated()
    if not (SHARED / "data").is_dir():
        yield f"Skipped the real rivers: they are not in {SHARED}."
        return
    yield from real()
    yield from other_methods()
