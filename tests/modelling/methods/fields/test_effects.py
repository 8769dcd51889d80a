"""What the Model page shows of the monthly field model, against dense formulas and planted truths."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modelling import Linear, ModelSettings, ResidualCorrelation, Smooth, fit_method
from modelling.core.dates import decimal_years, mid_month
from modelling.methods.fields import checks, regions
from modelling.methods.fields.smoother import Smoother
from modelling.methods.term_results import LEFT_OVER, PROFILE_STEPS
from tests.builders import monitored, small_simulation
from tests.modelling.methods.fields.test_algebra import Dense, small_river

NONE = ResidualCorrelation(share=0, range_km=1, range_days=1)
MONTHS = np.arange("2010-04", "2016-04", dtype="datetime64[M]")
YEARS = decimal_years(mid_month(MONTHS))
WET = 30


@pytest.fixture(scope="module")
def fit():
    return fit_method(small_river(), "fields", ModelSettings(scale="log", extra_terms=(Smooth("depth", 5),)))


def planted(seed=0, persistence=0.0):
    """A fall of 0.05 a year, a cycle of 0.3, and one month that is 0.6 higher everywhere."""
    rng = np.random.default_rng(seed)
    noise = rng.normal(0, 0.1, (16, len(MONTHS)))
    for month in range(1, len(MONTHS)):
        noise[:, month] += persistence * noise[:, month - 1]
    logs = 3 - 0.05 * (YEARS - 2013) + 0.3 * np.cos(2 * np.pi * YEARS) + 0.6 * (np.arange(len(MONTHS)) == WET) + noise
    river = monitored(small_simulation().catchment.network, range(0, 32, 2), mid_month(MONTHS), np.exp(logs))
    return fit_method(river, "fields", ModelSettings(scale="log", robust=False))


def test_residuals_are_those_of_each_sample_left_out(fit):
    dense, found = Dense(fit), fit.residual_checks(NONE)
    exact = dense.inverse @ dense.working.values / np.sqrt(dense.inverse.diagonal())
    # Two samples in one month at one station differ a little in their shared terms, which the leverage leaves out.
    is_whole = dense.working.frequency == 1
    assert_allclose(found.residuals[is_whole], exact[is_whole], atol=0.05)


def test_each_terms_share_is_its_covariance_with_the_samples(fit):
    dense, shares = Dense(fit), fit.variation_shares()
    values = dense.working.values
    centred = dense.working.frequency * (values - np.average(values, weights=dense.working.frequency))
    for term in fit.df.keys() - {"mean"}:
        part = dense.parts[term] @ dense.inverse @ values
        assert shares[term] == pytest.approx(centred @ part / (centred @ values), abs=1e-4)
    assert shares[LEFT_OVER] == pytest.approx(centred @ (values - fit.fitted().centre) / (centred @ values), abs=1e-4)


def test_simulated_residuals_have_the_models_covariance(fit):
    dense, one = Dense(fit), Smoother(fit.automatic, 0)
    noise = one.noise / one.working.weights
    residuals = one.residuals(one.simulated(np.random.default_rng(0), 4000))
    is_whole = one.working.frequency == 1  # a crowded sample has less weight, but no more scatter
    assert_allclose(residuals.var(axis=1)[is_whole], (noise**2 * dense.inverse.diagonal())[is_whole], rtol=0.12)


def test_the_months_profile_is_the_likelihoods(fit):
    def deviance(step):
        dense = Dense(fit, {"month": step})
        return np.linalg.slogdet(dense.covariance)[1] + dense.working.values @ dense.inverse @ dense.working.values

    df, excess = fit.criterion_profiles()["month"]
    assert df[PROFILE_STEPS.index(0.0)] == pytest.approx(fit.df["month"])
    assert excess[-3] == pytest.approx(deviance(PROFILE_STEPS[-3]) - deviance(0.0), abs=1e-3)


@pytest.mark.parametrize("in_regions", [False, True])
def test_the_shapes_are_those_that_were_planted_and_add_up_to_the_map(in_regions, monkeypatch):
    if in_regions:
        for name, value in {"MOST_IN_ONE_REGION": 8, "MOST_OWN_STATIONS": 8, "STATIONS_IN_A_REGION": 12}.items():
            monkeypatch.setattr(regions, name, value)
    fit = planted()
    found = fit.shapes(NONE)
    (trend, season), (_, _, surface) = found.effects, found.surface
    assert len(fit.automatic.regions) == 1 + in_regions
    assert (np.abs(found.level + trend.curve - (3 - 0.05 * (trend.x - 2013))) < 3 * trend.error).all()
    assert (np.abs(season.curve - 0.3 * np.cos(2 * np.pi * season.x)) < 3 * season.error).all()
    assert max(trend.error.max(), season.error.max()) < 0.05
    departures = surface.T[np.isfinite(surface.T)]
    # Its year can take a twelfth of the wet month into the trend, and its six like months a sixth into the season.
    assert (departures.argmax(), departures.max()) == (WET, pytest.approx(0.5, abs=0.1))
    parts = found.level + np.interp(YEARS, trend.x, trend.curve) + season.curve[MONTHS.astype(int) % 12] + departures
    mapped = [fit.predict_station(station).centre for station in fit.catchment.stations.ids]
    assert_allclose(parts, np.mean(mapped, axis=0), atol=1e-3)
    assert fit.variation_shares()["season"] == pytest.approx(
        0.045 / np.log(fit.catchment.samples.values).var(), abs=0.1
    )


@pytest.mark.thorough
def test_departures_that_persist_are_found_and_widen_the_bands():
    fit = planted(persistence=0.6)
    correlation = fit.residual_correlation()
    assert fit.residual_checks(correlation).p_value <= 0.01
    trend = fit.shapes(correlation).effects[0]
    assert (trend.adjusted_error > trend.error).all()
    assert checks.correlation_p_value(planted().automatic) > 0.05


def test_a_river_sampled_for_a_few_months_has_shapes_and_checks():
    river = small_simulation().catchment
    days = np.datetime64("2020-01-01") + np.arange(len(river.samples)) % 150
    fit = fit_method(replace(river, samples=replace(river.samples, dates=days)), "fields", ModelSettings(scale="log"))
    correlation = fit.residual_correlation()
    assert [effect.term for effect in fit.shapes(correlation).effects] == ["trend"]
    assert np.isfinite(fit.residual_checks(correlation).residuals).all()
    assert sum(fit.variation_shares().values()) == pytest.approx(1)


def test_a_column_that_goes_far_beyond_the_stations_values_has_a_warning():
    river, settings = small_river(), ModelSettings(scale="log", extra_terms=(Linear("farmed"),))
    farmed = river.network.attributes.copy()
    farmed.loc[:1, "farmed"] = 5.0  # neither reach has a station
    beyond = replace(river, network=replace(river.network, attributes=farmed))
    within, outside = (" ".join(fit_method(data, "fields", settings).warnings) for data in (river, beyond))
    assert "far outside" not in within
    assert "far outside that on 2 reaches" in outside
