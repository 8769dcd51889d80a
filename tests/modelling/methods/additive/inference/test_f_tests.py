from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from modelling import InputError, Linear, ResidualCorrelation, f_tests, fit_additive
from modelling.methods.settings import TERMS
from tests.builders import small_simulation, with_values
from tests.studies import SIMPLE, p_values_without_interactions


@pytest.mark.parametrize("term", ["network_trend", "trend_season"])
@pytest.mark.thorough
def test_size_with_independent_errors(term):
    p_values = p_values_without_interactions(term, 100)
    assert 0.01 <= np.mean(p_values <= 0.05) <= 0.11  # 99% of runs of 100 honest tests
    assert 0.42 < p_values.mean() < 0.6


@pytest.mark.thorough
def test_size_with_correlated_errors_holds_only_when_they_are_allowed_for():
    errors = ResidualCorrelation(share=0.8, range_km=10, range_days=200)
    assert np.mean(p_values_without_interactions("network_trend", 40, errors) <= 0.05) > 0.3
    assert np.mean(p_values_without_interactions("network_trend", 40, errors, errors) <= 0.05) <= 0.15


@pytest.mark.thorough
def test_real_terms_are_found():
    fit = fit_additive(small_simulation(0, 100, 60, 3000).catchment, SIMPLE)  # with 30 stations, p is 0.025
    found = {test.term: test.p_value for test in f_tests(fit, draws=39)}
    assert max(found[term] for term in ("network", "trend", "season", "network_trend")) <= 0.05


def test_a_plain_regression_gives_the_classical_f():
    catchment, rng = small_simulation().catchment, np.random.default_rng(0)
    x = rng.normal(size=900)
    z = 0.05 * x + rng.normal(size=900)
    data = with_values(catchment, np.exp(z), attributes=pd.DataFrame({"x": x}))
    (test,) = f_tests(fit_additive(data, replace(SIMPLE, without=TERMS, extra_terms=(Linear("x"),))), draws=1999)
    line = stats.linregress(x, z)
    assert (test.statistic, test.df, test.residual_df) == pytest.approx(((line.slope / line.stderr) ** 2, 1, 898))
    assert test.p_value == pytest.approx(line.pvalue, abs=0.03)


def test_an_absent_term_is_refused(small_fit):
    with pytest.raises(InputError, match="no term 'surface' to test"):
        f_tests(small_fit, ["surface"])
