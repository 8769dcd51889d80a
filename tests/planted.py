"""Simulated samples whose stations fall into known groups, or into none."""

import numpy as np

from modelling.core.dates import decimal_years
from tests.builders import small_simulation, with_values

# Level, seasonal swing, time of the peak, and change a decade. The last three differ in shape alone.
KINDS = np.array([[8, 0.3, 0.05, 0], [25, 0.3, 0.05, 0], [25, 0.3, 0.55, 0], [25, 0.3, 0.05, -0.4]])


def with_curves(catchment, kinds, rng, scatter=0.15):
    """`kinds` has a row like those of KINDS for each station."""
    years = decimal_years(catchment.samples.dates)
    level, swing, peak, drift = kinds[catchment.samples.station].T
    shape = swing * np.cos(2 * np.pi * (years - peak)) + drift * (years - years.mean()) / 10
    return with_values(catchment, level * np.exp(shape + scatter * rng.normal(size=len(years))))


def planted(seed, groups, stations=32, samples=3200):
    """The catchment and each station's group. Records differ in length, and the groups ignore the river."""
    rng = np.random.default_rng(seed)
    truth = rng.permutation(stations) % groups
    kinds = KINDS[truth]
    kinds[:, 0] *= np.exp(0.04 * rng.normal(size=stations))
    return with_curves(small_simulation(0, 2 * stations, stations, samples).catchment, kinds, rng), truth


def ungrouped(seed, stations=32, samples=3200):
    """One kind of station, with levels that are skewed as real ones are."""
    rng = np.random.default_rng(seed)
    kinds = KINDS[0] + rng.normal(size=(stations, 4)) * [0, 0.08, 0.02, 0.05]
    kinds[:, 0] *= np.exp(0.7 * rng.normal(size=stations))
    return with_curves(small_simulation(0, 2 * stations, stations, samples).catchment, kinds, rng)
