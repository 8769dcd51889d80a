"""The true nitrate of a simulated river. It comes from mixing, not from any model that is fitted to it."""

from dataclasses import dataclass

import numpy as np

from modelling.core.arrays import Floats, Ints
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork
from modelling.simulation.terrain import random_field

FARMED_SHARE = 0.07  # of the catchment's area
FARM_PEAK, FARM_PEAK_YEAR, FARM_PEAK_WIDTH = 52.0, 1998.0, 4.5  # mg/l NO3 over the year; years
FARM_BASE = 0.4  # of its peak
WINTER_PEAK = 0.05  # of the year: mid-January


@dataclass(frozen=True, eq=False)
class Truth:
    """Each reach carries the area-weighted mean of what the land above it leaches. Concentrations are mg/l NO3."""

    background: Floats
    from_farms: Floats  # at their peak
    seasonal_swing: Floats
    drift: Floats
    farmed: np.ndarray  # the reaches of the farmed tributary
    wet_years: Floats  # phases of the slow swings from year to year

    def mean(self, reaches: Ints, years: Floats) -> Floats:
        """The expected concentration. The arguments broadcast."""
        decades = (years - FARM_PEAK_YEAR) / 10
        farming = FARM_BASE + (1 - FARM_BASE) * np.exp(-(((years - FARM_PEAK_YEAR) / FARM_PEAK_WIDTH) ** 2) / 2)
        level = self.background[reaches] * np.exp(self.drift[reaches] * decades - 0.05 * decades**2)
        angle = 2 * np.pi * (years - WINTER_PEAK)
        swing = self.seasonal_swing[reaches] * (1 + 0.2 * np.sin(years / 1.5 + self.wet_years[2]))
        season = swing * (np.cos(angle) + 0.15 * np.cos(2 * angle + 1))
        return (level + self.from_farms[reaches] * farming) * np.exp(self.weather(years) + season)

    def weather(self, years: Floats) -> Floats:
        """What wet and dry years add to the logarithm of the concentration."""
        return 0.04 * np.sin(years / 1.2 + self.wet_years[0]) + 0.03 * np.sin(years / 0.8 + self.wet_years[1])


def simulate_truth(rng: np.random.Generator, network: RiverNetwork) -> Truth:
    """Uplands are clean, lowlands less so, and one tributary is farmed hard. The network's flow acts as area."""
    downstream, area, places = network.downstream, network.flow, network.midpoints
    inner = downstream != tree.OUTLET
    own_area = np.maximum(area - np.bincount(downstream[inner], area[inner], len(area)), 1e-3 * area.min())
    drained = tree.sum_from_sources(downstream, own_area)

    def mixed(values: Floats) -> Floats:
        return tree.sum_from_sources(downstream, own_area * values) / drained

    from_sea = tree.sum_to_outlet(downstream, network.length_km)
    lowland = 1 - from_sea / from_sea.max()
    wavelength = max(float(np.ptp(places, axis=0).max()), 1000.0) / 1.2
    land_use = 0.3 * random_field(rng, places, wavelength) + 0.2 * rng.normal(size=len(area))
    leached = 4.5 * np.exp(2.2 * lowland + land_use)

    mouth = np.argmin(np.abs(np.log(area / (FARMED_SHARE * area.max()))) + 2 * (network.flow_share > 0.5) - lowland)
    farmed = tree.sum_to_outlet(downstream, (np.arange(len(area)) == mouth).astype(float)) > 0
    farm_land = np.where(farmed, np.exp(0.15 * rng.normal(size=len(area))), 0.0)
    background, from_farms = mixed(np.where(farmed, 6.0, np.minimum(leached, 26.0))), mixed(farm_land)
    return Truth(
        background=background,
        from_farms=from_farms / from_farms[mouth] * (FARM_PEAK - background[mouth]),
        seasonal_swing=mixed(
            np.where(farmed, 0.27, 0.42 - 0.15 * lowland) + 0.05 * random_field(rng, places, wavelength)
        ),
        drift=mixed(0.08 * random_field(rng, places, wavelength)),
        farmed=farmed,
        wet_years=rng.uniform(0, 2 * np.pi, 3),
    )
