"""From draws with a known distribution to each reach's estimate, range, chance, class and verdict."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from modelling import Criterion, ModelSettings, assess, fit_method
from modelling.analysis.assessment import modelled
from modelling.analysis.assessment.rules import RULES
from modelling.core.dates import mid_month
from tests.builders import forest_network, monitored, small_simulation
from tests.studies import LOG

CHANCES = np.resize([0.01, 0.19, 0.21, 0.45, 0.55, 0.79, 0.81, 0.99], 40)
SPREAD = 0.1


@pytest.mark.parametrize(("scale", "forward", "back"), [("log", np.log, np.exp), ("sqrt", np.sqrt, np.square)])
def test_a_known_distribution_gives_its_own_quantiles_chances_and_verdicts(monkeypatch, scale, forward, back):
    fit = fit_method(small_simulation().catchment, "euclidean", ModelSettings(scale=scale))
    centre = forward(50) + SPREAD * norm.ppf(CHANCES)
    errors = SPREAD * norm.ppf((np.arange(modelled.DRAWS) + 0.5) / modelled.DRAWS)

    def sampler(_, months):
        """The level is 1 lower, on the model's scale, until 1991."""
        early = fit.catchment.months[months] < np.datetime64("1992-01")
        return lambda reaches: centre[reaches, None, None] + errors[:, None] - early

    monkeypatch.setattr(modelled, "sampler", sampler)
    # No station has this many samples, so none decides a reach or moves its neighbours.
    unjudged = replace(RULES["eu"], fewest_samples=60)
    reaches = assess(fit, unjudged, "1996-1999", since="1988-1991").reaches
    for column, part in (("lower_90", 0.05), ("estimate", 0.5), ("upper_90", 0.95)):
        assert_allclose(reaches[column], back(norm.ppf(part, centre, SPREAD)), rtol=2e-3)
    assert_allclose(reaches.change, back(centre) - back(centre - 1), rtol=1e-3)
    assert_allclose(reaches.p_fail, CHANCES, atol=0.002)
    assert reaches.verdict[:8].tolist() == ["likely passes"] * 2 + ["doubtful"] * 4 + ["likely fails"] * 2
    assert reaches["class"][1:8].tolist() == ["40 to <50"] * 3 + [">=50"] * 4

    either = replace(unjudged, criteria=[Criterion(threshold=50), Criterion(threshold=1000, statistic="max")])
    assert_allclose(assess(fit, either, "1996-1999").reaches.p_fail, CHANCES, atol=0.002)


@pytest.mark.parametrize(("statistic", "needed"), [("mean", 10), ("max", 10), ("winter_mean", 5)])
def test_a_statistic_needs_four_fifths_of_its_calendar_months(statistic, needed):
    months = np.arange("1999-10", "2000-10", dtype="datetime64[M]")
    draws = np.where(np.arange(12) < np.array([needed, needed - 1])[:, None, None], 7.0, np.nan)
    found = modelled.simulated_statistic(draws, months, Criterion(threshold=1, statistic=statistic))
    assert_allclose(found[:, 0], [7, np.nan])


@pytest.mark.parametrize(("rise", "verdict"), [(1.5, "likely fails"), (0, "likely passes"), (-1.5, "likely passes")])
def test_a_reach_between_40_and_50_fails_only_when_rising(rise, verdict):
    rng, months = np.random.default_rng(0), np.arange("2015-01", "2021-01", dtype="datetime64[M]")
    values = 45 + rise * (np.arange(72) - 66) / 12 + rng.normal(size=(4, 72))
    fit = fit_method(monitored(forest_network(rng, 4), range(4), mid_month(months), values), settings=LOG)
    assert set(assess(fit, "papers", 2020).reaches.verdict) == {verdict}


def test_a_reach_is_far_from_data_when_most_of_the_period_is():
    months = np.arange("2000-01", "2003-01", dtype="datetime64[M]")
    sampled = months[(months < np.datetime64("2001-01")) | (months > np.datetime64("2001-11"))]
    rng = np.random.default_rng(0)
    river = monitored(forest_network(rng, 4), range(4), mid_month(sampled), rng.lognormal(3, 0.1, (4, len(sampled))))
    fit = fit_method(river, settings=LOG)
    # No station was sampled within two months of March to September 2001: 7 months of 12, or of 24.
    assert assess(fit, "eu", 2001).reaches.far_from_data.all()
    assert not assess(fit, "eu", "2001-2002").reaches.far_from_data.any()
