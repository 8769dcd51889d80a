from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from modelling import Linear, ModelSettings, fit_additive
from modelling.methods.additive.inference.coefficients import coefficient_errors
from modelling.methods.settings import INTERACTIONS
from tests.builders import small_simulation, with_values


def fitted(without=INTERACTIONS):
    """The slope of `x`, which varies between samples, is 0.1. That of `z`, which varies between stations, is 0."""
    catchment, rng = small_simulation().catchment, np.random.default_rng(0)
    x, z, own = rng.normal(size=900), rng.normal(size=16), 0.5 * rng.normal(size=16)
    station = catchment.samples.station
    logs = 2 + 0.1 * x + own[station] + 0.2 * rng.normal(size=900)
    data = with_values(catchment, np.exp(logs), attributes=pd.DataFrame({"x": x, "z": z[station]}))
    settings = ModelSettings(scale="log", extra_terms=(Linear("x"), Linear("z")), without=without)
    return fit_additive(data, settings), z, own


def test_errors_match_the_textbook_within_and_between_stations():
    fit, z, own = fitted()
    found = coefficient_errors(fit)
    assert found.names == ("linear(x)", "linear(z)")
    assert found.errors[0] == pytest.approx(0.2 / np.sqrt(900), rel=0.1)
    assert found.errors[1] == pytest.approx(own.std(ddof=1) / (4 * z.std()), rel=0.3)
    assert (found.errors >= found.posterior_errors).all()


def test_without_a_term_for_places_or_enough_stations_the_errors_are_the_posteriors():
    fit = fitted((*INTERACTIONS, "network", "station"))[0]
    few = fit.catchment.with_samples(fit.catchment.samples.station < 6)
    for one in (fit, fit_additive(few, replace(fit.settings, without=INTERACTIONS))):
        found = coefficient_errors(one)
        assert (found.errors == found.posterior_errors).all()


def test_a_model_without_covariates_has_no_coefficients(small_fit):
    assert coefficient_errors(small_fit).names == ()


def test_smoothing_by_hand_does_not_narrow_a_slopes_error():
    fit = fitted()[0]
    stiff = coefficient_errors(fit.with_df({"network": 0.1, "station": 0.1}))
    assert (stiff.posterior_errors >= coefficient_errors(fit).posterior_errors).all()
    assert abs(stiff.estimates[1]) < 3 * stiff.posterior_errors[1]
