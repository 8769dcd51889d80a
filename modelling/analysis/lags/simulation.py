"""Simulated rain, and the flow of a river whose lag curve is known."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter
from scipy.stats import gamma

from modelling.analysis.lags.design import wetness
from modelling.analysis.lags.series import RainAndFlow
from modelling.core.arrays import Floats

START, HOUR = np.datetime64("2022-01-01T00", "s"), np.timedelta64(1, "h")
HOURS_A_YEAR, EXAMPLE_LAGS = 8760, 100


def hourly(count: int) -> np.ndarray:
    return START + HOUR * np.arange(count)


def simulate_rain(rng: np.random.Generator, hours: int) -> Floats:
    """Hourly mm to the nearest 0.1, about 1,000 a year, in storms that cluster and come oftener in winter."""

    def weather(memory: float) -> Floats:
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=hours))

    winter = np.cos(2 * np.pi * np.arange(hours) / HOURS_A_YEAR)
    storminess = 0.9 * weather(0.88) + 0.4 * weather(0.995) + 0.2 * winter - 1.05
    return (1.6 * np.maximum(storminess, 0) * rng.gamma(2.5, 0.4, hours) + 0.05 * (storminess > 0)).round(1)


def gamma_curve(lags: int, shape: float, scale: float) -> Floats:
    """It peaks at (shape − 1) × scale and sums to about 1."""
    return gamma.pdf(np.arange(lags + 1), shape, scale=scale)


def example_curves(ground: Floats) -> Floats:
    """The example's true lag curve at each wetness."""
    wet = 1 - np.exp(-ground[:, None] / 0.2)
    return (1 - wet) * 14 * gamma_curve(EXAMPLE_LAGS, 3, 9) + wet * 60 * gamma_curve(EXAMPLE_LAGS, 2.6, 4.5)


def example_rain_and_flow(seed: int = 2) -> RainAndFlow:
    """Two simulated years of a river that answers sooner and more strongly when the ground is wet."""
    rng, hours, warm_up = np.random.default_rng(seed), 2 * HOURS_A_YEAR, 720
    rain = simulate_rain(rng, hours + warm_up)
    past_rain = sliding_window_view(rain, EXAMPLE_LAGS + 1)[-hours:, ::-1]
    flow = 1.5 + np.vecdot(past_rain, example_curves(wetness(rain, warm_up)[warm_up:]))
    flow *= np.exp(lfilter([0.03], [1, -0.97], rng.normal(size=len(flow))))
    return RainAndFlow(
        hourly(hours),
        rain[warm_up:],
        flow.round(3),
        name="Example river",
        rain_label="Rain (mm)",
        flow_label="Flow (m³/s)",
        simulated=True,
    )
