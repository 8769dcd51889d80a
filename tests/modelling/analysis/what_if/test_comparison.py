from dataclasses import replace

import numpy as np
import pytest

from modelling import InputError, KrigingSettings, ModelSettings, fit_additive, fit_kriging, fit_method
from modelling.analysis.what_if.comparison import compare_maps
from modelling.analysis.what_if.period_map import PeriodMap, period_map
from modelling.core.dates import decimal_years, mid_month
from modelling.core.periods import Periods
from modelling.core.units import Determinand
from modelling.methods.settings import Linear
from tests.builders import small_simulation
from tests.dense import cautious_model, dense_model

Z = 1.6449


def one_step(catchment, means, margin):
    mean = np.resize(np.array(means, dtype=float), len(catchment.network))[:, None]
    periods = Periods("year", np.array(["2000-01"], dtype="datetime64[M]"), 12)
    return PeriodMap(catchment, periods, mean, np.full(mean.shape, float(margin)), np.zeros(mean.shape, dtype=bool))


def test_yearly_means_and_their_differences_match_draws_from_the_dense_posterior(small_fit):
    yearly, model, reach = period_map(small_fit), dense_model(small_fit), 7
    found = compare_maps(yearly.held_at("1990"), yearly)
    rng = np.random.default_rng(0)
    root, normals = (
        np.linalg.cholesky(model.noise * cautious_model(small_fit).inverse),
        rng.normal(size=(len(model.inverse), 4000)),
    )
    draws = {}
    for year in ("1990", "1991", "2003"):
        dates = mid_month(yearly.periods.months[yearly.periods.codes.index(year)])
        monthly = small_fit.predict(reaches=[small_fit.catchment.network.ids[reach]], dates=dates).mean[0]
        draws[year] = monthly @ np.exp(model.rows(np.full(12, reach), dates) @ root @ normals) / 12
        assert yearly.mean[reach, yearly.periods.codes.index(year)] == pytest.approx(monthly.mean())
        assert yearly.margin[reach, yearly.periods.codes.index(year)] == pytest.approx(Z * draws[year].std(), rel=0.06)
    for year in ("1991", "2003"):
        # The margin is a first-order one, and the draws have an error of 1% themselves.
        assert found.margin[reach, yearly.periods.codes.index(year)] == pytest.approx(
            Z * (draws[year] - draws["1990"]).std(), rel=0.08
        )
    itself = yearly.periods.codes.index("1990")
    assert not found.margin[:, itself].any()
    assert not found.sureness[:, itself].any()


def test_changes_between_years_cover_the_simulated_truth(small_fit):
    yearly = period_map(small_fit)
    years = decimal_years(mid_month(yearly.periods.months.ravel())).reshape(-1, 12)
    truth = small_simulation().truth.mean(np.arange(40)[:, None, None], years).mean(axis=2)
    found, change = compare_maps(yearly.held_at("1998"), yearly), truth - truth[:, [yearly.periods.codes.index("1998")]]
    assert np.mean(np.abs(found.difference - change) <= found.margin) > 0.8
    clear = found.sureness > 0
    assert clear.sum() > 50
    assert np.mean(np.sign(found.difference[clear]) == np.sign(change[clear])) > 0.97


def test_verdict_changes_say_how_sure_they_are(small_fit):
    catchment = small_fit.catchment
    first = one_step(catchment, [49, 30, 49, 20, np.nan, 60] + [10] * 34, 3)
    second = one_step(catchment, [51, 60, 58, 35, 55, 45] + [10] * 34, 4)
    found = compare_maps(first, second)
    np.testing.assert_allclose(found.margin[:4], 5)
    listed = found.verdict_changes(0)
    assert listed.reach_id.tolist() == catchment.network.ids[[1, 5, 2, 0]].tolist()
    assert listed.sureness.tolist() == [
        "clear",
        "clear",
        "clear difference, close to the limit",
        "within the uncertainty",
    ]
    assert listed.verdict_a.tolist() == ["not over 40", "over 50", "over 40", "over 40"]
    assert listed.difference.tolist() == [30, -15, 9, 2]

    other = replace(catchment, determinand=Determinand("Orthophosphate", "mg/l P"))
    assert compare_maps(replace(first, catchment=other), replace(second, catchment=other)).verdict_changes(0).empty


def test_a_mean_at_a_limit_is_not_over_it(small_fit):
    assert one_step(small_fit.catchment, [40, 40.01, 50, 50.01], 1).verdict[:4, 0].tolist() == [0, 1, 1, 2]


def test_kriging_and_a_monthly_smoother_map_the_same_periods(small_fit):
    catchment = small_fit.catchment
    kriged = fit_kriging(catchment, KrigingSettings(scale="log", period="winter"))
    winters = period_map(kriged, "winter")
    assert winters.periods.codes[0] == "1987-1988"  # the winter before is only half in the record
    np.testing.assert_array_equal(winters.mean, kriged.predict_periods().mean[:, 1:-1])
    with pytest.raises(InputError, match="Fit it again by year"):
        period_map(kriged, "year")
    with pytest.raises(InputError, match="same periods"):
        compare_maps(winters, period_map(small_fit))

    monthly = fit_method(catchment, "euclidean", ModelSettings(scale="log"))
    by_month = monthly.predict()
    np.testing.assert_allclose(period_map(monthly).mean, by_month.mean.reshape(40, -1, 12).mean(axis=2))
    np.testing.assert_allclose(period_map(monthly).margin, by_month.margin.reshape(40, -1, 12).mean(axis=2))


def test_errors_are_not_taken_to_cancel_where_their_link_is_unknown(small_fit):
    settings = ModelSettings(scale="log", extra_terms=(Linear("size"),), without=("trend_season",))
    network = replace(small_fit.catchment.network)
    network = replace(network, attributes=network.attributes.assign(size=np.log(network.flow)))
    yearly = period_map(fit_additive(replace(small_fit.catchment, network=network), settings))
    found = compare_maps(yearly.held_at("1990"), yearly)
    np.testing.assert_allclose(found.margin[:, 0], np.hypot(yearly.margin[:, 0], yearly.margin[:, 3]))


def test_a_record_without_a_whole_year_is_refused(small_fit):
    samples = small_fit.catchment.samples
    short = small_fit.catchment.with_samples(
        (samples.dates >= np.datetime64("1998-03")) & (samples.dates < np.datetime64("1999-10"))
    )
    with pytest.raises(InputError, match="no whole year"):
        period_map(fit_additive(short, ModelSettings(scale="log")))
