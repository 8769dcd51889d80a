"""Simulated rivers whose sources are known. They are made reach by reach and month by month, unlike the estimator."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from modelling import Catchment, find_sources
from modelling.analysis.sources.budget import RUNOFF_SPREAD
from modelling.core.catchment import Samples, Stations
from modelling.core.gauges import Gauge, days_from
from modelling.core.network import tree
from modelling.simulation.terrain import random_field, simulate_network

MONTHS = np.arange("2020-01", "2024-01", dtype="datetime64[M]")
CLEAR_LEAD = 1.25  # the largest true share over the next
KG_N_YEAR = 365.25 * 86400 * 14.007 / 62.004 / 1000  # in 1 m³/s at 1 mg/l NO3


@dataclass(frozen=True)
class KnownRiver:
    catchment: Catchment
    reach: int
    delivered: np.ndarray  # what each reach's own land brings to that reach, in kg N a year

    def true_loads(self, found):
        above = found.source_of_reach >= 0
        return np.bincount(found.source_of_reach[above], self.delivered[above], len(found.table))


@cache
def _network(seed):
    return simulate_network(np.random.default_rng(seed), 120)


def known_river(seed, uneven=0.2, gauged=False, loss=0.0, shapes=20):
    """Runoff and nitrate vary smoothly and by patches, with a hot tributary, seasons, wet months, noise and gaps.

    `uneven` is the spread of log runoff, and `loss` the part of the load that is lost in each km of river.
    """
    rng, network = np.random.default_rng([seed, 18]), _network(seed % shapes)
    down, count, places = network.downstream, len(network), network.midpoints
    km2 = network.flow - tree.sum_of_inflows(down, network.flow)

    def field(wavelength=0.5):
        values = random_field(rng, places, wavelength * np.ptp(places, axis=0).max())
        return (values - values.mean()) / values.std()

    def above(reach):
        return tree.sum_to_outlet(down, np.arange(count) == reach) > 0

    runoff = 0.01 * km2 * np.exp(uneven * (0.9 * field() + 0.45 * rng.standard_normal(count)))
    level = 20 * np.exp(0.45 * field() + 0.35 * rng.standard_normal(count))
    level[above(rng.choice(np.flatnonzero(network.flow < 0.2 * network.flow.max())))] *= 2
    winter, wet = np.cos(2 * np.pi * (np.arange(len(MONTHS)) - 0.5) / 12), rng.standard_normal(len(MONTHS))
    water = runoff[:, None] * np.exp(0.7 * winter + 0.35 * wet)
    local = np.column_stack([field() for _ in MONTHS])
    nitrate = level[:, None] * np.exp((0.3 + 0.12 * field())[:, None] * winter + 0.12 * wet + 0.12 * local)
    to_sea = np.exp(-loss * tree.sum_to_outlet(down, network.length_km))[:, None]
    flow = tree.sum_from_sources(down, water)
    in_river = tree.sum_from_sources(down, water * nitrate * to_sea) / to_sea / flow

    outlet, size = int(np.argmax(network.flow)), np.sqrt(network.flow)
    sited = rng.choice(count, rng.integers(8, 25), replace=False, p=size / size.sum())
    sited = np.union1d(sited, [outlet]) if rng.random() < 0.7 else sited
    station, month = np.nonzero([_sampled_months(rng) for _ in sited])
    values = in_river[sited[station], month] * np.exp(0.02 * rng.standard_normal(len(sited)))[station]
    values *= np.exp(rng.uniform(0.08, 0.25, len(sited))[station] * rng.standard_t(6, len(station)) * 0.82)
    dates = MONTHS[month].astype("datetime64[D]") + rng.integers(0, 28, len(month))
    ids = np.char.add("S", np.arange(len(sited)).astype(str))
    samples = Samples(station, dates, values, np.zeros(len(values), np.int8))
    catchment = Catchment("Known sources", network, Stations(ids, ids, sited, places[sited]), samples, simulated=True)
    if gauged:
        days = days_from(MONTHS[0], MONTHS[-1])
        daily = flow[outlet, (days.astype("datetime64[M]") - MONTHS[0]).astype(int)] * np.exp(rng.normal(0, 0.05))
        catchment = replace(catchment, gauges=(Gauge("G", "G", days[0], daily, outlet, simulated=True),))
    # Without flow, a share is of the mean concentration. With it, a share is of the load.
    weights = 1.0 if gauged else flow[outlet].mean() / flow[outlet]
    return KnownRiver(catchment, outlet, KG_N_YEAR * (water * nitrate * weights * to_sea / to_sea[outlet]).mean(axis=1))


def _sampled_months(rng):
    """Monthly with some missed, every other month, in only some years, or mostly in summer."""
    number, kind = np.arange(len(MONTHS)), rng.choice(4, p=[0.5, 0.2, 0.2, 0.1])
    is_summer = (number % 12 > 2) & (number % 12 < 9)
    years = np.isin(number // 12, rng.choice(4, 2, replace=False))
    planned = [number >= 0, number % 2 == rng.integers(2), years, is_summer | (rng.random(len(number)) < 0.15)][kind]
    return planned & (rng.random(len(number)) < 0.9)


def recovery(seeds, runoff_spread=RUNOFF_SPREAD, **kind):
    """How often the largest source is found, and how often 90% ranges hold the true shares and loads."""
    first, clear, chance, shares, large, loads, odd = [], [], [], [], [], [], []
    for seed in seeds:
        river = known_river(seed, **kind)
        reach_id = river.catchment.network.ids[river.reach]
        found = find_sources(river.catchment, reach_id, "2020-2023", runoff_spread=runoff_spread)
        load, table = river.true_loads(found), found.table
        share = load / load.sum()
        first.append(share.argmax() == 0)
        clear += first[-1:] * bool(share.max() >= CLEAR_LEAD * np.sort(np.append(share, 0))[-2])
        chance.append(table.p_largest[0])
        is_held = ((table.share_lower_90 <= share) & (share <= table.share_upper_90)).to_numpy()
        shares += list(is_held)
        large += list(is_held[:3])
        odd.append(len(found.imbalances) > 0)
        if found.has_loads:
            loads += list((table.load_lower_90 <= load) & (load <= table.load_upper_90))
    named = {"largest": first, "clear largest": clear, "stated chance": chance}
    named |= {"shares": shares, "top three": large, "loads": loads, "imbalance": odd}
    return {name: float(np.mean(values)) for name, values in named.items() if values}
