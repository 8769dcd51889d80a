"""Covariances on random forests: separation, validity, gradients and prediction."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from modelling import Euclidean, InputError, Nugget, RandomIntercept, TailDown, TailUp, krige
from modelling.core.network.distance import StreamDistances
from modelling.numerics.geostatistics import model
from modelling.numerics.geostatistics.covariance import among
from modelling.numerics.geostatistics.empirical import Binned, fit_covariogram
from modelling.numerics.geostatistics.estimation import Search
from modelling.numerics.geostatistics.likelihood import Survey
from modelling.numerics.geostatistics.shapes import EUCLIDEAN, STREAM, matern
from modelling.numerics.geostatistics.sites import Pairs, Sites
from tests.builders import forest_network, path_to_outlet

EVERY_PART = [
    *(kind(shape) for kind in (TailUp, TailDown) for shape in STREAM),
    *(Euclidean(shape, rotate=None, scale=None) for shape in (*EUCLIDEAN, "matern")),
    RandomIntercept("group"),
]
MIXTURE = (TailUp("spherical", 1, 20), TailDown("exponential", 0.5, 8), Euclidean("gaussian", 0.7, 5), Nugget(0.2))


def random_sites(seed, count=40):
    rng = np.random.default_rng(seed)
    network = forest_network(rng, 30)
    distances, reach = StreamDistances(network), rng.integers(0, 30, count)
    height = distances.confluences.top[reach] - rng.uniform(size=count) * network.length_km[reach]
    table = pd.DataFrame(
        {"y": rng.normal(size=count), "x": rng.normal(size=count), "group": rng.choice(list("abc"), count)}
    )
    placing = reach, height, distances.log_share_of_outlet[reach], rng.uniform(0, 20, (count, 2))
    return network, Sites("sites", np.arange(count).astype(str), distances.confluences, *placing, table)


@pytest.mark.parametrize("seed", range(8))
def test_legs_match_walking_downstream(seed):
    network, sites = random_sites(seed)
    pairs, expected = Pairs.within(sites), []
    for pair, ends in enumerate(zip(pairs.first, pairs.second, strict=True)):
        one, other = (path_to_outlet(network, sites.reach[end]) for end in ends)
        if shared := [reach for reach in one if reach in other]:
            heights = sites.height[list(ends)]
            meeting = min(network.length_km[shared].sum(), *heights)
            expected.append((pair, heights.max() - meeting, heights.min() - meeting))
    assert_allclose(np.transpose(pairs.legs), expected, atol=1e-9)


@pytest.mark.parametrize("part", EVERY_PART, ids=repr)
def test_every_part_is_positive_semidefinite_and_has_the_right_gradient(part):
    for seed in range(6):
        rng, sites = np.random.default_rng(seed), random_sites(seed)[1]
        x, y = np.column_stack([np.ones(40), sites.table.x]), sites.table.y.to_numpy()
        surveys = [Survey(np.arange(40), x, y), Survey(np.arange(0, 40, 2), x[:20], y[20:], 0.1)]
        search = Search(Pairs.within(sites), surveys, (part, Nugget()), restricted=bool(seed % 2))
        point = search.start(10 ** rng.uniform(-1.5, 1)) + rng.normal(0, 0.3, len(search.open))
        here = search.at(point)
        assert np.linalg.eigvalsh(among(here.covariance[:1], search.pairs))[0] > -1e-10
        slopes = [
            (search.at(point + step).value - search.at(point - step).value) / 2e-6 for step in 1e-6 * np.eye(len(point))
        ]
        assert_allclose(here.slopes(search.open)[0], slopes, rtol=1e-4, atol=1e-5)


def test_matern_has_its_closed_forms():
    r = np.array([0, 0.1, 1, 3])
    assert_allclose(matern(r, 0.5), np.exp(-r))
    assert_allclose(matern(r, 1.5), (1 + 3**0.5 * r) * np.exp(-(3**0.5) * r))


def test_prediction_solves_the_kriging_equations():
    sites = random_sites(0)[1]
    whole, x = among(MIXTURE, Pairs.within(sites)), np.column_stack([np.ones(40), sites.table.x])
    system = np.block([[whole[:30, :30], x[:30]], [x[:30].T, np.zeros((2, 2))]])
    weights = np.linalg.solve(system, np.vstack([whole[:30, 30:], x[30:].T]))[:30]
    errors = np.vstack([weights, -np.eye(10)])
    fitted = krige(sites.select(np.s_[:30]), "y", MIXTURE, covariates=["x"])
    targets = sites.select(np.s_[30:])
    assert_allclose(
        fitted.predict(targets), [sites.table.y[:30] @ weights, np.sqrt(np.diag(errors.T @ whole @ errors))]
    )
    assert_allclose(
        fitted.block_mean(targets), [np.mean(sites.table.y[:30] @ weights), np.sqrt(np.mean(errors.T @ whole @ errors))]
    )


def test_folds_in_closed_form_equal_refitting():
    sites = random_sites(1)[1]
    found = np.array(krige(sites, "y", MIXTURE, covariates=["x", "group"]).leave_out(5, seed=3))
    for fold in np.array_split(np.random.default_rng(3).permutation(40), 5):
        refit = krige(sites.select(np.setdiff1d(np.arange(40), fold)), "y", MIXTURE, covariates=["x", "group"])
        assert_allclose(found[:, fold], refit.predict(sites.select(fold)))


def test_a_planted_anisotropy_is_recovered():
    sites, truth = random_sites(2, 500)[1], (Euclidean("exponential", 1, 6, 0.9, 0.25), Nugget(0.02))
    sites.table["y"] = np.linalg.cholesky(among(truth, Pairs.within(sites))) @ np.random.default_rng(0).normal(size=500)
    found = krige(sites, "y", [Euclidean(rotate=None, scale=None), Nugget()]).covariance[0]
    assert (found.rotate % np.pi, found.scale) == pytest.approx((0.9, 0.25), abs=0.1)


def test_least_squares_recovers_an_exact_covariogram():
    distance = np.linspace(1, 40, 12)
    found = Binned(distance, 0.7 * np.exp(-distance / 9), np.arange(10, 22))
    assert fit_covariogram(found, 1.0, EUCLIDEAN["exponential"]) == pytest.approx((0.7, 9), rel=1e-4)


def test_coincident_sites_need_only_a_nugget():
    sites = random_sites(3)[1]
    twins = replace(sites.select(np.array([0, *range(39)])), ids=sites.ids, table=sites.table)
    assert np.isfinite(krige(twins, "y", [TailUp(), Nugget()]).leave_out()).all()
    with pytest.raises(InputError, match="singular: sites 0 and 1 lie at one place"):
        krige(twins, "y", [TailUp("exponential", 1, 10), Nugget(0)])


def test_a_basin_without_sites_gets_the_mean_and_all_the_variance():
    network, sites = random_sites(3)
    apart = network.basin[sites.reach] != network.basin[sites.reach[0]]
    fitted = krige(sites.select(~apart), "y", [*MIXTURE[:2], Nugget(0.2)])
    mean, error = fitted.coefficients["(Intercept)"]
    assert_allclose(np.transpose(fitted.predict(sites.select(apart))), [[mean, np.sqrt(1.7 + error**2)]] * apart.sum())


def test_sites_without_a_response_are_reported():
    sites = random_sites(0)[1]
    sites.table.loc[7, "y"] = np.nan
    assert krige(sites, "y", MIXTURE).warnings == ("Left out 1 site with no 'y': 7.",)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda s: krige(replace(s, table=s.table.assign(z=2 * s.table.x)), "y", MIXTURE, covariates=["x", "z"]),
            "x, z are collinear",
        ),
        (lambda s: krige(s, "y", [Euclidean("gaussian", 1, 1000)]), "singular: it is too smooth"),
        (lambda s: krige(replace(s, log_share=None), "y", MIXTURE), "--additive"),
        (lambda s: krige(s, "depth", MIXTURE), "no column 'depth'"),
        (lambda s: krige(s, "group", MIXTURE), "does not hold numbers"),
        (
            lambda s: krige(s.select(np.arange(model.MOST_SITES + 1) % 40), "y", MIXTURE),
            "at most 3,000 sites.*additive model",
        ),
        (lambda s: TailUp("wave"), "no tail-up type 'wave'"),
        (lambda s: TailDown(range=0), "range of tail-down cannot be 0"),
    ],
)
def test_what_cannot_be_kriged_is_refused_with_its_cause(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(random_sites(0)[1])
