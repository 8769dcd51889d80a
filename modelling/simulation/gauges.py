"""Simulated daily rain, and the flow that it gives at a few gauges of a simulated river."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from modelling.core.arrays import Dates, Floats
from modelling.core.dates import decimal_years
from modelling.core.gauges import Gauge, days_from
from modelling.core.network.river import RiverNetwork
from modelling.simulation.nitrate import Truth

FIRST_DAY, LAST_DAY = np.datetime64("1986-10-01"), np.datetime64("2011-12-31")
WARM_UP_DAYS, SOIL_MM = 365, 120.0
WETTER_PER_NITRATE = 4.0  # a year with 1% more nitrate from the weather has 4% more rain
M3_S_PER_MM_KM2 = 1000 / 86_400  # from 1 mm a day on 1 km²
QUICK_PART, SLOW_RECESSION = 0.55, 0.985


@dataclass(frozen=True, eq=False)
class SimulatedFlow:
    days: Dates
    rain_mm: Floats
    gauges: tuple[Gauge, ...]


def simulate_flow(network: RiverNetwork, truth: Truth, seed: int) -> SimulatedFlow:
    """Gauges at the outlet, on the farmed tributary and on the greatest other one. The network's flow acts as area.

    The years that are high in nitrate are the wet ones, so taking the flow out takes some of those swings out.
    """
    rng, days, area = np.random.default_rng([seed, 1]), days_from(FIRST_DAY - WARM_UP_DAYS, LAST_DAY), network.flow
    years = decimal_years(days)
    winter = np.cos(2 * np.pi * (years - 0.03))
    is_wet = lfilter([0.8], [1, -0.6], rng.normal(size=len(days))) + 0.15 * winter > 0
    rain = (is_wet * rng.gamma(0.9, 5.6, len(days)) * np.exp(WETTER_PER_NITRATE * truth.weather(years))).round(1)
    runoff = _runoff(rain, 1.6 - 1.4 * winter)
    slow = lfilter([1 - SLOW_RECESSION], [1, -SLOW_RECESSION], runoff)
    is_tributary = (network.flow_share < 0.5) & ~truth.farmed
    places = {"Outlet": area, "Farmed tributary": area * truth.farmed, "Main tributary": area * is_tributary}
    gauges: dict[int, Gauge] = {}
    for name, size in places.items():
        reach = int(size.argmax())
        recession = 0.45 + 0.25 * np.sqrt(area[reach] / area.max())  # a large river answers slowly
        quick = lfilter(np.array([0.35, 0.65]) * (1 - recession), [1, -recession], runoff)
        mm = (QUICK_PART * quick + (1 - QUICK_PART) * slow) * np.exp(
            lfilter([0.04], [1, -0.9], rng.normal(size=len(days)))
        )
        flow, point = (mm * area[reach] * M3_S_PER_MM_KM2)[WARM_UP_DAYS:], tuple(network.midpoints[reach])
        gauges.setdefault(reach, Gauge(f"G{len(gauges) + 1}", name, FIRST_DAY, flow, reach, point, simulated=True))
    return SimulatedFlow(days[WARM_UP_DAYS:], rain[WARM_UP_DAYS:], tuple(gauges.values()))


def _runoff(rain: Floats, evaporation: Floats) -> Floats:
    """In mm a day. The fuller the soil, the more of the rain runs off."""
    runoff, soil = np.empty(len(rain)), SOIL_MM / 2
    for day, (fallen, demand) in enumerate(zip(rain.tolist(), evaporation.tolist(), strict=True)):
        full = min(soil / SOIL_MM, 1.0)
        runoff[day] = fallen * full**3
        soil += fallen - runoff[day] - demand * full
    return runoff
