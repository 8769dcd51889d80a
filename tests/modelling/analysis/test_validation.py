import numpy as np
import pytest

from modelling import InputError, ModelSettings, Prediction, cross_validate, fit_method
from modelling.analysis.validation import score
from modelling.core.catchment import Samples
from modelling.core.folds import station_folds
from modelling.core.scale import Scale
from modelling.methods.registry import METHODS
from tests.builders import small_simulation, with_values


def samples_of(values, censoring):
    count = len(values)
    return Samples(
        np.zeros(count, int), np.zeros(count, "datetime64[D]"), np.array(values), np.array(censoring, np.int8)
    )


def test_scores_by_hand():
    prediction = Prediction(Scale(1), np.array([50.0, 50.0, np.nan]), np.ones(3), np.ones(3))
    scores = score(prediction, samples_of([53.0, 49.0, 10.0], [0, 0, 0]))
    assert (scores.samples, scores.unpredicted, scores.observed_over_50) == (2, 1, 1)
    assert (scores.rmse, scores.bias, scores.coverage_90) == pytest.approx((np.sqrt(5), -1, 0.5))
    assert (scores.brier_40, scores.brier_50, scores.expected_over_50) == pytest.approx((0, 0.25, 1))


def test_coverage_is_of_the_90_per_cent_range_and_exactly_50_is_not_over_50():
    scores = score(
        Prediction(Scale(1), np.full(3, 50.0), np.ones(3), np.ones(3)), samples_of([50, 51.6, 51.7], [0] * 3)
    )
    assert (scores.coverage_90, scores.observed_over_50) == (pytest.approx(2 / 3), 2)


@pytest.mark.parametrize(("censoring", "bias"), [(-1, 10), (1, 0)])
def test_a_censored_result_is_covered_by_the_chance_that_it_lies_in_the_range(censoring, bias):
    scores = score(Prediction(Scale(1), np.full(2, 20.0), np.ones(2), np.ones(2)), samples_of([20, 19], [censoring, 0]))
    # The range holds 45 of the 50 points of chance on either side of the centre.
    assert (scores.coverage_90, scores.bias) == pytest.approx(((45 / 50 + 1) / 2, (bias + 1) / 2))


def test_a_limit_that_straddles_50_settles_nothing():
    prediction = Prediction(Scale(1), np.full(3, 70.0), np.ones(3), np.ones(3))
    scores = score(prediction, samples_of([60.0, 50.0, 45.0], [-1, 1, 1]))
    assert (scores.observed_over_50, scores.expected_over_50) == (1, pytest.approx(1))


def test_folds_hold_whole_stations():
    catchment = small_simulation().catchment
    fold = station_folds(catchment, 5, seed=1)
    assert len(set(zip(catchment.samples.station, fold, strict=True))) == len(catchment.stations)
    assert set(fold) == set(range(5))


@pytest.mark.parametrize("method", METHODS)
def test_a_station_left_out_has_no_say_in_its_prediction(method):
    catchment = small_simulation().catchment
    held_out = catchment.samples.station == 3
    changed = with_values(catchment, np.where(held_out, 3, 1) * catchment.samples.values)
    first, second = (
        fit_method(data, method, ModelSettings(scale="log")).predict_left_out(held_out) for data in (catchment, changed)
    )
    # The additive model starts its search from the full fit, and stops within its tolerance.
    np.testing.assert_allclose(first.centre, second.centre, atol=0.03)


def test_too_few_stations_are_refused():
    catchment = small_simulation().catchment
    fit = fit_method(catchment.with_samples(catchment.samples.station < 3), settings=ModelSettings(scale="log"))
    with pytest.raises(InputError, match="at least 4"):
        cross_validate(fit)
