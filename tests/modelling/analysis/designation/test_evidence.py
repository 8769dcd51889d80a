import numpy as np
import pytest
from scipy import stats

from modelling import Criterion, Rule
from modelling.analysis.designation.evidence import weigh
from modelling.core.catchment import Samples


def weighed(values, **criterion):
    count, rule = len(values), Rule(criteria=[Criterion(threshold=50, **criterion)])
    days = np.datetime64("2020-01-15") + 30 * np.arange(count)
    return weigh(
        Samples(np.zeros(count, int), days, np.array(values, float), np.zeros(count, np.int8)), rule.main, rule
    )


@pytest.mark.parametrize(("comparison", "side"), [(">", "greater"), ("<", "less")])
def test_a_mean_has_students_interval_and_confidence(comparison, side):
    values = np.random.default_rng(0).normal(52, 8, 30)
    found = weighed(values, comparison=comparison)
    assert found.interval == pytest.approx(tuple(stats.ttest_1samp(values, 50).confidence_interval(0.9)))
    assert found.confidence == pytest.approx(1 - stats.ttest_1samp(values, 50, alternative=side).pvalue)


def test_a_winter_mean_uses_only_the_winter():
    found = weighed([60, 61, 62, 1, 1, 1, 1, 1, 1, 63, 64, 44], statistic="winter_mean")
    assert (found.statistic, found.samples, found.beyond) == (59, 6, 5)


@pytest.mark.parametrize("count", [5, 19, 48, 59, 200])
@pytest.mark.parametrize("percentile", [50, 90, 95])
def test_a_percentile_has_the_interval_of_the_sign_test(count, percentile):
    values = np.random.default_rng(count).lognormal(3.5, 0.4, count)
    found = weighed(values, statistic="percentile", percentile=percentile)
    expected = stats.quantile_test(values, p=percentile / 100).confidence_interval(0.9)
    assert found.interval == pytest.approx(tuple(expected), nan_ok=True)
    assert found.confidence == pytest.approx(stats.binom.cdf((values > 50).sum() - 1, count, 1 - percentile / 100))


@pytest.mark.parametrize("beyond", [0, 1, 12])
def test_a_maximum_has_only_the_share_of_samples_beyond_the_limit(beyond):
    found = weighed([60] * beyond + [20] * (12 - beyond), statistic="max")
    assert np.isnan([*found.interval, found.confidence]).all()
    assert found.share_beyond == pytest.approx(tuple(stats.binomtest(beyond, 12).proportion_ci(0.9)))
