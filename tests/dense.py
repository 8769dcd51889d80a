"""A fitted additive model written out as dense textbook matrices."""

from types import SimpleNamespace

import numpy as np
from scipy.linalg import block_diag

from modelling.core.dates import decimal_years
from modelling.methods.additive.inference.linear import parts_of
from modelling.methods.additive.station_variance import cautious_smoothing
from modelling.numerics.splines.covariates import Points


def cautious_model(fit):
    """What the fit's variances come from. tests/modelling/smoothing/test_station_variance.py checks its smoothing."""
    return dense_model(fit, cautious_smoothing(parts_of(fit).estimate.trial))


def dense_model(fit, log_lambdas=None):
    """Coefficients are by reach, by station and shared, so the model must have network and station terms."""
    estimator, estimate, trial = parts_of(fit)
    design, samples = estimator.design, fit.catchment.samples
    layout, weights = design.layout, design.penalty.weights(trial.log_lambdas if log_lambdas is None else log_lambdas)
    reaches, stations = len(layout.downstream), len(layout.station_reach)

    def rows(reach, dates, station=None, own=None):
        local, shared = design.rows(Points(reach, decimal_years(dates), own))
        at_station = np.zeros((len(reach), stations)) if station is None else np.eye(stations)[station]
        places = np.hstack([np.eye(reaches)[reach], at_station])
        return np.hstack([(places[:, :, None] * local[:, None, :]).reshape(len(reach), -1), shared])

    steps = np.array(
        [
            layout.flow_share[r] * (np.eye(reaches)[r] - np.eye(reaches)[below])
            for r, below in enumerate(layout.downstream)
            if below >= 0
        ]
    )
    penalty = block_diag(
        np.kron(steps.T @ steps, np.diag(weights.link)) + np.kron(np.eye(reaches), np.diag(weights.ridge)),
        np.kron(np.eye(stations), np.diag(weights.station)),
        np.diag(weights.shared),
    )
    x, w, y = (
        rows(fit.catchment.sample_reach, samples.dates, samples.station, samples),
        estimate.working.weights,
        estimate.working.values,
    )
    inverse = np.linalg.inv(x.T @ (w[:, None] * x) + penalty)
    solve = inverse @ x.T * w
    hat = x @ solve
    noise = w @ (y - hat @ y) ** 2 / (w.sum() - np.trace(hat))
    return SimpleNamespace(
        rows=rows, x=x, y=y, penalty=penalty, inverse=inverse, solve=solve, hat=hat, noise=noise, weights=weights
    )
