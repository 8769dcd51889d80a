"""The month-by-month smoothers against their formulas, written out sample by sample."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modelling import ModelSettings, fit_method
from modelling.numerics.solvers.sparse import network_penalty
from modelling.numerics.splines.design import RIDGE_FLOOR
from tests.builders import forest_network, monitored, walked_separation

SETTINGS = ModelSettings(scale="none", smallest_share=0)


@pytest.fixture(params=range(4))
def catchment(request):
    rng = np.random.default_rng(request.param)
    whole = monitored(
        forest_network(rng, 30), rng.integers(0, 30, 14), ["2020-01-10", "2020-03-10"], rng.uniform(5, 40, 28)
    )
    return whole.with_samples(rng.permutation(28)[:24])


def smoother_matrix(fit, method, month):
    """Reaches × that month's samples."""
    network, smoothing = fit.catchment.network, np.exp(fit._smoothing)
    sampled = fit.catchment.sample_reach[month]
    if method == "network":
        everywhere = np.column_stack([np.ones(30), np.eye(30)])
        penalty = np.zeros((31, 31))
        penalty[1:, 1:] = (
            network_penalty(network.downstream, network.flow_share).toarray() + np.eye(30) * RIDGE_FLOOR / 30
        )
        x = everywhere[sampled]
        return everywhere @ np.linalg.solve(x.T @ x + smoothing * penalty, x.T)
    if method == "kernel":
        km, weight = np.array(
            [[walked_separation(network, reach, other) for reach in range(30)] for other in sampled]
        ).T
    else:
        km, weight = np.linalg.norm(network.midpoints[:, None] - network.midpoints[sampled], axis=2) / 1000, 1
    weights = weight * np.exp(-((km / smoothing) ** 2) / 2)
    with np.errstate(invalid="ignore"):
        return weights / weights.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("method", ["network", "kernel", "euclidean"])
def test_estimates_and_df_match_the_smoother_matrix(catchment, method):
    automatic = fit_method(catchment, method, SETTINGS)
    wanted = np.dot(automatic.df_ranges()["space"], [0.7, 0.3])
    fit, traces = automatic.with_df({"space": wanted}), []
    centre = fit.predict().centre
    for column, date in ((0, "2020-01-10"), (2, "2020-03-10")):
        month = catchment.samples.dates == np.datetime64(date)
        matrix = smoother_matrix(fit, method, month)
        assert_allclose(centre[:, column], matrix @ catchment.samples.values[month], rtol=1e-7)
        traces.append(np.trace(matrix[catchment.sample_reach[month]]))
    assert fit.df["space"] == pytest.approx(np.mean(traces)) == pytest.approx(wanted)
    assert np.isnan(centre[:, 1]).all()  # February has no samples


@pytest.mark.parametrize("method", ["network", "kernel", "euclidean"])
def test_leaving_one_out_equals_refitting(catchment, method):
    fit = fit_method(catchment, method, SETTINGS).with_df({"space": 6})
    quick = fit._model.smoother.left_out(fit._smoothing)[fit._model.cells]
    for sample in range(0, 24, 5):
        others = (catchment.samples.dates == catchment.samples.dates[sample]) & (np.arange(24) != sample)
        slow = smoother_matrix(fit, method, others)[catchment.sample_reach[sample]] @ catchment.samples.values[others]
        assert_allclose(quick[sample], slow, rtol=1e-6)
