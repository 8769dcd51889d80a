"""What every registered method must do. A new method is tested here as soon as it is in the registry."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from modelling import InputError, ModelSettings, assess, cross_validate, f_tests, reach_slopes
from modelling.analysis.assessment.joint import sampler
from modelling.analysis.assessment.new_stations import suggest_stations
from modelling.analysis.what_if.period_map import period_map
from modelling.analysis.what_if.refit import DataChange, refit
from modelling.analysis.what_if.robustness import df_robustness
from modelling.analysis.what_if.station_ranking import rank_stations
from modelling.core.dates import mid_month
from modelling.io.project import Project, open_project, save_project
from modelling.io.read.files import File
from modelling.methods.capabilities import ABILITIES, LinkedErrors, Refits, Slopes, SmoothingRange, TermEffects
from modelling.methods.registry import METHODS
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation, with_values

RIVER = small_simulation().catchment
pytestmark = pytest.mark.parametrize("method", list(METHODS))


def model_of(method):
    return ModelSpec(method, ModelSettings(scale="log"))


@cache
def fit_of(method):
    return model_of(method).fit(RIVER)


def with_a_slider_moved(method):
    name, (lowest, highest) = next(iter(fit_of(method).slider_ranges().items()))
    return replace(model_of(method), df=((name, lowest + 0.3 * (highest - lowest)),))


def test_its_fit_is_of_the_class_that_it_declares(method):
    assert type(fit_of(method)) is METHODS[method].fit_class
    assert (fit_of(method).scale.name, fit_of(method).specification) == ("log", model_of(method))


def test_the_map_has_a_range_around_each_mean_and_falling_chances(method):
    fit = fit_of(method)
    shown = fit.predict_periods()
    known = np.isfinite(shown.mean)
    lower, upper = shown.interval(0.9)
    assert shown.mean.shape == (len(RIVER.network), len(fit.periods))
    assert known.mean() > 0.5
    assert ((lower >= 0) & (lower < shown.mean) & (shown.mean < upper))[known].all()
    assert (shown.error <= shown.spread)[known].all()
    assert (shown.exceedance(20) >= shown.exceedance(40))[known].all()


def test_a_part_of_the_map_is_that_part_of_the_whole(method):
    fit, reaches, months = fit_of(method), [7, 2], [30, 3]
    part = fit.predict(reaches=RIVER.network.ids[reaches], dates=mid_month(RIVER.months[months]))
    assert_allclose(part.mean, fit.predict().mean[np.ix_(reaches, months)], rtol=1e-6)


def test_a_stations_series_agrees_with_its_fitted_samples(method):
    fit, here = fit_of(method), RIVER.samples.station == 3
    series = fit.predict_station(RIVER.stations.ids[3], dates=RIVER.samples.dates[here])
    assert_allclose(series.mean, fit.fitted().mean[here], rtol=1e-6)


def test_it_follows_the_samples_and_is_honest_about_unseen_stations(method):
    fit = fit_of(method)
    assert np.sqrt(np.nanmean((fit.fitted().mean - RIVER.samples.values) ** 2)) < 0.8 * RIVER.samples.values.std()
    assert 0.75 < cross_validate(fit, folds=4).coverage_90 < 0.99  # of only 16 stations


def test_a_prediction_of_stations_left_out_does_not_depend_on_their_results(method):
    held_out = RIVER.samples.station < 3
    changed = with_values(RIVER, np.where(held_out, 3 * RIVER.samples.values, RIVER.samples.values))
    before, after = (fit.predict_left_out(held_out) for fit in (fit_of(method), model_of(method).fit(changed)))
    assert_allclose(after.mean, before.mean, rtol=0.01)  # the search for the smoothing starts from the whole fit's


def test_a_slider_reaches_its_value_and_leaves_the_automatic_fit_as_it_was(method):
    fit, model = fit_of(method), with_a_slider_moved(method)
    before, [(name, value)] = fit.predict_periods().mean.copy(), model.df
    moved = model.fit(RIVER, lambda _: fit)
    assert moved.sliders[name] == pytest.approx(value, abs=0.1)
    assert not np.allclose(moved.predict_periods().mean, before, equal_nan=True)
    assert_array_equal(fit.predict_periods().mean, before)
    with pytest.raises(InputError, match="no df to set for 'depth'"):
        replace(model, df=(*model.df, ("depth", 3))).fit(RIVER, lambda _: fit)


def test_its_model_can_be_a_cache_key_and_be_saved(method, tmp_path):
    model = with_a_slider_moved(method)
    assert {model: "found"}[pickle.loads(pickle.dumps(model))] == "found"
    save_project(Project(RIVER, model=model), tmp_path / "a.reachwise")
    assert open_project(File.at(tmp_path / "a.reachwise")).model == model


def test_its_draws_have_the_centre_and_spread_that_it_predicts(method):
    fit, months = fit_of(method), np.arange(24, 36)
    draws, expected = sampler(fit, months)(np.arange(10)), fit.predict(reaches=RIVER.network.ids[:10])
    assert_allclose(draws.mean(axis=1), expected.centre[:, months], atol=1e-3)
    assert_allclose(
        draws.std(axis=1), np.where(np.isnan(expected.centre), np.nan, expected.spread)[:, months], rtol=0.15
    )


def test_each_analysis_works_or_says_what_the_method_cannot_do(method):
    fit = fit_of(method)
    found = assess(fit)
    assert len(found.reaches) == len(period_map(fit, "year").mean) == len(RIVER.network)
    for capability, analysis in (
        (Slopes, lambda: reach_slopes(fit).slope),
        (LinkedErrors, lambda: suggest_stations(fit, found.reaches, found.period).km_settled),
        (Refits, lambda: refit(fit, DataChange(without_stations=("S01",))).predict().mean),
        (Refits, lambda: rank_stations(fit)["shift"]),
        (SmoothingRange, lambda: df_robustness(fit).highest),
        (TermEffects, lambda: TermEffects.required_of(fit).residual_correlation().share),
    ):
        if isinstance(fit, capability):
            assert np.isfinite(analysis()).all()
        else:
            with pytest.raises(InputError, match=f"“{METHODS[method].label}” cannot {ABILITIES[capability]}"):
                analysis()
    if method != "additive":
        with pytest.raises(InputError, match="Use fit_additive"):
            f_tests(fit)
