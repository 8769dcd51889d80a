import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from modelling import InputError, Prediction
from modelling.core.scale import Scale


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([0, 0.25, 0.5, 0.75, 1, 2]), st.floats(-1, 8), st.floats(0.05, 1.5))
def test_mean_equals_the_integral(power, centre, spread):
    scale = Scale(power)
    lowest = max(centre - 10 * spread, 0) if power else centre - 10 * spread
    density = stats.norm(centre, spread).pdf
    expected = integrate.quad(
        lambda z: scale.back(np.array(z)) * density(z), lowest, max(centre + 12 * spread, lowest)
    )[0]
    assert scale.mean(np.array([centre]), np.array([spread]))[0] == pytest.approx(expected, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("power", [0, 0.5, 0.75, 1])
def test_interval_and_exceedance_match_draws(power):
    scale = Scale(power)
    centre, spread = scale.forward(np.array([30.0])), np.diff(scale.forward(np.array([30.0, 45.0])))
    prediction = Prediction(scale, centre, spread / 2, spread)
    draws = scale.back(np.random.default_rng(0).normal(centre, spread, 400_000))
    assert np.concatenate(prediction.interval()) == pytest.approx(np.quantile(draws, [0.05, 0.95]), abs=0.25)
    assert prediction.exceedance(50)[0] == pytest.approx(np.mean(draws > 50), abs=0.002)


@pytest.mark.parametrize("centre", [5.0, 59.0, 61.0, 500.0])
def test_a_narrow_distribution_has_its_exact_mean_beyond_the_table_too(centre):
    # The square of a normal exceeds its centre's square by its variance.
    assert Scale(0.5).mean(np.array([centre]), np.ones(1))[0] - centre**2 == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(("power", "centre"), [(0, np.log(37) - 0.5), (0.5, 6), (1, 37)])
def test_the_centre_that_has_a_given_mean(power, centre):
    assert Scale(power).centre_with_mean(np.array([37.0]), np.ones(1))[0] == pytest.approx(centre, rel=1e-5)


def test_no_concentration_is_negative_and_no_estimate_stays_missing():
    prediction = Prediction(Scale(1), np.array([-5.0, np.nan]), np.ones(2), np.full(2, 2.0))
    for result in (prediction.mean, *prediction.interval(), prediction.margin):
        assert result[0] >= 0
        assert np.isnan(result[1])


@pytest.mark.parametrize("setting", ["cube", -1, "nan", 9])
def test_unusable_scales_are_refused(setting):
    with pytest.raises(InputError, match="Choose auto, log"):
        Scale.parse(setting)
