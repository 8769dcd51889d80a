"""The sparse algebra against the dense formulas."""

import numpy as np
import pytest
from scipy.optimize import minimize

from modelling.analysis.lags.curves import lag_curves
from modelling.analysis.lags.design import LagDesign, wetness
from modelling.analysis.lags.fit import fit_lags
from modelling.analysis.lags.regression import LagRegression, LagSolution
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.settings import LagSettings
from modelling.analysis.lags.simulation import hourly
from modelling.numerics.solvers import factor
from tests.lag_scenarios import scenario

LAGS, ALONG = 12, 7


@pytest.fixture(params=["cholmod", "scipy"])
def _either_solver(request, monkeypatch):
    if request.param == "scipy":
        monkeypatch.setattr(factor, "cholmod", None)
    elif factor.cholmod is None:
        pytest.skip("scikit-sparse is not installed")


def gappy_design(varies_with):
    rng, count = np.random.default_rng(4), 500
    rain, snow = rng.exponential(size=count) * (rng.random(count) < 0.4), rng.normal(size=count)
    flow = 2 + np.convolve(rain, 0.7 ** np.arange(8))[:count] * (1 + 0.2 * snow) + rng.normal(size=count)
    flow[rng.random(count) < 0.05], rain[[150, 300, 301]] = np.nan, np.nan
    settings = LagSettings(
        varies_with=varies_with, lags=LAGS, lag_basis_size=ALONG, change_basis_size=6, wetness_days=2
    )
    return LagDesign(RainAndFlow.of(hourly(count), rain, flow, {"snow": snow}), settings)


def roughness(size):
    differences = np.diff(np.eye(size), 2, axis=0)
    return differences.T @ differences


@pytest.mark.usefixtures("_either_solver")
@pytest.mark.parametrize("varies_with", ["none", "time", "wetness", "snow"])
def test_the_fit_is_penalised_generalised_least_squares(varies_with):
    design, correlation = gappy_design(varies_with), 0.45
    steps, across = np.flatnonzero(design.used), design.change_size
    past = design.series.rain[steps[:, None] - np.arange(LAGS + 1)] @ design.lag_splines
    change = design.change_splines(design.covariate[steps]).toarray()
    model = np.array([[*np.kron(b, u), 1] for b, u in zip(change, past, strict=True)])
    precision = np.linalg.inv(correlation ** np.abs(steps[:, None] - steps) / (1 - correlation**2))
    penalty = np.pad(
        3 * np.kron(np.eye(across), roughness(ALONG)) + 8 * np.kron(roughness(across), np.eye(ALONG)), (0, 1)
    )
    gram, flow = model.T @ precision @ model, design.series.flow[steps]
    inverse = np.linalg.inv(gram + penalty)
    coefficients = inverse @ model.T @ precision @ flow
    residuals, df = flow - model @ coefficients, np.trace(inverse @ gram)
    rss, count = residuals @ precision @ residuals, len(steps)

    solution = LagSolution(LagRegression(design, correlation), {"lag": np.log(3), "change": np.log(8)})
    # Correlations under 0.001 across a gap are dropped, and the df is a finite difference.
    assert solution.coefficients == pytest.approx(coefficients, abs=1e-4)
    assert solution.df == pytest.approx(df, rel=5e-4)
    assert solution.aicc() == pytest.approx(np.log(rss / count) + 1 + 2 * (df + 1) / (count - df - 2), abs=1e-4)

    curves = lag_curves(solution, 2.0)
    last = {"none": np.zeros(1), "time": steps[-1:]}.get(varies_with, curves.at[-1:])
    picks = np.pad(np.kron(design.change_splines(last).toarray(), design.lag_splines), ((0, 0), (0, 1)))
    variance = 2 * rss / (count - df)
    whitening = solution.regression.whitening.toarray()
    assert np.allclose(whitening.T @ whitening, precision, atol=1e-4)
    scores = (whitening @ model) * (whitening @ residuals)[:, None]
    spell = np.arange(count) * (count // LAGS) // count
    by_spell = np.array([scores[spell == one].sum(axis=0) for one in np.unique(spell)])
    covariances = variance * inverse, inverse @ (by_spell.T @ by_spell + variance * penalty) @ inverse
    assert curves.response[-1] == pytest.approx(picks @ coefficients, abs=1e-4)
    assert curves.se[-1] ** 2 == pytest.approx(np.max([np.diag(picks @ v @ picks.T) for v in covariances], 0), rel=1e-3)


def test_the_search_finds_the_lowest_aicc():
    settings = LagSettings(varies_with="time", lags=40, lag_basis_size=12, change_basis_size=8)
    fit = fit_lags(scenario("varying", "variance 0.04", 1, hours=5000), settings)
    regression = LagRegression(LagDesign(fit.series, settings), fit.correlation)
    thorough = minimize(
        lambda weights: LagSolution(regression, dict(zip(fit.df, weights, strict=True))).aicc(fit.inflation),
        [np.mean(margin.bounds) for margin in regression.margins.values()],
        method="Nelder-Mead",
        options={"xatol": 0.01, "fatol": 1e-6},
    )
    assert 5000 * (fit.aicc - thorough.fun) < 0.5  # on the scale where 2 is one parameter


def test_wetness_is_a_mean_of_the_known_rain_before():
    rain = np.random.default_rng(0).exponential(size=100)
    rain[[40, 70, 71, 72, 73]] = np.nan
    found, weights = wetness(rain, 30), 0.5 ** (np.arange(30) / 5)
    before = rain[49:19:-1]
    assert found[50] == pytest.approx(np.average(before[np.isfinite(before)], weights=weights[np.isfinite(before)]))
    assert np.isnan(found[[0, 5, 74]]).all()
