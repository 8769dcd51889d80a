"""A simulated monitoring programme on a simulated or a real river."""

from dataclasses import dataclass

import numpy as np
import shapely

from modelling.core.arrays import Bools, Dates, Ints
from modelling.core.catchment import Catchment, Samples, Stations
from modelling.core.dates import decimal_years
from modelling.core.errors import InputError
from modelling.core.network.river import RiverNetwork
from modelling.simulation.nitrate import Truth, simulate_truth
from modelling.simulation.terrain import simulate_network
from modelling.simulation.wet_and_dry import MonthlyTruth, sample_months, simulate_months

FIRST_DAY, LAST_DAY = np.datetime64("1987-01-01"), np.datetime64("2011-12-31")
SAMPLE_SCATTER, STATION_SCATTER = 0.22, 0.05  # standard deviations of the logarithm
EXAMPLE_SEED = 4


@dataclass(frozen=True, eq=False)
class Simulation:
    catchment: Catchment
    truth: Truth | MonthlyTruth


def simulate_catchment(
    *, reaches: int = 298, stations: int = 83, samples: int = 12_600, seed: int = EXAMPLE_SEED
) -> Simulation:
    """A fictional river with irregular, log-normal samples over 1987-2011. The defaults give the example."""
    _check_sizes(reaches, stations, samples, seed)
    rng = np.random.default_rng(seed)
    network = simulate_network(rng, reaches)
    truth = simulate_truth(rng, network)
    effort = rng.lognormal(0, 0.8, stations)
    counts = 1 + rng.multinomial(samples - stations, effort / effort.sum())
    places = _place_stations(rng, network, truth.farmed, stations)
    return Simulation(sample_river(rng, network, places, counts, truth), truth)


def simulate_wet_and_dry(
    *, reaches: int = 200, stations: int = 60, samples: int = 6_000, seed: int = EXAMPLE_SEED
) -> Simulation:
    """A fictional river over 2015-2024 with wet and dry months, and a `farmed_share` column on its network."""
    _check_sizes(reaches, stations, samples, seed)
    rng = np.random.default_rng(seed)
    network = simulate_network(rng, reaches)
    truth = simulate_months(rng, network)
    places = _place_stations(rng, network, truth.farmed_share > 0.7, stations)
    return Simulation(sample_months(rng, network, places, samples, truth), truth)


def _check_sizes(reaches: int, stations: int, samples: int, seed: int) -> None:
    if min(reaches, stations) < 1 or samples < stations or seed < 0:
        raise InputError(
            f"{reaches} reaches, {stations} stations, {samples} samples and seed {seed} cannot be simulated. "
            "Ask for at least one reach, one station and one sample a station, with a seed of 0 or more."
        )


def sample_river(
    rng: np.random.Generator, network: RiverNetwork, stations: Stations, counts: Ints, truth: Truth
) -> Catchment:
    """Take `counts` samples at each station. A station with few samples was open for only part of the record."""
    days = int((LAST_DAY - FIRST_DAY).astype(int)) + 1
    open_for = np.clip(np.sqrt(counts / np.quantile(counts, 0.7)) * rng.uniform(0.8, 1.3, len(counts)), 0.15, 1) * days
    opened = rng.uniform(0, days - open_for)
    station = np.repeat(np.arange(len(counts)), counts)
    visit = np.arange(len(station)) - (np.cumsum(counts) - counts)[station]
    day = opened[station] + (visit + rng.uniform(size=len(station))) / counts[station] * open_for[station]
    dates: Dates = FIRST_DAY + day.astype("timedelta64[D]")
    noise = STATION_SCATTER * rng.normal(size=len(counts))[station] + SAMPLE_SCATTER * rng.normal(size=len(station))
    unbiased = np.exp(noise - (STATION_SCATTER**2 + SAMPLE_SCATTER**2) / 2)
    values = np.maximum((truth.mean(stations.reach[station], decimal_years(dates)) * unbiased).round(2), 0.01)
    results = Samples(station, dates, values, np.zeros(len(station), dtype=np.int8))
    return Catchment("Simulated river", network, stations, results, simulated=True)


def _place_stations(rng: np.random.Generator, network: RiverNetwork, farmed: Bools, count: int) -> Stations:
    """Agencies favour large rivers and known trouble. A reach gets a second station only when all have one."""
    appeal = network.flow**0.25 * np.where(farmed, 2.0, 1.0)
    ranked = np.argsort(rng.exponential(size=len(network)) / appeal)
    reach = np.sort(np.resize(ranked, count))
    spots = shapely.line_interpolate_point(network.lines[reach], rng.uniform(0.3, 0.7, count), normalized=True)
    numbers = [f"{number:0{max(2, len(str(count)))}d}" for number in range(1, count + 1)]
    ids, names = (np.array([prefix + number for number in numbers]) for prefix in ("S", "Station "))
    return Stations(ids, names, reach, shapely.get_coordinates(spots))
