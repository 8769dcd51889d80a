import numpy as np
from numpy.testing import assert_allclose

from modelling import ModelSettings, fit_additive, term_effect
from modelling.core.dates import decimal_years
from modelling.methods.additive.inference.checks import criterion_profile, standardised_residuals
from modelling.methods.additive.inference.effects import AverageStation
from modelling.methods.settings import INTERACTIONS
from tests.builders import small_simulation, with_values


def test_trend_season_and_surface_recover_what_was_put_in():
    catchment, rng = small_simulation(0, 60, 30, 12_000).catchment, np.random.default_rng(0)
    years = decimal_years(catchment.samples.dates)
    truths = {"trend": lambda t: 0.02 * (t - 1999.5), "season": lambda t: 0.3 * np.cos(2 * np.pi * t)}

    def interaction(t):
        return 0.01 * (t - 1999.5) * np.sin(2 * np.pi * t)

    z = 2 + truths["trend"](years) + truths["season"](years) + interaction(years) + rng.normal(0, 0.2, len(years))
    fit = fit_additive(with_values(catchment, np.exp(z)), ModelSettings(scale="log"))
    for term, truth in truths.items():
        effect = term_effect(fit, term)
        assert (np.abs(effect.curve - truth(effect.x)) < 4 * effect.error + 0.003).all()
        assert effect.error.max() < 0.03
        assert_allclose(np.std(effect.partial_residuals - truth(effect.sample_x)), 0.2, atol=0.01)
    average = AverageStation(fit)
    calendar, seasons, surface = average.surface()
    assert np.sqrt(np.nanmean((surface - interaction(calendar + seasons[:, None])) ** 2)) < 0.025
    assert_allclose(average.level, 2, atol=0.01)
    assert_allclose(standardised_residuals(fit).std(), 1, atol=0.02)


def test_the_criterion_is_lowest_at_the_automatic_df(small_fit):
    df, excess = criterion_profile(small_fit, "season")
    assert (np.diff(df) < 0).all()
    assert_allclose(df[np.argmin(excess)], small_fit.df["season"])


def test_a_trend_flattened_by_hand_gets_a_band_that_still_holds_the_truth():
    catchment, rng = small_simulation(0, 40, 16, 3000).catchment, np.random.default_rng(0)
    z = 2 + 0.3 * np.sin(decimal_years(catchment.samples.dates) / 2) + rng.normal(0, 0.2, 3000)
    fit = fit_additive(with_values(catchment, np.exp(z)), ModelSettings(scale="log", without=INTERACTIONS))
    effect = term_effect(fit.with_df({"trend": 1}), "trend")
    missed = effect.curve - 0.3 * np.sin(effect.x / 2)
    assert missed.std() > 0.1
    assert (np.abs(missed - missed.mean()) < 2 * effect.error).mean() > 0.9
