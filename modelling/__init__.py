"""Additive models and smoothers for nitrate on river networks.

The names below are the public interface; docs/library.md describes them. All other modules are internal.
"""

from modelling.analysis.assessment.assess import assess
from modelling.analysis.assessment.rules import Criterion, Rule
from modelling.analysis.clustering.clusters import cluster_stations
from modelling.analysis.clustering.settings import ClusterSettings
from modelling.analysis.designation.designate import designate
from modelling.analysis.lags.fit import fit_lags
from modelling.analysis.lags.held_out import held_out_scores
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.settings import LagSettings
from modelling.analysis.lags.simulation import example_rain_and_flow
from modelling.analysis.loads.station import station_loads
from modelling.analysis.sources.cuts import cuts_needed
from modelling.analysis.sources.point_sources import PointSource
from modelling.analysis.sources.shares import find_sources
from modelling.analysis.trends.catchment_trend import catchment_trend
from modelling.analysis.trends.reach_slopes import reach_slopes
from modelling.analysis.trends.station_trends import station_trends
from modelling.analysis.validation import cross_validate
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.core.prediction import Prediction
from modelling.core.splitting import split_reaches
from modelling.io.read.catchment import example_catchment, read_catchment
from modelling.io.read.point_sources import read_point_sources
from modelling.io.read.polygons import read_polygons
from modelling.io.read.rain_and_flow import read_rain_and_flow
from modelling.io.read.ssn import read_ssn
from modelling.methods.additive.fit import AdditiveFit, fit_additive
from modelling.methods.additive.inference.correlation import correlation_p_value, residual_correlation
from modelling.methods.additive.inference.effects import term_effect
from modelling.methods.additive.inference.f_tests import f_tests
from modelling.methods.additive.inference.sampling_errors import sampling_errors
from modelling.methods.kriging.settings import KrigingSettings
from modelling.methods.settings import Factor, Linear, ModelSettings, Smooth, Surface, VaryingCoefficient
from modelling.methods.specification import fit_kriging, fit_method
from modelling.numerics.geostatistics.covariance import Euclidean, Nugget, RandomIntercept, TailDown, TailUp
from modelling.numerics.geostatistics.empirical import torgegram
from modelling.numerics.geostatistics.model import krige
from modelling.numerics.separable import ResidualCorrelation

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
    "PointSource",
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
    "cuts_needed",
    "designate",
    "example_catchment",
    "example_rain_and_flow",
    "f_tests",
    "find_sources",
    "fit_additive",
    "fit_kriging",
    "fit_lags",
    "fit_method",
    "held_out_scores",
    "krige",
    "reach_slopes",
    "read_catchment",
    "read_point_sources",
    "read_polygons",
    "read_rain_and_flow",
    "read_ssn",
    "residual_correlation",
    "sampling_errors",
    "split_reaches",
    "station_loads",
    "station_trends",
    "term_effect",
    "torgegram",
]
