from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from modelling import (
    ModelSettings,
    ResidualCorrelation,
    correlation_p_value,
    fit_additive,
    residual_correlation,
    sampling_errors,
    term_effect,
)
from modelling.numerics.correlogram import Correlogram
from modelling.numerics.separable import CorrelationMatrix
from tests.builders import small_simulation, walked_separation, with_values
from tests.dense import dense_model

STRONG = ResidualCorrelation(share=0.7, range_km=15.0, range_days=200.0)
SIMPLE = ModelSettings(scale="log", basis_size=5, trend_basis_size=6)


def dense_correlation(catchment, correlation):
    reach, samples = catchment.stations.reach, catchment.samples
    km, weight = np.array([[walked_separation(catchment.network, one, other) for other in reach] for one in reach]).T
    days = np.abs(samples.dates[:, None] - samples.dates).astype(float)
    spatial = (weight * np.exp(-km / correlation.range_km))[np.ix_(samples.station, samples.station)]
    return correlation.share * spatial * np.exp(-days / correlation.range_days) + (1 - correlation.share) * np.eye(
        len(days)
    )


@pytest.fixture(scope="module")
def tiny():
    return small_simulation(2, 15, 8, 500).catchment


def test_multiplying_and_drawing_match_the_dense_matrix(tiny):
    matrix, dense, rng = CorrelationMatrix(tiny, STRONG), dense_correlation(tiny, STRONG), np.random.default_rng(0)
    assert_allclose(matrix.times(np.eye(500)), dense, atol=1e-12)
    assert_allclose(np.cov(matrix.draw(rng, 20_000)), dense, atol=0.045)  # six standard errors


def test_the_correlogram_sums_every_pair_once(tiny):
    residuals, samples = np.random.default_rng(0).normal(size=500), tiny.samples
    found = Correlogram.of(tiny, residuals)
    first, second = np.nonzero(np.triu(dense_correlation(tiny, replace(STRONG, range_days=1e9)), 1))
    lags = np.abs(samples.dates[first] - samples.dates[second]).astype(int)
    products = residuals[first] * residuals[second] / np.mean(residuals**2)
    assert_allclose(found.counts.sum(axis=0), np.bincount(lags)[:121])
    assert_allclose(found.sums.sum(axis=0), np.bincount(lags, products)[:121], atol=1e-9)


def test_the_papers_errors_match_dense(tiny):
    fit = fit_additive(tiny, replace(SIMPLE, robust=False))
    dense, dates = dense_model(fit), np.array(["1995-03-04", "2005-10-30"], dtype="datetime64[D]")
    hat = dense.rows(np.repeat(np.arange(15), 2), np.tile(dates, 15)) @ dense.solve
    for correlation, matrix in ((None, np.eye(500)), (STRONG, dense_correlation(tiny, STRONG))):
        errors = sampling_errors(fit, dates=dates, correlation=correlation)
        assert_allclose(errors.ravel() ** 2, dense.noise * np.diag(hat @ matrix @ hat.T), rtol=1e-6)
    trend = term_effect(fit, "trend", correlation=STRONG)
    assert (trend.adjusted_error > trend.error).all()


def test_a_planted_correlation_is_recovered_and_found():
    catchment, planted = (
        small_simulation(0, 60, 30, 12_000).catchment,
        ResidualCorrelation(share=0.6, range_km=20, range_days=15),
    )
    noise = CorrelationMatrix(catchment, planted).draw(np.random.default_rng(0), 1)[:, 0]
    fit = fit_additive(with_values(catchment, catchment.samples.values * np.exp(noise)), SIMPLE)
    found = residual_correlation(fit)
    # The simulation's own independent scatter, of 0.22, dilutes the share.
    assert found.share == pytest.approx(0.6 / (1 + 0.22**2), abs=0.08)
    assert found.range_days == pytest.approx(15, rel=0.3)
    assert found.range_km == pytest.approx(20, rel=0.5)
    assert correlation_p_value(fit, draws=39) == 1 / 40


@pytest.mark.thorough
def test_independent_errors_give_even_p_values(tiny):
    rng = np.random.default_rng(0)
    level = rng.normal(2, 0.4, 8)[tiny.samples.station]
    fits = (fit_additive(with_values(tiny, np.exp(rng.normal(level, 0.3))), SIMPLE) for _ in range(60))
    p_values = np.array([correlation_p_value(fit, draws=39, seed=seed) for seed, fit in enumerate(fits)])
    assert np.mean(p_values <= 0.05) <= 0.12  # the 99th percentile of 60 honest tests
    assert 0.4 < p_values.mean() < 0.65
