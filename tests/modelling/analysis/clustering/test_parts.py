from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import fcluster

from modelling.analysis.clustering.covariogram import fit_matern
from modelling.analysis.clustering.curves import gram_matrix
from modelling.analysis.clustering.gap import gap_statistic, grow_tree, log_spreads
from modelling.analysis.clustering.partitions import adjusted_rand_index, cut
from modelling.analysis.clustering.references import EvenSets
from modelling.analysis.clustering.settings import LINKAGES
from modelling.numerics.splines.bases import SplineBasis


def test_the_gram_matrix_gives_the_mean_square_of_any_curve():
    basis, coefficients = SplineBasis("year", 2000, 2007, 15, centred=False), np.random.default_rng(0).normal(size=15)
    curve = basis.evaluate(2000 + 7 * (np.arange(20_000) + 0.5) / 20_000) @ coefficients
    assert coefficients @ gram_matrix(basis) @ coefficients == pytest.approx(np.mean(curve**2), rel=1e-6)


@pytest.mark.parametrize("linkage", LINKAGES)
def test_cuts_are_scipys_and_spreads_are_sums_of_squares(linkage):
    rng = np.random.default_rng(1)
    sets = rng.normal(size=(3, 17, 4))
    trees = np.array([grow_tree(points, rng.uniform(0.5, 1, 17 * 8), linkage) for points in sets])
    for points, tree, spreads in zip(sets, trees, log_spreads(sets, trees, 6), strict=True):
        for count, spread in enumerate(spreads, 1):
            label = cut(tree, count)
            assert adjusted_rand_index(label, fcluster(tree, count, "maxclust")) == 1
            squares = sum(np.sum((points[label == g] - points[label == g].mean(axis=0)) ** 2) for g in range(count))
            assert spread == pytest.approx(np.log(squares))


def test_tied_distances_still_give_the_groups_asked_for():
    assert len(set(cut(grow_tree(np.eye(7), 0.0, "complete"), 4))) == 4


@pytest.mark.parametrize("seed", range(5))
def test_the_rand_index_agrees_with_counting_pairs(seed):
    one, other = np.random.default_rng(seed).integers(0, 3, (2, 25))
    counts = np.zeros((2, 2))
    for i, j in combinations(range(25), 2):
        counts[int(one[i] == one[j]), int(other[i] == other[j])] += 1
    (d, c), (b, a) = counts
    expected = 2 * (a * d - b * c) / ((a + b) * (b + d) + (a + c) * (c + d))
    assert adjusted_rand_index(one, other) == pytest.approx(expected)


def gap_of(points, references=39):
    return gap_statistic(EvenSets(points), 1.0, "complete", most=8, references=references, seed=0)


def test_the_gap_counts_evenly_spaced_groups():
    noise = np.random.default_rng(0).normal(size=(40, 3))
    for count in (2, 3, 5):
        gap = gap_of(noise + 25 * np.outer(np.arange(40) % count, [1, 0, 0]))
        assert (gap.best_division, gap.p_value) == (count, 1 / 40)


def test_an_even_gradient_is_seldom_called_grouped():
    """With the usual box, which has the data's ranges, nearly all of these are."""
    rng = np.random.default_rng(0)
    sets = [np.column_stack([rng.uniform(0, 10, 60), rng.laplace(size=(60, 3)) / 3]) for _ in range(20)]
    assert sum(gap_of(points, 20).p_value <= 0.05 for points in sets) <= 4


def test_the_matern_is_recovered_from_under_the_flow_weights():
    rng = np.random.default_rng(0)
    km, weights = rng.uniform(0, 120, 20_000), rng.uniform(0.05, 1, 20_000)
    scaled = np.sqrt(3) * km / 15
    products = weights * 0.6 * (1 + scaled) * np.exp(-scaled) + 0.05 * rng.normal(size=len(km))
    found = fit_matern(km, products, weights, 1.0, "pairs")
    assert_allclose([found.sill, found.range_km, found.smoothness], [0.6, 15, 1.5], rtol=0.03)
    assert found.at(np.array(found.effective_range_km)) == pytest.approx(0.05 * found.sill)
