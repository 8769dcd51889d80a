"""Each kind of term recovers an effect that was put there."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modelling import (
    Factor,
    InputError,
    Linear,
    ModelSettings,
    Smooth,
    Surface,
    VaryingCoefficient,
    fit_additive,
    term_effect,
)
from modelling.core.dates import decimal_years
from modelling.methods.settings import INTERACTIONS
from tests.builders import small_simulation, with_values

RNG = np.random.default_rng(0)
COLUMNS = pd.DataFrame({"x": RNG.uniform(0, 10, 3000), "lab": RNG.choice(["a", "b", "c"], 3000, p=[0.5, 0.3, 0.2])})


@pytest.fixture(scope="module")
def catchment():
    return small_simulation(0, 60, 30, 3000).catchment


def fit_with(catchment, effect, *terms, without=INTERACTIONS):
    data = with_values(
        catchment, np.exp(2 + effect + np.random.default_rng(1).normal(0, 0.2, 3000)), attributes=COLUMNS.astype(str)
    )
    return fit_additive(data, ModelSettings(scale="log", extra_terms=terms, without=without))


def test_linear_and_factor(catchment):
    fit = fit_with(catchment, 0.05 * COLUMNS.x + 0.3 * (COLUMNS.lab == "c"), Linear("x"), Factor("lab"))
    for name, truth in {"linear(x)": 0.05, "factor(lab): b": 0, "factor(lab): c": 0.3}.items():
        estimate, error = fit.coefficients[name]
        assert abs(estimate - truth) < 3 * error < 0.04
    assert fit.coefficients["linear(x)"][1] == pytest.approx(0.2 / np.sqrt(3000) / COLUMNS.x.std(), rel=0.05)
    assert "maps hold it at 'a'" in " ".join(fit.notes)


def test_smooth(catchment):
    effect = term_effect(fit_with(catchment, 0.3 * np.sin(COLUMNS.x), Smooth("x")), "smooth(x)")
    truth = 0.3 * np.sin(effect.x)
    assert_allclose(effect.curve, truth - truth.mean(), atol=0.06)


def test_varying_coefficient(catchment):
    years = decimal_years(catchment.samples.dates)
    fit = fit_with(catchment, 0.05 * np.cos(2 * np.pi * years) * (COLUMNS.x - 5), VaryingCoefficient("x", by="season"))
    effect = term_effect(fit, "varying(x:season)")
    assert_allclose(effect.curve, 0.05 * np.cos(2 * np.pi * effect.x), atol=0.01)


def test_a_surface_predicts_unmonitored_reaches(catchment):
    east = catchment.network.midpoints[:, 0] / 20_000
    fit = fit_with(catchment, east[catchment.sample_reach], Surface(), without=(*INTERACTIONS, "network"))
    assert np.sqrt(np.mean((fit.predict(dates=["2000-01-01"]).centre[:, 0] - 2 - east) ** 2)) < 0.03


def test_a_column_of_the_network_reaches_the_map(catchment):
    height = np.random.default_rng(2).uniform(0, 300, 60)
    data = replace(catchment, network=replace(catchment.network, attributes=pd.DataFrame({"height": height})))
    fit = fit_with(data, -0.003 * height[catchment.sample_reach], Linear("height"))
    assert_allclose(fit.predict(dates=["2000-01-01"]).centre[:, 0], 2 - 0.003 * height, atol=0.04)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ((Linear("y"),), "Neither the network nor the samples"),
        ((Linear("lab"),), "no number for the sample"),
        ((Factor("x"),), "levels"),
    ],
)
def test_unusable_columns_are_refused(catchment, terms, message):
    with pytest.raises(InputError, match=message):
        fit_with(catchment, 0.0, *terms)
