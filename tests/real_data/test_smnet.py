"""Both solvers against smnet 2.1.2, whose ridge is weighted by the number of samples on a reach."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modelling import ModelSettings, fit_additive
from modelling.core.network import tree
from modelling.numerics.solvers.problem import CrossProducts, Layout, Weights
from modelling.numerics.solvers.sparse import SparseSolver
from modelling.numerics.solvers.tree import TreeSolver
from tests.reference_inputs import REFERENCE, tweed_scale


def table(name):
    return pd.read_csv(REFERENCE / "smnet" / f"{name}.csv")


@pytest.mark.parametrize("solver", [TreeSolver, SparseSolver])
@pytest.mark.parametrize("name", ["mf_net_only_a", "mf_linear", "sim_net_only_a", "sim_net_only_b"])
def test_fitted_values_and_trace(solver, name):
    case = table("cases").set_index("case").loc[name]
    edges, sites = table(f"{case.data}_edges"), table(f"{case.data}_sites")
    position = pd.Index(edges.rid)
    downstream, reach = position.get_indexer(edges.to_rid), position.get_indexer(sites.rid)
    share = edges.areaPI.to_numpy() if "areaPI" in edges else tree.flow_shares(downstream, edges.shreve.to_numpy())
    layout = Layout(
        downstream, share, np.bincount(reach, minlength=len(edges)).astype(float), reach, has_station_effects=False
    )
    slopes = [sites.ELEV_DEM - sites.ELEV_DEM.mean()] if name == "mf_linear" else []
    rows = np.column_stack([np.ones(len(sites)), np.ones(len(sites)), *slopes, sites.y])
    link, ridge = np.array(case.lambdas.split(), dtype=float)[:, None]
    weights = Weights(np.zeros(1 + len(slopes)), link, ridge, np.ones(1))
    solution = solver(layout, CrossProducts(rows[:, None, :], rows[:, 1:].T @ rows[:, 1:])).solve(weights)

    expected = table("fitted").query("case == @name").set_index("pid").fit[sites.pid]
    assert_allclose(solution.station_means[:, 0] + rows[:, 1:-1] @ solution.shared_mean, expected, rtol=1e-8)
    assert np.concatenate(solution.df).sum() == pytest.approx(case.trH, rel=1e-8)
    if not slopes:
        expected = table("segments").query("case == @name").set_index("rid").intercept_plus_effect[edges.rid]
        assert_allclose(solution.reach_means[:, 0] + solution.shared_mean[0], expected, rtol=1e-8)


def test_the_timing_case_is_as_accurate_as_mgcv():
    catchment, truth = tweed_scale()
    fit = fit_additive(catchment, ModelSettings(scale="log", trend_basis_size=10))
    assert np.sqrt(np.mean((fit.fitted().centre - truth) ** 2)) <= 0.053
