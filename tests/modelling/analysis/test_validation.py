import numpy as np
import pandas as pd
import pytest
from scipy import stats

from modelling import InputError, ModelSettings, Prediction, cross_validate, fit_method
from modelling.analysis.validation import is_consistent, plain_means, plain_scores, score, skill
from modelling.core.catchment import Samples
from modelling.core.folds import station_folds
from modelling.core.scale import Scale
from modelling.methods.registry import METHODS
from tests.builders import monitored, small_simulation, with_values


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
@pytest.mark.thorough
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


def test_the_plain_mean_equals_a_calculation_with_pandas():
    catchment = small_simulation().catchment
    samples, fold = catchment.samples, station_folds(catchment, 4, seed=2)
    rows = pd.DataFrame({"station": samples.station, "month": samples.dates.astype("datetime64[M]")})
    rows = rows.assign(value=samples.substituted, expected=np.nan)
    for number in range(4):
        others = rows[fold != number].groupby(["month", "station"]).value.mean()
        by_month = rows.month[fold == number].map(others.groupby("month").mean())
        rows.loc[fold == number, "expected"] = by_month.fillna(others.mean())
    np.testing.assert_allclose(plain_means(catchment, 4, 2), rows.expected)
    scores, errors = plain_scores(catchment, 4, 2), rows.expected - rows.value
    assert (scores.rmse, scores.bias, scores.samples) == pytest.approx(((errors**2).mean() ** 0.5, errors.mean(), 900))
    assert 0.8 < scores.coverage_90 < 0.97


def test_a_month_with_no_other_station_takes_their_mean_over_the_record():
    river = monitored(small_simulation().catchment.network, [0, 1, 2], ["2020-01-05", "2020-02-05"], [1, 2, 3, 4, 8, 9])
    assert plain_means(river.with_samples([0, 1, 2, 4])).tolist() == [5.5, 5.5, 4.5, 2.0]


def test_with_equal_records_the_test_of_a_gain_is_the_paired_t_test_over_stations():
    gains = np.random.default_rng(0).normal(0.3, 1, (12, 5))
    p_value = stats.ttest_1samp(gains.mean(axis=1), 0, alternative="greater").pvalue
    station = np.repeat(np.arange(12), 5)
    assert is_consistent(gains.ravel(), station, 1 - 1.01 * p_value)
    assert not is_consistent(gains.ravel(), station, 1 - 0.99 * p_value)


@pytest.mark.parametrize(("error_left", "is_clear"), [(0.85, True), (0.88, False), (1.2, False)])
def test_skill_needs_a_quarter_less_squared_error_over_the_samples_that_were_predicted(error_left, is_clear):
    catchment = small_simulation().catchment
    values, tiny = catchment.samples.substituted, np.full(900, 1e-6)
    centre = np.where(catchment.samples.station == 0, np.nan, values + error_left * (plain_means(catchment) - values))
    found = skill(Prediction(Scale(1), centre, tiny, tiny), catchment)
    assert found.rmse / found.plain_rmse == pytest.approx(error_left, rel=0.01)
    assert (found.stations, found.is_clearly_better) == (15, is_clear)


def test_a_gain_at_one_station_alone_is_not_clear():
    levels = [20, 21, 22, 23, 24, 25, 26, 90]
    river = monitored(small_simulation().catchment.network, range(8), ["2020-01-05"], levels)
    centre = np.append(plain_means(river)[:-1], 90)
    found = skill(Prediction(Scale(1), centre, np.ones(8), np.ones(8)), river)
    assert found.rmse < found.plain_rmse / 2
    assert not found.is_clearly_better
