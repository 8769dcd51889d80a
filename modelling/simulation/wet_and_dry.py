"""A simulated river that does what real ones do: wet months lift whole districts, and small streams are erratic."""

from dataclasses import dataclass, replace

import numpy as np

from modelling.core.arrays import Floats, Ints
from modelling.core.catchment import Catchment, Samples, Stations
from modelling.core.dates import decimal_years
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork
from modelling.simulation.nitrate import WINTER_PEAK
from modelling.simulation.terrain import random_field

FIRST_YEAR, MONTHS = 2015, 120
FARMED_SHARE = "farmed_share"
FROM_WILD_LAND, FROM_FARMS = 4.0, 45.0  # mg/l NO3 leached
# Standard deviations of the logarithm.
WHOLE_RIVER_WEATHER, DISTRICT_WEATHER, STATION_EFFECT = 0.10, 0.13, 0.05
SCATTER_ON_MAIN_RIVER, SCATTER_ON_SMALLEST_STREAM, SCATTER_VARIETY = 0.07, 0.20, 0.25
WET_WINTER_MONTHS, WET_LIFT = 0.2, 0.6  # the share of winter months that are wet, and their lift at its centre


@dataclass(frozen=True, eq=False)
class MonthlyTruth:
    """Each reach carries the area-weighted mean of what the land above it leaches in that month, in mg/l NO3."""

    by_month: Floats  # reaches × months
    farmed_share: Floats  # of the land that drains to each reach

    def mean(self, reaches: Ints, years: Floats) -> Floats:
        """The expected concentration. The arguments broadcast."""
        starts = decimal_years((np.datetime64(f"{FIRST_YEAR}-01") + np.arange(MONTHS)).astype("datetime64[D]"))
        return self.by_month[reaches, np.clip(np.searchsorted(starts, years, "right") - 1, 0, None)]


def simulate_months(rng: np.random.Generator, network: RiverNetwork) -> MonthlyTruth:
    """Farms and soils set each place's level. The season, a slow fall and each month's weather move it."""
    downstream, area, places = network.downstream, network.flow, network.midpoints
    own_area = np.maximum(area - tree.sum_of_inflows(downstream, area), 1e-3 * area.min())
    drained, extent = tree.sum_from_sources(downstream, own_area), max(float(np.ptp(places, axis=0).max()), 1000.0)

    def mixed(values: Floats) -> Floats:
        return tree.sum_from_sources(downstream, own_area * values) / drained

    farmed = 1 / (1 + np.exp(-0.9 * random_field(rng, places, extent) - 1.2 * rng.normal(size=len(area))))
    soils = 0.15 * random_field(rng, places, extent) + 0.12 * rng.normal(size=len(area))
    leached = (FROM_WILD_LAND + (FROM_FARMS - FROM_WILD_LAND) * farmed) * np.exp(soils)
    by_month, wetness = np.empty((len(area), MONTHS)), 0.0
    for month in range(MONTHS):
        winter = np.cos(2 * np.pi * ((month + 0.5) / 12 - WINTER_PEAK))
        wetness = 0.6 * wetness + 0.8 * rng.normal()  # wet and dry spells last a few months
        weather = WHOLE_RIVER_WEATHER * wetness + DISTRICT_WEATHER * random_field(rng, places, 1.5 * extent)
        if winter > 0 and rng.uniform() < WET_WINTER_MONTHS:
            from_centre = np.hypot(*(places - places[rng.integers(len(area))]).T)
            weather += WET_LIFT * np.exp(-((from_centre / (0.35 * extent)) ** 2))
        by_month[:, month] = mixed(leached * np.exp(0.28 * winter - 0.12 * (month / MONTHS - 0.5) + weather))
    return MonthlyTruth(by_month, mixed(farmed).round(3))


def sample_months(
    rng: np.random.Generator, network: RiverNetwork, stations: Stations, samples: int, truth: MonthlyTruth
) -> Catchment:
    """Stations are visited monthly, with some visits missed. Each has a scatter of its own."""
    count = len(stations)
    visits = samples // count + (np.arange(count) < samples % count)
    station = np.repeat(np.arange(count), visits)
    month = np.concatenate([np.sort(np.resize(rng.permutation(MONTHS), number)) for number in visits])
    dates = (np.datetime64(f"{FIRST_YEAR}-01") + month).astype("datetime64[D]") + rng.integers(1, 28, len(month))
    size = np.log(network.flow)
    smallness = (size.max() - size[stations.reach]) / (np.ptp(size) or 1.0)
    scatter = SCATTER_ON_MAIN_RIVER + (SCATTER_ON_SMALLEST_STREAM - SCATTER_ON_MAIN_RIVER) * smallness
    scatter = (scatter * rng.lognormal(0, SCATTER_VARIETY, count))[station]
    noise = STATION_EFFECT * rng.normal(size=count)[station] + scatter * rng.normal(size=len(station))
    unbiased = np.exp(noise - (STATION_EFFECT**2 + scatter**2) / 2)
    values = np.maximum((truth.by_month[stations.reach[station], month] * unbiased).round(2), 0.01)
    results = Samples(station, dates, values, np.zeros(len(station), dtype=np.int8))
    with_share = replace(network, attributes=network.attributes.assign(**{FARMED_SHARE: truth.farmed_share}))
    return Catchment("Simulated river", with_share, stations, results, simulated=True)
