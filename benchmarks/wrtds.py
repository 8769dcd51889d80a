"""WRTDS: speed and agreement with EGRET on the Choptank, and how often a change's interval holds the truth."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.results import Result, seconds
from modelling.analysis.loads.regression import TimeWindow
from modelling.analysis.loads.station import USUAL_WINDOW, StationLoads, loads_from
from modelling.core.dates import decimal_years
from modelling.core.gauges import water_year
from modelling.io.read.catchment import sources_at
from modelling.io.read.gauged_stations import GaugedStations
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from tests.gauged import EGRET_SERIES, gauged_station
from tests.reference_inputs import SHARED

RECORDS, REPLICATES = 100, 39
SCENARIOS = {
    "6 years, simple regression": {"years": 6},
    "15 years, WRTDS": {"years": 15},
    "15 years, 60% censored": {"years": 15, "censored": 0.6},
}


def _choptank() -> Iterator[Result]:
    folder = SHARED / "data" / "choptank"
    sources = sources_at(None, [folder / "samples.csv"], None, [folder / "flow.csv"])
    data = GaugedStations.without_network(Import(sources, Corrections()).run())
    ((station, samples),) = data.samples.items()

    def fitted(window: TimeWindow = USUAL_WINDOW) -> StationLoads:
        found = loads_from(station, samples, data.flow_at(station), window=window)
        assert len(found.annual) == 32 and not found.warnings
        return found

    yield Result("Choptank: 32 years, with WRTDS-K and the flux bias", seconds(fitted, 3), "s", at_most=2)
    found = fitted()
    for before, after in (((1980, 1980), (2011, 2011)), ((1980, 1995), (1996, 2011))):
        time = seconds(lambda: found.change(before, after), 1)  # noqa: B023
        yield Result(f"  100 replicates of {before} against {after}", time, "s", at_most=30)
    egret = pd.read_csv(SHARED / "reference" / "egret" / "choptank_annual.csv")
    for label, annual, most in (
        ("", found.annual, 0.5),
        (", 7 years and edges adjusted", fitted(TimeWindow(7, True)).annual, None),
    ):
        ratios = [annual[ours] / egret[theirs] / size for ours, (theirs, size) in EGRET_SERIES.items()]
        yield Result(f"  Greatest difference from EGRET{label}", 100 * np.abs(np.subtract(ratios, 1)).max(), "%", most)


def _holds_the_truth(seed: int, years: int, censored: float = 0.0, trend: float = -0.02) -> bool:
    station = gauged_station(seed, years, trend=trend, censored=censored)
    days, periods = station.gauge.days, ((2000, 2001), (1998 + years, 1999 + years))
    # The truth with its trend taken out, averaged over each date's flows, and with the trend put back.
    drift = np.exp(trend * (decimal_years(days) - 2000))
    usual = pd.Series(station.expected / drift).groupby(pd.DatetimeIndex(days).strftime("%m-%d")).transform("mean")
    before, after = ((usual * drift)[np.isin(water_year(days), period)].mean() for period in periods)
    lower, upper = station.loads().change(*periods, replicates=REPLICATES, seed=seed).concentration.interval(0.9)
    return bool(lower <= after - before <= upper)


def run() -> Iterator[Result | str]:
    if (SHARED / "data" / "choptank").is_dir():
        yield from _choptank()
    else:
        yield f"Skipped: the Choptank is not in {SHARED}."
    for name, scenario in SCENARIOS.items():
        held = np.mean([_holds_the_truth(seed, **scenario) for seed in range(RECORDS)])  # type: ignore[arg-type]
        yield Result(f"90% intervals that hold: {name}", 100 * held, "%", at_least=80)
