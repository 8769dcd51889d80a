"""How well kriging's choices fit and predict: the covariograms, and the thesis's studies 1 to 3."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from modelling.core.arrays import Floats, single_threaded
from modelling.core.folds import station_folds
from modelling.methods.kriging.analysis import MIXTURES, Analysis
from modelling.methods.kriging.fit import KrigingFit
from modelling.methods.kriging.settings import TRENDS
from modelling.numerics.geostatistics.covariance import over_pairs, variance
from modelling.numerics.geostatistics.empirical import Binned, binned, kinds_of_pair

BANDWIDTHS = np.array([0.02, 0.04, 0.08, 0.15, 0.3, 0.6])  # of the stations' extent
RANGE_FACTORS = np.array([0.1, 0.25, 0.5, 1, 2, 4, 10])


class Compared(NamedTuple):
    """What the data show, and what the fitted covariance expects of the same pairs."""

    seen: Binned
    expected: Binned


@dataclass(frozen=True, eq=False)
class Structure:
    """On the model's scale. `shares` splits the variance of a period mean between the parts and sampling."""

    along_flow: Compared
    across_map: Compared
    torgegram: dict[str, Compared]
    shares: dict[str, float]
    ranges_km: dict[str, float]


@dataclass(frozen=True, eq=False)
class Studies:
    """RMSEs of period means left out, in mg/l NO3, each with the values tried."""

    by_mixture: tuple[Floats, Floats]
    by_range_factor: tuple[Floats, Floats]
    by_bandwidth: dict[str, tuple[Floats, Floats]]


@single_threaded
def structure(fit: KrigingFit) -> Structure:
    analysis = fit.analysis
    pairs, residuals = analysis.data.pairs, analysis.residuals
    model = over_pairs(fit.covariance, pairs)
    sampling = float(np.mean(np.concatenate([np.ravel(survey.known_variance) for survey in analysis.detrended])))
    whole, ones, mean_of = variance(fit.covariance) + sampling, np.ones_like(residuals), analysis.over_shared_periods
    semivariance = (mean_of(residuals**2, ones) + mean_of(ones, residuals**2)) / 2 - mean_of(residuals, residuals)
    torgegram = {
        kind: Compared(
            *(binned(distance, values[which]) for values in (semivariance, whole - model + 0 * semivariance))
        )
        for kind, (which, distance) in kinds_of_pair(pairs).items()
    }
    # The residuals are about their own mean, which takes the same out of what is expected of their products.
    matrix = analysis.predictor(fit.covariance).at_stations.working
    with_mean = (matrix.sum(axis=1) + whole - np.diag(matrix)) / len(matrix)
    centred = model - with_mean[pairs.first] - with_mean[pairs.second] + with_mean.mean()
    along_flow, across_map = map(Compared, analysis.covariograms(), analysis.covariograms(centred))
    shares = {part.label: variance([part]) / whole for part in fit.covariance} | {"sampling": sampling / whole}
    ranges = {part.label: part.parameters["range"] for part in fit.covariance if "range" in part.parameters}
    return Structure(along_flow, across_map, torgegram, shares, ranges)


@single_threaded
def studies(fit: KrigingFit, progress: Callable[[float], None] = lambda done: None) -> Studies:
    analysis, mixtures = fit.analysis, MIXTURES[::2]
    bandwidths = BANDWIDTHS * max(float(np.hypot(*np.ptp(analysis.data.sites[0].points, axis=0))), 5.0)

    tried = count()

    def with_trend(trend: str, bandwidth: float) -> float:
        progress(next(tried) / (len(TRENDS[1:]) * len(bandwidths) + 2))  # two more for no trend, and for the rest
        other = Analysis(analysis.data, replace(fit.settings, trend=trend, bandwidth_km=bandwidth))
        return other.unseen_error(other.automatic_mixture if other.ends.chosen is not None else fit.mixture)

    by_bandwidth = {TRENDS[0]: (bandwidths, np.full(len(bandwidths), with_trend(TRENDS[0], 1.0)))}
    by_bandwidth |= {
        trend: (bandwidths, np.array([with_trend(trend, km) for km in bandwidths])) for trend in TRENDS[1:]
    }
    by_range = [analysis.unseen_error(fit.mixture, factor) for factor in RANGE_FACTORS]
    by_mixture = [analysis.unseen_error(mixture) for mixture in mixtures]
    return Studies((mixtures, np.array(by_mixture)), (RANGE_FACTORS, np.array(by_range)), by_bandwidth)


@single_threaded
def period_coverage(
    fit: KrigingFit, *, folds: int = 10, seed: int = 0, progress: Callable[[float], None] = lambda done: None
) -> float:
    """How many period means of stations left out lie in their 90% intervals, with everything estimated again."""
    means, samples, inside = fit.data.means, fit.catchment.samples, []
    fold = station_folds(fit.catchment, folds, seed)
    for number in np.unique(fold):
        progress(number / (fold.max() + 1))
        stations = np.unique(samples.station[fold == number])
        unseen = fit.refitted_on(fold != number).by_station.select(stations)
        errors = (fit.scale.forward(means.values[stations]) - unseen.centre) / np.sqrt(
            unseen.spread**2 + means.variance[stations]
        )
        inside.append(np.abs(errors[np.isfinite(errors)]) <= ndtri(0.95))
    return float(np.concatenate(inside).mean())
