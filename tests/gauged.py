"""Simulated records of daily flow and samples, whose truth is known."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from modelling.analysis.loads.reach_flow import ReachFlow
from modelling.analysis.loads.station import loads_from
from modelling.core.catchment import Samples
from modelling.core.dates import decimal_years
from modelling.core.gauges import Gauge, water_year
from modelling.core.units import NO3_PER_N

# Each of our columns, with EGRET's and the size of its unit in ours.
EGRET_SERIES = {
    "flow_m3_s": ("Q", 1),
    "concentration": ("Conc", NO3_PER_N),
    "normalised_concentration": ("FNConc", NO3_PER_N),
    "load_kg_n_day": ("Flux", 1),
    "normalised_load_kg_n_day": ("FNFlux", 1),
}


@dataclass
class GaugedStation:
    gauge: Gauge
    samples: Samples
    concentration: np.ndarray  # on every day
    expected: np.ndarray  # its mean, given the day's flow

    def loads(self, **options):
        return loads_from("S", self.samples, ReachFlow.at_gauge(self.gauge), **options)

    def by_year(self, daily):
        year = water_year(self.gauge.days)
        return np.bincount(year - year[0], daily) / np.bincount(year - year[0])


def gauged_station(seed=0, years=15, a_year=12, trend=0.0, slope=-0.3, noise=0.25, censored=0.0, wetting=0.0):
    """`trend` and `wetting` are yearly changes in the logarithms of concentration and flow."""
    rng = np.random.default_rng(seed)
    days = np.arange("1999-10-01", f"{1999 + years}-10-01", dtype="datetime64[D]")
    time = decimal_years(days) - 2000

    def series(correlation):
        return lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.normal(size=len(days)))

    log_flow = 0.6 * np.cos(2 * np.pi * time) + 0.8 * series(0.97) + wetting * time
    median = np.exp(2.5 + trend * time + slope * log_flow + 0.2 * np.sin(2 * np.pi * time))
    truth = median * np.exp(noise * series(0.9))
    count = years * a_year
    day = ((np.arange(count) + rng.uniform(size=count)) * len(days) / count).astype(int)
    limit = np.quantile(truth[day], censored) if censored else 0.0
    censoring = -(truth[day] < limit).astype(np.int8)
    samples = Samples(np.zeros(count, dtype=np.intp), days[day], np.maximum(truth[day], limit), censoring)
    return GaugedStation(Gauge("G", "G", days[0], np.exp(log_flow)), samples, truth, median * np.exp(noise**2 / 2))
