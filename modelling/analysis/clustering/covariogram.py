"""How alike two stations' curves are by how far apart they lie: the paper's sections 3.2 and 4."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq

from modelling.analysis.clustering.curves import StationCurves
from modelling.core.arrays import Floats
from modelling.core.errors import InputError
from modelling.numerics.geostatistics.empirical import Binned, binned, fit_covariogram
from modelling.numerics.geostatistics.likelihood import Survey
from modelling.numerics.geostatistics.linear_predictor import LinearPredictor, Trend
from modelling.numerics.geostatistics.shapes import matern
from modelling.numerics.geostatistics.sites import Pairs, Sites

BINS, FEWEST_PAIRS, FEWEST_BINS = 10, 20, 3
SMOOTHNESSES = (0.5, 1.5, 2.5)
TREND_BANDWIDTH = 0.25  # of the stations' extent
FADED = 0.05  # of the sill, at the effective range


@dataclass(frozen=True, eq=False)
class Covariogram:
    """What the pairs show and the Matérn curve through it. `variance` is the covariance of a curve with itself."""

    seen: Binned
    variance: float
    sill: float
    range_km: float
    smoothness: float

    def at(self, km: Floats) -> Floats:
        return self.sill * matern(km / self.range_km, self.smoothness)

    @property
    def effective_range_km(self) -> float:
        return self.range_km * brentq(lambda r: matern(np.array(r), self.smoothness) - FADED, 0.1, 10)

    @property
    def misfit(self) -> float:
        """Cressie's criterion."""
        fitted = self.at(self.seen.distance)
        return float(self.seen.pairs @ ((self.seen.value - fitted) / (self.variance - fitted)) ** 2)


def departures(curves: StationCurves, sites: Sites, detrend: bool) -> Floats:
    """(M - mean M) / M̄ for each well-sampled station, where M is the mean square of its curve above a floor.

    The product of two is the paper's covariance (equation 7). A broad trend in the stations' means is taken out first.
    """
    points, level, values = curves.points[curves.well_sampled], curves.level, curves.values[curves.well_sampled]
    means = points @ level
    trend = _spatial_trend(sites, means) if detrend else np.zeros(len(means))
    floor = (values - trend[:, None]).min()
    above = points - np.outer(trend + floor, level)
    areas = np.sum(above**2, axis=1)
    return (areas - areas.mean()) / max(float(np.sum(above.mean(axis=0) ** 2)), np.finfo(float).tiny)


def _spatial_trend(sites: Sites, means: Floats) -> Floats:
    bandwidth = TREND_BANDWIDTH * max(float(np.hypot(*np.ptp(sites.points, axis=0))), 1.0)
    everywhere = Survey(np.arange(len(means)), np.ones((len(means), 1)), means)
    return means - LinearPredictor(sites, Trend("euclidean", bandwidth), (), ()).detrending(everywhere) @ means


def fit_matern(km: Floats, products: Floats, weights: Floats, variance: float, kind: str) -> Covariogram:
    """A pair's product should be its weight times the covariance, so a bin's value is a regression on weight."""
    weighted, squares = (binned(km, values, bins=BINS) for values in (weights * products, weights**2))
    if weighted.pairs.sum() < FEWEST_PAIRS or len(weighted.pairs) < FEWEST_BINS or not variance > 0:
        raise InputError(
            f"Too few {kind} to tell how likeness fades with distance. It takes {FEWEST_PAIRS} within half the "
            f"greatest distance, at {FEWEST_BINS} different distances, and there are {weighted.pairs.sum()} at "
            f"{len(weighted.pairs)}. Add stations, or use no weighting."
        )
    seen = weighted._replace(value=weighted.value / squares.value)
    fits = [
        Covariogram(seen, variance, *fit_covariogram(seen, variance, partial(matern, smoothness=value)), value)
        for value in SMOOTHNESSES
    ]
    return min(fits, key=lambda fit: fit.misfit)


def covariances(weighting: str, pairs: Pairs, departure: Floats) -> tuple[Covariogram, Floats]:
    """The "euclidean" or "stream" covariogram, and the covariance that it gives each pair."""
    which, km, weights, kind = (
        (pairs.connected, pairs.along_flow, pairs.weight, "pairs of stations that share water")
        if weighting == "stream"
        else (np.arange(len(pairs)), pairs.straight, np.ones(len(pairs)), "pairs of stations")
    )
    products = departure[pairs.first[which]] * departure[pairs.second[which]]
    found, by_pair = fit_matern(km, products, weights, float(np.mean(departure**2)), kind), np.zeros(len(pairs))
    by_pair[which] = weights * found.at(km)
    return found, by_pair
