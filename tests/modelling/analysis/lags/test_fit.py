from dataclasses import replace

import numpy as np
import pytest

from modelling import InputError
from modelling.analysis.lags.fit import fit_lags
from modelling.analysis.lags.held_out import held_out_scores
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.settings import LagSettings
from modelling.analysis.lags.simulation import example_curves, example_rain_and_flow, hourly
from tests.lag_scenarios import CURVES, ERRORS, PEAKED, recovery, scenario

FIXED = LagSettings(varies_with="none", lags=50)


@pytest.fixture(scope="module")
def series():
    return scenario("peaked", "variance 0.04", 0, hours=2000)


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("curve", CURVES)
def test_the_nine_scenarios_of_the_thesis_are_recovered(curve, errors):
    error, coverage = recovery(curve, errors, seed=0)
    assert error < 0.08  # the hardest is the low broad curve under the most noise
    assert coverage > 0.9


def test_the_examples_wetness_curves_are_recovered():
    curves = fit_lags(example_rain_and_flow()).curves
    truth = example_curves(curves.at)
    assert np.abs(curves.response - truth).max() < 0.12 * truth.max()
    assert np.mean((curves.lower <= truth) & (truth <= curves.upper)) > 0.9


@pytest.mark.thorough
def test_the_bands_allow_for_autocorrelation():
    def covered(errors):
        walks = (scenario("peaked", "random walk", seed, hours=2000) for seed in range(8))
        found = [fit_lags(walk, replace(FIXED, errors=errors)).curves for walk in walks]
        return np.mean([(curves.lower <= PEAKED) & (curves.upper >= PEAKED) for curves in found])

    assert covered("ar1") > 0.88
    assert covered("independent") < 0.8


@pytest.mark.parametrize("kind", ["smooth", "on or off"])
def test_a_curve_varies_with_any_covariate(series, kind):
    snow = np.sin(np.arange(len(series)) / 90) if kind == "smooth" else (np.arange(len(series)) // 200 % 2) * 1.0
    flow = series.flow + snow * np.convolve(series.rain, PEAKED)[: len(series)] * 0.8
    curves = fit_lags(
        RainAndFlow.of(series.times, series.rain, flow, {"snow": snow}), replace(FIXED, varies_with="snow")
    ).curves
    assert curves.response == pytest.approx((1 + 0.8 * curves.at[:, None]) * PEAKED, abs=0.04)


@pytest.mark.parametrize("rain_unit, flow_unit", [(1e-3, 1e4), (25.4, 1e-5)])
def test_units_only_scale_the_curve(series, rain_unit, flow_unit):
    settings = LagSettings(lags=50, wetness_days=5)
    plain = fit_lags(series, settings)
    scaled = fit_lags(replace(series, rain=series.rain * rain_unit, flow=series.flow * flow_unit), settings)
    assert scaled.curves.response * rain_unit / flow_unit == pytest.approx(plain.curves.response, abs=2e-3)


def test_flow_without_noise_is_fitted_exactly(series):
    fit = fit_lags(replace(series, flow=1 + 2 * series.rain + np.append(0, series.rain[:-1])), LagSettings(lags=3))
    assert fit.curves.response == pytest.approx(np.tile([2, 1, 0, 0], (len(fit.curves.at), 1)), abs=1e-3)
    assert fit.base_flow == pytest.approx(1, abs=1e-3)


def test_df_can_be_set_by_hand(series):
    fixed = fit_lags(series, FIXED)
    assert fixed.with_df({"lag": 5}).total_df == pytest.approx(6, abs=0.01)  # with the base flow
    varying = fit_lags(series, replace(FIXED, varies_with="time"))
    assert varying.with_df(varying.df).fitted == pytest.approx(varying.fitted, nan_ok=True)
    freer = varying.with_df({"change": 12})
    assert freer.df == pytest.approx(varying.df | {"change": 12})
    assert freer.total_df > varying.total_df + 10
    assert freer.aicc > varying.aicc
    for df, words in (
        ({"lag": 99}, "must be from"),
        ({"lag": np.nan}, "must be from"),
        ({"change": 3}, "Choose from lag"),
    ):
        with pytest.raises(InputError, match=words):
            fixed.with_df(df)


def test_missing_rain_is_left_out_unless_zero_is_asked_for(series):
    storm = int(series.rain[100:].argmax()) + 100
    gappy = replace(series, rain=np.where(np.arange(len(series)) == storm, np.nan, series.rain))
    left_out, zeroed = (fit_lags(gappy, replace(FIXED, missing_rain=how)) for how in ("leave-out", "zero"))
    assert np.flatnonzero(np.isnan(left_out.fitted)).tolist() == [*range(50), *range(storm, storm + 51)]
    assert "not taken as zero, so the fit leaves out the 51 steps" in left_out.warnings[0]
    assert np.isfinite(zeroed.fitted[50:]).all()
    assert "counted as zero" in zeroed.warnings[0]


def test_doubtful_fits_say_so(series):
    noise = replace(series, flow=np.random.default_rng(1).normal(5, 1, len(series)))
    assert "less than half" in fit_lags(noise).warnings[0]
    cut_short = fit_lags(scenario("broad", "variance 0.04", 0, hours=3000), replace(FIXED, lags=20))
    assert "Use more lags" in cut_short.warnings[0]
    assert not fit_lags(series, FIXED).warnings


def test_held_out_flow_is_never_seen(series):
    settings = LagSettings(lags=50, wetness_days=5)
    is_late = np.arange(len(series)) >= 2000 - 666
    scores = held_out_scores(replace(series, flow=series.flow + 0.5 * is_late), settings)
    late = series.flow[is_late]
    assert (scores.first, scores.steps) == (series.times[is_late][0], 666)
    expected = 1 - (0.04 + 0.5**2) / late.var()  # the noise, and a shift that the earlier flow cannot foretell
    assert scores.nash_sutcliffe == pytest.approx({"none": expected, "wetness": expected}, rel=0.25)


@pytest.mark.parametrize(
    "change, words",
    [
        (
            lambda s: RainAndFlow.of(s.times[:300], s.rain[:300], s.flow[:300]),
            "too short: 67 of its 300 .* 300 are needed",
        ),
        (lambda s: RainAndFlow.of(s.times[:5], s.rain[:5], s.flow[:5]), "too short: 0 of its 5"),
        (lambda s: replace(s, rain=np.where(s.rain > 0, s.rain, np.nan)), "count missing rain as zero"),
        (lambda s: replace(s, rain=0 * s.rain), "rain falls in 0 usable time steps"),
        (lambda s: replace(s, flow=0 * s.flow), "flow never changes"),
        (lambda s: replace(s, flow=np.nan * s.flow), "flow has no values"),
        (lambda s: replace(s, times=hourly(len(s) * 720)[::720]), "under two time steps of 30 days"),
    ],
)
def test_a_series_that_cannot_be_fitted_says_what_is_needed(series, change, words):
    with pytest.raises(InputError, match=words):
        fit_lags(change(series))


@pytest.mark.parametrize(
    "settings",
    [
        {"lags": 0},
        {"lags": 4.5},
        {"lag_basis_size": 10**6},
        {"wetness_days": np.nan},
        {"errors": "x"},
        {"varies_with": "x"},
    ],
)
def test_bad_settings_are_refused(series, settings):
    with pytest.raises(InputError):
        fit_lags(series, LagSettings(**settings))
