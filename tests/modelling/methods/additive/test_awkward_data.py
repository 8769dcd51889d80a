"""The default fit on data that is skewed, censored, wild, crowded or scarce."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from modelling import InputError, ModelSettings, fit_additive, fit_method, term_effect
from modelling.core.catchment import Samples
from modelling.core.dates import decimal_years
from modelling.methods.additive import estimation
from modelling.methods.registry import METHODS
from modelling.methods.settings import TERMS
from tests.builders import forest_network, monitored, small_simulation, with_values

LOG = ModelSettings(scale="log")


@pytest.mark.parametrize("seed", range(4))
def test_log_normal_data_choose_the_log(seed):
    assert fit_additive(small_simulation(seed, 60, 30, 3000).catchment).scale.name == "log"


@pytest.mark.parametrize(("power", "deviation"), [(0.5, 0.45), (1.0, 2.0)])
def test_other_powers_are_recovered(power, deviation):
    simulation = small_simulation(0, 60, 30, 3000)
    catchment = simulation.catchment
    truth = simulation.truth.mean(catchment.sample_reach, decimal_years(catchment.samples.dates))
    noisy = (truth + 3) ** power + np.random.default_rng(0).normal(0, deviation, len(truth))
    assert fit_additive(with_values(catchment, np.maximum(noisy, 0.1) ** (1 / power))).scale.power == power


def test_zeros_rule_out_the_log():
    catchment = small_simulation().catchment
    with_zero = with_values(catchment, np.append(0.0, catchment.samples.values[1:]))
    assert fit_additive(with_zero).scale.power > 0
    with pytest.raises(InputError, match=r"1 zero, the first at S01"):
        fit_additive(with_zero, LOG)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.thorough
def test_a_changing_limit_makes_no_false_trend(seed, side):
    catchment, rng = small_simulation(seed, 60, 30, 3000).catchment, np.random.default_rng(seed)
    years = decimal_years(catchment.samples.dates)
    z = (
        1.5
        + rng.normal(0, 0.3, 30)[catchment.samples.station]
        + 0.3 * np.cos(2 * np.pi * years)
        + rng.normal(0, 0.4, 3000)
    )
    limit = side * np.where(years < 1999, *np.quantile(side * z, [0.5, 0.9]))
    censored = side * z > side * limit
    assert 0.25 < censored.mean() < 0.35
    reported = np.exp(np.where(censored, limit, z))

    def step(censoring):
        fit = fit_additive(with_values(catchment, reported, censoring=censoring.astype(np.int8)), LOG)
        assert fit.converged
        trend = term_effect(fit, "trend")
        return trend.curve[trend.x > 2001].mean() - trend.curve[trend.x < 1997].mean()

    assert abs(step(0 * censored)) > 0.12  # taking the limits at face value does make one
    assert abs(step(side * censored)) < 0.04  # about two standard errors


def test_a_censored_mean_matches_the_tobit_likelihood():
    catchment, rng = small_simulation().catchment, np.random.default_rng(0)
    z = rng.normal(1.0, 0.5, 900)
    below = z < 0.9

    def minus_log_likelihood(guess):
        normal = stats.norm(guess[0], np.exp(guess[1]))
        return -normal.logpdf(z[~below]).sum() - below.sum() * normal.logcdf(0.9)

    mean, log_deviation = optimize.minimize(minus_log_likelihood, [1, 0]).x
    data = with_values(catchment, np.exp(np.maximum(z, 0.9)), censoring=-below.astype(np.int8))
    fitted = fit_additive(data, replace(LOG, without=TERMS)).fitted()
    assert (fitted.centre[0], fitted.spread[0]) == pytest.approx((mean, np.exp(log_deviation)), rel=0.01)


def change_at_other_reaches(catchment, changed, station, settings):
    before, after = (fit_additive(data, settings).predict().mean for data in (catchment, changed))
    return np.delete(np.abs(after / before - 1), catchment.stations.reach[station], axis=0).max()


@pytest.mark.parametrize("scale", ["log", "sqrt"])
@pytest.mark.thorough
def test_one_wild_value_does_not_bend_the_map(scale):
    catchment = small_simulation(0, 60, 30, 3000).catchment
    wild = with_values(catchment, np.where(np.arange(3000) == 1500, 5000, catchment.samples.values))
    robust, plain = (
        change_at_other_reaches(
            catchment, wild, catchment.samples.station[1500], ModelSettings(scale=scale, robust=robust)
        )
        for robust in (True, False)
    )
    assert robust < min(0.05, plain / 3)
    assert "The wildest is 5000 mg/l NO3" in " ".join(fit_additive(wild, ModelSettings(scale=scale)).notes)


@pytest.mark.thorough
def test_a_station_sampled_daily_does_not_bend_the_map():
    simulation, rng = small_simulation(0, 60, 30, 3000), np.random.default_rng(0)
    catchment, days = simulation.catchment, np.arange("1995-01-01", "1999-01-01", dtype="datetime64[D]")
    wandering = np.convolve(rng.normal(size=len(days) + 59), np.ones(60), "valid") * 0.3 / np.sqrt(60)
    daily = simulation.truth.mean(catchment.stations.reach[5], decimal_years(days)) * np.exp(wandering)
    own, added = catchment.samples, (np.full(len(days), 5), days, daily, np.zeros(len(days), np.int8))
    crowded = replace(
        catchment, samples=Samples(*map(np.append, (own.station, own.dates, own.values, own.censoring), added))
    )
    robust, plain = (
        change_at_other_reaches(catchment, crowded, 5, replace(LOG, robust=robust)) for robust in (True, False)
    )
    assert robust < min(0.15, plain / 2)


@pytest.mark.parametrize("method", [method for method in METHODS if method != "kriging"])
@pytest.mark.parametrize(("first", "last"), [("1999-01", "2000-01"), ("1999-06", "1999-07"), ("1998-01", "2000-06")])
def test_a_short_record_gives_a_simpler_model_and_the_reason(method, first, last):
    catchment = small_simulation(0, 60, 30, 12_000).catchment
    dates = catchment.samples.dates
    fit = fit_method(catchment.with_samples((dates >= np.datetime64(first)) & (dates < np.datetime64(last))), method)
    assert np.nanmin(fit.predict().mean) > 0
    if method in ("additive", "fields"):
        assert "trend_season" not in fit.df
        assert any("Too little data for the trend" in warning for warning in fit.warnings)
    assert ("trend" in fit.df) == (method in ("additive", "fields", "kernel_additive") and last == "2000-06")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: c.with_samples(c.samples.station == 0), "network term: the samples come from 1 station"),
        (lambda c: with_values(c, np.full(900, 7.0)), "Every measured result is 7 mg/l"),
        (lambda c: with_values(c, c.samples.values, censoring=np.full(900, -1, np.int8)), "beyond a laboratory limit"),
    ],
)
def test_data_that_cannot_make_a_map_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        fit_additive(change(small_simulation().catchment))


def test_a_basin_without_samples_gets_the_average_and_a_wide_interval():
    rng = np.random.default_rng(3)
    network = forest_network(rng, 60)
    main = network.basin == np.bincount(network.basin).argmax()
    levels = rng.normal(3, 0.4, (12, 1))
    values = np.exp(levels + rng.normal(0, 0.2, (12, 48)))
    months = np.arange("2000-01", "2004-01", dtype="datetime64[M]")
    fit = fit_additive(monitored(network, np.flatnonzero(main)[:12], months, values), LOG)
    unsampled = fit.predict(reaches=network.ids[~main])
    assert unsampled.centre.mean() == pytest.approx(levels.mean(), abs=0.05)
    assert unsampled.spread.mean() == pytest.approx(np.log(values).std(), rel=0.25)
    assert "No samples in" in fit.warnings[0]


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(estimation, "SETTLED", 0.0)
    monkeypatch.setattr(estimation, "MOST_ROUNDS", 2)
    fit = fit_additive(small_simulation().catchment, LOG)
    assert not fit.converged
    assert "did not converge" in fit.warnings[0]


@pytest.mark.parametrize("seed", range(12))
def test_scarce_data_give_a_finite_map_or_a_refusal(seed):
    rng = np.random.default_rng(seed)
    catchment = small_simulation(
        seed, int(rng.integers(1, 20)), int(rng.integers(3, 9)), int(rng.integers(9, 60))
    ).catchment
    for method in METHODS:
        try:
            mean = fit_method(catchment, method, None if method == "additive" else LOG).predict().mean
        except InputError as error:
            assert method != "additive" and "Too little data" in str(error)
        else:
            assert 0 < np.nanmin(mean) <= np.nanmax(mean) < 20 * catchment.samples.values.max()


@pytest.mark.thorough
def test_a_map_flattened_by_stations_on_the_wrong_streams_brings_a_warning(example_fit):
    catchment, rng, warned = small_simulation(0, 100, 40, 1600).catchment, np.random.default_rng(0), []
    measured = np.std([np.log(record.values).mean() for record in catchment.records])
    for _ in range(4):
        anywhere = rng.integers(0, 100, 40)
        fit = fit_additive(replace(catchment, stations=replace(catchment.stations, reach=anywhere)), LOG)
        warned.append("on the right stream" in " ".join(fit.warnings))
        # Now and then the network term takes up the differences instead, and the map is rough and not flat.
        assert warned[-1] == (fit.predict().centre[anywhere].mean(axis=1).std() < measured / 2)
    assert any(warned)
    assert not example_fit.warnings
    assert not example_fit.with_df({"network": 1}).warnings


def test_a_river_that_is_the_same_everywhere_brings_no_warning():
    catchment, rng = small_simulation().catchment, np.random.default_rng(0)
    levels = rng.normal(3, 0.05, len(catchment.stations))[catchment.samples.station]
    assert not fit_additive(with_values(catchment, np.exp(rng.normal(levels, 0.2))), LOG).warnings
