"""Station means by period, and their kriged maps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modelling import InputError, KrigingSettings, fit_kriging
from modelling.core.dates import decimal_years, mid_month
from modelling.core.periods import Periods
from modelling.core.scale import Scale
from modelling.methods.kriging.period_means import period_means
from modelling.methods.kriging.settings import ESTIMATIONS, TRENDS
from modelling.methods.kriging.studies import structure, studies
from modelling.numerics.geostatistics.covariance import among
from modelling.numerics.geostatistics.sites import Pairs
from tests.builders import forest_network, monitored, small_simulation, with_values

MONTHS = np.arange("2020-01", "2021-01", dtype="datetime64[M]")


def test_few_samples_count_for_less_and_one_season_is_not_a_year():
    rng, season = np.random.default_rng(0), 1 + 0.5 * np.cos(np.arange(12) * np.pi / 6)
    values = 20 * season * rng.lognormal(0, 0.01, (20, 12))
    whole = monitored(forest_network(rng, 30), np.arange(20), mid_month(MONTHS), values)
    kept = np.ones((20, 12), dtype=bool)
    kept[0], kept[1] = np.isin(np.arange(12), [2, 6]), np.isin(np.arange(12), range(3, 9))
    means = period_means(whole.with_samples(kept.ravel()), Periods.covering("year", MONTHS), Scale(0))
    assert means.values[2:, 0] == pytest.approx(values[2:].mean(axis=1))
    assert values[0, [2, 6]].mean() < 18
    assert means.values[0, 0] == pytest.approx(20, abs=0.3)
    assert means.variance[0, 0] == pytest.approx(6 * means.variance[2, 0]) == pytest.approx(0.01**2 / 2, rel=0.25)
    assert means.missing_a_season[:, 0].tolist() == [False, True] + [False] * 18


def test_a_less_than_counts_as_half_its_limit():
    catchment = monitored(forest_network(np.random.default_rng(0), 1), [0], mid_month(MONTHS))
    censored = with_values(catchment, [8] * 12, censoring=np.repeat(np.int8([-1, 0, 1]), 4))
    assert period_means(censored, Periods.covering("year", MONTHS), Scale(0)).values[0, 0] == pytest.approx(20 / 3)


def test_a_winter_runs_across_new_year():
    dates = np.array(["2019-09-30", "2020-03-31", "2020-04-01", "2020-10-01", "2021-04-01"], dtype="datetime64[D]")
    assert Periods.covering("winter", MONTHS).containing(dates).tolist() == [-1, 0, -1, 1, -1]


@pytest.fixture(scope="module")
def simulation():
    return small_simulation(0, 60, 30, 3000)


@pytest.mark.parametrize("trend", TRENDS)
def test_the_error_is_that_of_the_linear_predictor(simulation, trend):
    fit = fit_kriging(simulation.catchment, KrigingSettings(scale="log", trend=trend)).with_mixture(0.7)
    predictor, survey = fit._predictor, fit.data.survey(10, fit.data.surveys[10].sites[3:])
    targets = fit.data.surveys[10].sites[:3]
    links, rng = predictor.at_stations.select(targets, survey.sites), np.random.default_rng(0)
    field = 3 + np.linalg.cholesky(among(predictor.believed, Pairs.within(predictor.stations))) @ rng.normal(
        size=(30, 50_000)
    )
    seen = field[survey.sites] + np.sqrt(survey.known_variance)[:, None] * rng.normal(size=(len(survey.sites), 50_000))
    predicted, variance = predictor.predict(survey._replace(y=seen), links)
    assert_allclose(np.mean((predicted - field[targets]) ** 2, axis=1), variance, rtol=0.03)


def test_a_euclidean_trend_follows_a_plane(simulation):
    predictor = fit_kriging(
        simulation.catchment, KrigingSettings(scale="log", trend="euclidean", bandwidth_km=10)
    )._predictor
    plane = predictor.stations.points @ [0.3, -0.2]
    assert_allclose(predictor.trend.weights(predictor.at_stations) @ plane, plane, atol=0.05 * np.ptp(plane))


@pytest.mark.parametrize("estimation", ESTIMATIONS)
@pytest.mark.thorough
def test_yearly_maps_follow_the_truth(simulation, estimation):
    fit = fit_kriging(simulation.catchment, KrigingSettings(scale="log", estimation=estimation))
    months = decimal_years(mid_month(simulation.catchment.months))
    truth = simulation.truth.mean(np.arange(60)[:, None], months).reshape(60, 25, 12).mean(axis=2)
    prediction = fit.predict_periods()
    lower, upper = prediction.interval()
    known = np.isfinite(prediction.centre)
    # The median of products lies under their mean, so that way finds less covariance and smooths more.
    assert np.median(np.abs(prediction.mean / truth - 1)[known]) < (0.25 if estimation == "wls_median" else 0.15)
    assert np.mean(((lower < truth) & (truth < upper))[known]) > 0.85
    assert_allclose(fit.predict().mean.reshape(60, 25, 12).mean(axis=2), prediction.mean)


@pytest.mark.thorough
def test_no_mixture_has_a_smaller_error_than_the_fitted_one(simulation):
    fit = fit_kriging(simulation.catchment, KrigingSettings(scale="log"))
    for mixture in (0, 1):
        assert np.nanmin(fit.with_mixture(mixture).predict_periods().spread - fit.predict_periods().spread) > -1e-9
    assert sum(structure(fit).shares.values()) == pytest.approx(1)
    found = studies(fit)
    assert found.by_range_factor[1][3] == pytest.approx(found.by_bandwidth["none"][1][0])


def test_refusals(simulation):
    catchment = simulation.catchment
    summers = np.isin(catchment.samples.dates.astype("datetime64[M]").astype(int) % 12, [5, 6, 7])
    with pytest.raises(InputError, match="no year has 4 stations"):
        fit_kriging(catchment.with_samples(summers), KrigingSettings(scale="log"))
    with pytest.raises(InputError, match="between 0 and 1"):
        fit_kriging(catchment, KrigingSettings(scale="log")).with_mixture(2)
