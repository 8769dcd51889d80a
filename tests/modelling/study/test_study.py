import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import linregress

from modelling import InputError, Nugget, TailUp, krige
from modelling.numerics.geostatistics.covariance import among
from modelling.numerics.geostatistics.gls import Gls
from modelling.numerics.geostatistics.sites import Pairs
from modelling.study import contestants
from modelling.study.comparison import compare_methods, summarised
from modelling.study.mixing import designs, fold_errors
from modelling.study.scenarios import SCENARIOS, Scenario, StudyRiver

PLAIN = Scenario(reaches=100, sites=100, euclidean=False, tail_up_range=0.3, effect=1.0)


@pytest.fixture(scope="module")
def river():
    return StudyRiver.simulate(np.random.default_rng(0), 100, places=400)


def test_surveys_have_the_thesiss_slopes_and_variance(river):
    assert len(set(SCENARIOS)) == 32
    rng = np.random.default_rng(0)
    table = pd.concat(river.survey(rng, PLAIN).seen.table for _ in range(150))
    assert_allclose([linregress(table[name], table.y).slope for name in ("x1", "x3")], PLAIN.slopes, atol=0.1)
    assert (table.y - table.x1).var() == pytest.approx(1 + 1 + 0.1, rel=0.1)  # x2, the tail-up field and the noise


def test_the_linear_model_is_kriging_with_a_nugget_alone(river):
    survey = river.survey(np.random.default_rng(1), PLAIN)
    assert not set(survey.seen.ids) & set(survey.unseen.ids)
    answer, model = contestants.linear(survey), krige(survey.seen, "y", [Nugget()], covariates=["x1", "x3"])
    assert_allclose(answer[:2], model.predict(survey.unseen), rtol=1e-3)
    assert_allclose(np.transpose(answer[2:4]), list(model.coefficients.values())[1:], rtol=1e-3)


@pytest.mark.thorough
def test_the_smoothers_slope_errors_are_honest_where_its_posteriors_are_not(river):
    rng, crowded = np.random.default_rng(2), Scenario(100, 310, False, 1.0, 1.0)
    answers = [contestants.smoother(river.survey(rng, crowded)) for _ in range(16)]
    missed = np.array([answer.slopes - crowded.slopes for answer in answers])
    # The root mean square of 32 standard scores has a standard error of an eighth.
    assert 0.7 < np.sqrt(np.mean((missed / [answer.slope_errors for answer in answers]) ** 2)) < 1.35
    assert np.sqrt(np.mean((missed / [answer.plain_slope_errors for answer in answers]) ** 2)) > 1.5


def test_fold_errors_are_those_of_kriging_without_the_fold(river):
    sites, parts = river.survey(np.random.default_rng(3), PLAIN).seen, [TailUp(sill=1.0, range=9.0), Nugget(0.2)]
    y, fold = sites.table.y.to_numpy(), np.array([4, 50, 17])
    precision = Gls(among(parts, Pairs.within(sites)), np.ones((100, 1)), y).precision(restricted=True)
    direct = krige(sites.select(np.setdiff1d(np.arange(100), fold)), "y", parts).predict(sites.select(fold)).fit
    assert_allclose(fold_errors(precision, fold[None], y[None, :, None]).ravel(), y[fold] - direct)


def test_each_design_makes_about_as_many_predictions_as_the_thesis():
    for design in designs(np.arange(85), 298).values():
        assert 4260 <= design.runs * design.left_out <= 4320


def test_summaries_take_the_survey_as_the_unit():
    means = ["prediction_bias", "prediction_coverage", "slope_bias", "slope_coverage", "plain_slope_coverage"]
    scores = pd.DataFrame(dict.fromkeys(means, (0.5, 1.0)) | {"converged": [True, False]})
    scores = scores.assign(sites=9, method="linear", prediction_squares=[3.0, 5.0], slope_squares=1.0)
    row = summarised(scores, ["sites"]).iloc[0]
    assert (row.surveys, row.not_converged, row.slope_coverage, row.slope_coverage_se) == (2, 1, 0.75, 0.25)
    assert (row.prediction_rmse, row.prediction_rmse_se) == (2, 0.25)


def test_one_replicate_is_refused():
    with pytest.raises(InputError, match="at least 2"):
        compare_methods(1, 0)
