"""Fitting the separable correlation to an additive model's residuals, and testing whether there is any."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import fft
from scipy.optimize import minimize

from modelling.core.arrays import Floats, chunks, single_threaded
from modelling.core.catchment import MEASURED, Catchment
from modelling.methods.additive.inference.linear import LinearModel, parts_of
from modelling.methods.additive.inference.monte_carlo import DRAWS, batches, p_value
from modelling.methods.additive.model import AdditiveModel
from modelling.numerics.separable import CorrelationMatrix, ResidualCorrelation, station_separation

LONGEST_LAG = 120  # days
PAIRS_AT_ONCE = 200
LOG_RANGE_BOUNDS = np.log([(0.1, 2000.0), (0.5, 365.0)])  # km, days
# The test weighs pairs by a correlation chosen beforehand, so that the search for one cannot flatter it.
TESTED = ResidualCorrelation(share=1.0, range_km=20.0, range_days=30.0)


@dataclass(frozen=True, eq=False)
class Correlogram:
    """Sums and counts of products of standardised residuals, as pairs of flow-connected stations × days apart."""

    sums: Floats
    counts: Floats
    km: Floats
    weight: Floats
    same_station: np.ndarray

    @classmethod
    def of(cls, catchment: Catchment, residuals: Floats) -> "Correlogram":
        samples = catchment.samples
        measured = samples.censoring == MEASURED
        standard = residuals[measured] / max(float(np.sqrt(np.mean(residuals[measured] ** 2))), 1e-300)
        station, day = samples.station[measured], (samples.dates - samples.dates.min()).astype(np.intp)[measured]
        length = fft.next_fast_len(int(day.max()) + 2 * LONGEST_LAG + 2, real=True)
        km, weight = station_separation(catchment)
        first, second = np.nonzero(np.triu(weight))
        same = first == second

        def lagged(values: Floats) -> Floats:
            daily = np.zeros((len(km), length))
            np.add.at(daily, (station, day), values)
            spectra, totals = fft.rfft(daily), np.empty((len(first), LONGEST_LAG + 1))
            for part in chunks(len(first), PAIRS_AT_ONCE):
                circular = fft.irfft(spectra[first[part]] * spectra[second[part]].conj(), length)
                totals[part] = circular[:, : LONGEST_LAG + 1]
                totals[part, 1:] += circular[:, : -LONGEST_LAG - 1 : -1]
            # At one station each pair was met in both orders, and each sample met itself.
            totals[same, 0] -= np.bincount(station, values**2, len(km))
            totals[same] /= 2
            return totals

        return cls(lagged(standard), lagged(np.ones(len(day))).round(), km[first, second], weight[first, second], same)

    def best_fit(self) -> ResidualCorrelation:
        """Least squares on the mean products, weighted by their counts. The share has a closed form."""

        def share_and_loss(log_ranges: Floats) -> tuple[float, float]:
            in_space = self.weight * np.exp(-self.km / np.exp(log_ranges[0]))
            in_time = np.exp(-np.arange(LONGEST_LAG + 1) / np.exp(log_ranges[1]))
            cross, square = in_space @ self.sums @ in_time, in_space**2 @ self.counts @ in_time**2
            share = float(np.clip(cross / square, 0, 1)) if square > 1e-9 else 0.0
            return share, share**2 * square - 2 * share * cross

        grid = np.array(list(product(*(np.linspace(low, high, 8)[1:-1] for low, high in LOG_RANGE_BOUNDS))))
        start = min(grid, key=lambda point: share_and_loss(point)[1])
        best = minimize(lambda point: share_and_loss(point)[1], start, method="Nelder-Mead", bounds=LOG_RANGE_BOUNDS).x
        range_km, range_days = np.exp(best).tolist()
        return ResidualCorrelation(share=share_and_loss(best)[0], range_km=range_km, range_days=range_days)


def correlogram(fit: AdditiveModel) -> Correlogram:
    _, estimate, _ = parts_of(fit)
    return Correlogram.of(fit.catchment, estimate.working.values - fit.fitted().centre)


@single_threaded
def residual_correlation(fit: AdditiveModel) -> ResidualCorrelation:
    """The separable correlation that best fits the residuals. It is a little low, since smoothing absorbs some."""
    return correlogram(fit).best_fit()


@single_threaded
def correlation_p_value(fit: AdditiveModel, *, draws: int = DRAWS, seed: int = 0) -> float:
    """The chance of residuals this alike at nearby places and dates, were the errors independent.

    Smoothing alone makes neighbouring residuals differ, so the reference is data simulated from the fit and smoothed.
    """
    model, working = LinearModel.of(fit), parts_of(fit).estimate.working
    nearness, rng = CorrelationMatrix(fit.catchment, TESTED), np.random.default_rng(seed)
    measured = (fit.catchment.samples.censoring == MEASURED)[:, None]

    def likeness(responses: Floats) -> Floats:
        residuals = model.residuals(responses) * measured
        return np.sum(residuals * nearness.times(residuals), axis=0) / np.sum(residuals**2, axis=0)

    def simulated(count: int) -> Floats:
        noise = rng.normal(size=(len(measured), count)) / np.sqrt(working.information)[:, None]
        return model.signals(rng, count) + noise

    observed = float(likeness(working.values[:, None])[0])
    return p_value(observed, np.concatenate([likeness(simulated(count)) for count in batches(draws)]))
