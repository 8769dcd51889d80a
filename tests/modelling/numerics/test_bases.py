import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline

from modelling.numerics.splines.bases import SplineBasis


def test_a_fit_equals_the_plain_p_spline():
    rng = np.random.default_rng(0)
    x, y = rng.uniform(2, 9, 80), rng.normal(size=80)
    plain, differences = BSpline.design_matrix(x, np.arange(-1.0, 13), 3).toarray(), np.diff(np.eye(10), 2, axis=0)
    expected = plain @ np.linalg.solve(plain.T @ plain + 3 * differences.T @ differences, plain.T @ y)
    basis = SplineBasis("x", 2, 9, 10)
    rows = np.column_stack([np.ones(80), basis.evaluate(x)])
    assert_allclose(rows @ np.linalg.solve(rows.T @ rows + np.diag([0, *3 * basis.roughness]), rows.T @ y), expected)


def test_the_season_has_no_seam():
    basis, times = SplineBasis("season", 0, 1, 10, cyclic=True), np.linspace(0, 1, 200, endpoint=False)
    rows = basis.evaluate(times)
    covariance = rows / basis.roughness @ rows.T
    assert_allclose(covariance, np.roll(covariance, (20, 20), axis=(0, 1)), atol=1e-10)  # one knot later
    assert rows.mean(axis=0) == pytest.approx(0, abs=1e-12)
