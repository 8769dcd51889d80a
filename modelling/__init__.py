"""Additive models and smoothers for nitrate on river networks.

The names below are the public interface; docs/library.md describes them. All other modules are internal.
"""

from modelling.assessment.assess import assess
from modelling.assessment.rules import Criterion, Rule
from modelling.catchment import Catchment
from modelling.clustering.clusters import cluster_stations
from modelling.clustering.settings import ClusterSettings
from modelling.errors import InputError
from modelling.fit import Fit
from modelling.io.catchment import example_catchment, read_catchment
from modelling.io.rain_and_flow import read_rain_and_flow
from modelling.io.ssn import read_ssn
from modelling.kriging.covariance import Euclidean, Nugget, RandomIntercept, TailDown, TailUp
from modelling.kriging.empirical import torgegram
from modelling.kriging.model import krige
from modelling.kriging.period_fit import fit_kriging
from modelling.kriging.settings import KrigingSettings
from modelling.lags.fit import fit_lags
from modelling.lags.held_out import held_out_scores
from modelling.lags.series import RainAndFlow
from modelling.lags.settings import LagSettings
from modelling.lags.simulation import example_rain_and_flow
from modelling.methods import fit_method
from modelling.network.splitting import split_reaches
from modelling.prediction import Prediction
from modelling.smoothing.additive import AdditiveFit, fit_additive
from modelling.smoothing.inference.correlation import correlation_p_value, residual_correlation
from modelling.smoothing.inference.effects import term_effect
from modelling.smoothing.inference.f_tests import f_tests
from modelling.smoothing.inference.sampling_errors import sampling_errors
from modelling.smoothing.inference.separable import ResidualCorrelation
from modelling.smoothing.settings import Factor, Linear, ModelSettings, Smooth, Surface, VaryingCoefficient
from modelling.trends.catchment_trend import catchment_trend
from modelling.trends.reach_slopes import reach_slopes
from modelling.trends.station_trends import station_trends
from modelling.validation import cross_validate

__all__ = [
    "AdditiveFit",
    "Catchment",
    "ClusterSettings",
    "Criterion",
    "Euclidean",
    "Factor",
    "Fit",
    "InputError",
    "KrigingSettings",
    "LagSettings",
    "Linear",
    "ModelSettings",
    "Nugget",
    "Prediction",
    "RainAndFlow",
    "RandomIntercept",
    "ResidualCorrelation",
    "Rule",
    "Smooth",
    "Surface",
    "TailDown",
    "TailUp",
    "VaryingCoefficient",
    "assess",
    "catchment_trend",
    "cluster_stations",
    "correlation_p_value",
    "cross_validate",
    "example_catchment",
    "example_rain_and_flow",
    "f_tests",
    "fit_additive",
    "fit_kriging",
    "fit_lags",
    "fit_method",
    "held_out_scores",
    "krige",
    "reach_slopes",
    "read_catchment",
    "read_rain_and_flow",
    "read_ssn",
    "residual_correlation",
    "sampling_errors",
    "split_reaches",
    "station_trends",
    "term_effect",
    "torgegram",
]
