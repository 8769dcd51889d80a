import numpy as np
import pytest
from scipy.special import softmax

from modelling import ModelSettings, fit_additive
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.additive.station_variance import STATION_LEVEL, cautious_smoothing
from tests.builders import small_simulation
from tests.dense import dense_model
from tests.studies import margins_that_hold


@pytest.mark.parametrize("seed", [0, 2])
def test_the_stations_variance_is_the_mean_of_its_dense_posterior(seed):
    catchment = small_simulation(seed, 15, 8, 150).catchment
    fit = fit_additive(catchment, ModelSettings(scale="log", without=("trend", "season"), robust=False))
    best = parts_of(fit).trial
    is_level = np.array(best.regression.penalty.names) == STATION_LEVEL

    def log_likelihood(deviation):
        dense = dense_model(fit, np.where(is_level, -2 * np.log(deviation), best.log_lambdas))
        squares = dense.y @ (dense.y - dense.hat @ dense.y)
        determinants = np.linalg.slogdet(dense.inverse)[1] + 8 * np.log(dense.weights.station[0])
        return (determinants - (len(dense.y) - 1) * np.log(squares)) / 2

    deviations = np.arange(0.01, 5, 0.02)
    density = softmax([log_likelihood(deviation) - deviation**2 / 2 for deviation in deviations])
    expected = density @ deviations**2
    assert np.exp(-cautious_smoothing(best)[is_level]) == pytest.approx(expected, rel=0.05)


@pytest.mark.thorough
def test_the_maps_margin_holds_the_true_mean_on_monitored_reaches():
    # With REML's variance between stations it held 78%. Eight rivers know the rate to about 2 points.
    assert 0.85 < margins_that_hold(range(8))["with"] < 0.96
