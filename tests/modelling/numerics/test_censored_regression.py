import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

from modelling.numerics.censored_regression import fit_censored


def minus_log_likelihood(parameters, design, response, censoring, weights):
    mean, sigma = design @ parameters[:-1], np.exp(parameters[-1])
    terms = [norm.logcdf(response, mean, sigma), norm.logpdf(response, mean, sigma), norm.logsf(response, mean, sigma)]
    return -weights @ np.choose(censoring + 1, terms) / weights.sum()


@pytest.mark.parametrize(("seed", "below", "above"), [(0, 0, 0), (1, 0.5, 0), (2, 0.9, 0), (3, 0.6, 0.2), (4, 0.95, 0)])
def test_it_finds_the_maximum_that_a_general_optimiser_finds(seed, below, above):
    rng = np.random.default_rng(seed)
    design = np.column_stack([np.ones(300), rng.normal(size=(300, 4))])
    truth = design @ rng.normal(size=5) + rng.normal(size=300)
    low, high = np.quantile(truth, [below, 1 - above])
    limits = np.minimum(low + rng.choice([0, -0.7], 300), high)
    censoring = np.select([truth < limits, truth > high], [-1, 1]).astype(np.int8)
    response, weights = np.clip(truth, limits, high), rng.uniform(size=(2, 300)) ** 3
    fits = fit_censored(design, response, censoring, weights)
    assert fits.converged.all()
    for row, own in enumerate(weights):
        best = minimize(minus_log_likelihood, np.zeros(6), (design, response, censoring, own), jac="3-point", tol=1e-9)
        assert fits.coefficients[row] == pytest.approx(best.x[:-1], abs=1e-4)
        assert fits.sigma[row] == pytest.approx(np.exp(best.x[-1]), rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_awkward_records_give_finite_fits(seed):
    rng = np.random.default_rng(seed)
    design = np.column_stack([np.ones(60), rng.normal(size=(60, 2)), np.zeros(60)])
    response = rng.choice([0.0, 1e-3, 1.0]) * rng.standard_cauchy(60).clip(-30, 30)
    censoring = -(rng.uniform(size=60) < 0.8).astype(np.int8)
    censoring[:6] = 0
    fits = fit_censored(design, response, censoring, rng.uniform(size=(30, 60)) ** 9)
    assert fits.converged.all()
    assert np.isfinite(fits.coefficients).all()
    assert (fits.sigma > 0).all()
