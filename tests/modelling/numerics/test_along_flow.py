import numpy as np
import pytest

from modelling.numerics.along_flow import krige_along_flow
from tests.builders import forest_network, path_to_outlet


@pytest.mark.parametrize("seed", range(5))
def test_two_passes_give_dense_kriging(seed):
    rng = np.random.default_rng(seed)
    network = forest_network(rng, 30)
    link, covariance = np.sqrt(network.flow_share) * rng.uniform(0.5, 1, 30), np.eye(30)
    for upper in range(30):
        path = path_to_outlet(network, upper)
        covariance[upper, path[1:]] = covariance[path[1:], upper] = np.cumprod(link[path[:-1]])
    seen, noise = np.where(rng.random((30, 3)) < [0.3, 1, 0], rng.normal(size=(30, 3)), np.nan), rng.random((30, 3))
    found = krige_along_flow(network.downstream, link, seen, noise)
    for field, known in enumerate(np.isfinite(seen).T):
        weights = np.linalg.solve(covariance[known][:, known] + np.diag(noise[known, field]), seen[known, field])
        np.testing.assert_allclose(found[:, field], covariance[:, known] @ weights, atol=1e-9)
