"""The nine scenarios of Rushworth's section 3.5, on simulated rain, for the tests and the benchmark.

The thesis draws its two gamma curves without giving their parameters, so these are our own.
"""

import numpy as np
import pandas as pd

from modelling.analysis.lags.fit import fit_lags
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.settings import LagSettings
from modelling.analysis.lags.simulation import HOURS_A_YEAR, gamma_curve, hourly, simulate_rain
from tests.reference_inputs import SHARED

WYE = SHARED / "data" / "wye" / "wye_hourly.csv"

LAGS = 50
PEAKED, BROAD = gamma_curve(LAGS, 2, 3), gamma_curve(LAGS, 5, 4)
# The broad curve's share of the true one, through the year from 0 to 1.
CURVES = {"peaked": np.zeros_like, "broad": np.ones_like, "varying": lambda year: np.sin(np.pi * year) ** 2}
ERRORS = {
    "variance 0.04": lambda noise: 0.2 * noise,
    "variance 0.16": lambda noise: 0.4 * noise,
    "random walk": lambda noise: 0.01 * np.cumsum(noise),
}
THESIS = LagSettings(varies_with="time", lags=LAGS, lag_basis_size=20, change_basis_size=20)


def scenario(curve, errors, seed, hours=HOURS_A_YEAR):
    rng = np.random.default_rng(seed)
    rain, share = simulate_rain(rng, hours), CURVES[curve](np.arange(hours) / HOURS_A_YEAR)
    flow = 5 + (1 - share) * np.convolve(rain, PEAKED)[:hours] + share * np.convolve(rain, BROAD)[:hours]
    return RainAndFlow.of(hourly(hours), rain, flow + ERRORS[errors](rng.normal(size=hours)))


def recovery(curve, errors, seed):
    """The surface's RMSE as a share of its highest point, and how much of it the 95% bands cover."""
    series = scenario(curve, errors, seed)
    curves = fit_lags(series, THESIS).curves
    share = CURVES[curve](np.searchsorted(series.times, curves.at) / HOURS_A_YEAR)[:, None]
    truth = (1 - share) * PEAKED + share * BROAD
    error = np.sqrt(np.mean((curves.response - truth) ** 2)) / truth.max()
    return error, np.mean((curves.lower <= truth) & (truth <= curves.upper))


def series_file(path, covariate="snow", gap=slice(0)):
    """A short record of the peaked curve, which the covariate does not change."""
    series = scenario("peaked", "variance 0.04", 0, hours=2000)
    table = pd.DataFrame({"Time": series.times, "Rain (mm)": series.rain, "Flow": series.flow.round(4)})
    table[covariate] = np.sin(np.arange(len(series)) / 90).round(3)
    table.iloc[gap, 1] = np.nan
    table.to_csv(path, index=False)
    return path
