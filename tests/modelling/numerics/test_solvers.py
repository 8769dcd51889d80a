"""Both solvers against the textbook dense formulas, on random forests."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modelling.numerics.solvers import factor
from modelling.numerics.solvers.problem import CrossProducts, Layout, Weights
from modelling.numerics.solvers.pruning import Pruning
from modelling.numerics.solvers.sparse import SparseSolver
from modelling.numerics.solvers.tree import TreeSolver
from tests.builders import random_forest

TOLERANCE = {"rtol": 1e-8, "atol": 1e-8}


@pytest.fixture(params=["tree", "cholmod", "scipy"])
def make_solver(request, monkeypatch):
    if request.param == "cholmod" and factor.cholmod is None:
        pytest.skip("scikit-sparse is not installed")
    if request.param == "scipy":
        monkeypatch.setattr(factor, "cholmod", None)
    return TreeSolver if request.param == "tree" else SparseSolver


def random_problem(seed, has_network=True, has_station_effects=True):
    rng = np.random.default_rng(seed)
    reaches, stations, g, n = rng.integers(1, 60), rng.integers(1, 12), 4, 80
    q = rng.integers(1, 4) if has_network or has_station_effects else 0
    layout = Layout(
        random_forest(rng, reaches),
        rng.uniform(0.05, 1, reaches),
        rng.uniform(0.5, 2, reaches),
        rng.integers(0, reaches, stations),
        has_network,
        has_station_effects,
    )
    station, local, shared = rng.integers(0, stations, n), rng.normal(size=(n, q)), rng.normal(size=(n, g))
    y = rng.normal(size=n)
    rows = np.column_stack([local, shared, y])
    products = CrossProducts(
        np.array([local[station == s].T @ rows[station == s] for s in range(stations)]), rows[:, q:].T @ rows[:, q:]
    )
    weights = Weights(*(np.exp(rng.uniform(-3, 3, size)) for size in (g, q, q, q)))
    weights.shared[0] = 0.0
    return SimpleNamespace(
        layout=layout, products=products, weights=weights, station=station, local=local, shared=shared, y=y
    )


def dense_fit(problem):
    """Write out the design matrix and one penalty matrix per weight, and invert."""
    layout, (n, q), g = problem.layout, problem.local.shape, problem.shared.shape[1]
    reaches, stations = len(layout.downstream), len(layout.station_reach)
    size = (reaches + stations) * q + g
    unit = np.eye(size)
    b = unit[: reaches * q].reshape(reaches, q, size) * layout.has_network
    u = unit[reaches * q : -g].reshape(stations, q, size) * layout.has_station_effects
    used = np.flatnonzero(b.sum((0, 1)) + u.sum((0, 1)) + unit[-g:].sum(0))
    b, u, theta = b[:, :, used], u[:, :, used], unit[-g:, used]
    seen = b[layout.station_reach] + u
    design = np.array([problem.local[i] @ seen[problem.station[i]] for i in range(n)]) + problem.shared @ theta
    inner = layout.downstream >= 0
    steps = layout.flow_share[inner, None, None] * (b[inner] - b[layout.downstream[inner]])
    roots = [row[None] for row in theta]
    for part in (steps, np.sqrt(layout.ridge_weight)[:, None, None] * b, u):
        roots += [part[:, j] for j in range(q)]
    penalties = [weight * root.T @ root for weight, root in zip(problem.weights.flat, roots, strict=True)]
    prior = sum(penalties) + np.outer(theta[0], theta[0])
    covariance = np.linalg.inv(design.T @ design + sum(penalties))
    mean = covariance @ design.T @ problem.y
    influence = np.diag(covariance @ design.T @ design)
    return SimpleNamespace(
        mean=mean,
        covariance=covariance,
        places={"at_reaches": b, "at_stations": seen},
        theta=theta,
        df=np.concatenate([theta @ influence, b.sum(0) @ influence, u.sum(0) @ influence]),
        penalised_rss=np.sum((problem.y - design @ mean) ** 2) + mean @ sum(penalties) @ mean,
        log_determinant=-np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(prior)[1],
        df_by_weight=[np.sum((np.linalg.inv(prior) - covariance) * penalty) for penalty in penalties],
        penalty_by_weight=[mean @ penalty @ mean for penalty in penalties],
    )


def check_against_dense(make_solver, problem):
    solver = make_solver(problem.layout, problem.products)
    solver.solve(Weights(*(3 * part for part in problem.weights)))  # an earlier solve must leave no trace
    solution, dense = solver.solve(problem.weights), dense_fit(problem)
    assert_allclose(solution.shared_mean, dense.theta @ dense.mean, **TOLERANCE)
    assert_allclose(solution.shared_covariance, dense.theta @ dense.covariance @ dense.theta.T, **TOLERANCE)
    assert_allclose(solution.penalised_rss, dense.penalised_rss, **TOLERANCE)
    assert_allclose(solution.log_determinant, dense.log_determinant, **TOLERANCE)
    assert_allclose(np.concatenate(solution.df), dense.df, **TOLERANCE)
    assert_allclose(solution.df_by_weight.flat, dense.df_by_weight, **TOLERANCE)
    assert_allclose(solution.penalty_by_weight.flat, dense.penalty_by_weight, **TOLERANCE)
    assert_allclose(solution.reach_means, dense.places["at_reaches"] @ dense.mean, **TOLERANCE)
    assert_allclose(solution.station_means, dense.places["at_stations"] @ dense.mean, **TOLERANCE)
    for method, rows in dense.places.items():
        blocks = getattr(solution, method)(np.arange(len(rows)))
        assert_allclose(blocks.covariance, rows @ dense.covariance @ rows.mT, **TOLERANCE)
        assert_allclose(blocks.with_shared, rows @ dense.covariance @ dense.theta.T, **TOLERANCE)


@pytest.mark.parametrize("seed", range(25))
def test_full_model_matches_dense(make_solver, seed):
    check_against_dense(make_solver, random_problem(seed))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("network", "stations"), [(True, False), (False, True), (False, False)])
def test_reduced_models_match_dense(make_solver, seed, network, stations):
    check_against_dense(make_solver, random_problem(100 + seed, network, stations))


def test_a_singular_problem_is_refused(make_solver):
    problem = random_problem(0)
    problem.products.shared[0, :] = problem.products.shared[:, 0] = 0.0
    with pytest.raises(np.linalg.LinAlgError):
        make_solver(problem.layout, problem.products).solve(problem.weights)


def test_stiff_links_lose_no_accuracy():
    problem = random_problem(3)
    solver = TreeSolver(problem.layout, problem.products)
    stiff, stiffer = (solver.solve(problem.weights._replace(link=problem.weights.link * by)) for by in (1e12, 1e15))
    assert_allclose(np.concatenate(stiff.df), np.concatenate(stiffer.df), atol=1e-7)


def test_a_very_deep_river_is_pruned_in_few_rounds():
    pruning = Pruning.plan(np.arange(-1, 49_999), np.array([10, 40_000]))
    assert pruning.kept.tolist() == [10, 40_000]
    assert len(pruning.rounds) < 50
