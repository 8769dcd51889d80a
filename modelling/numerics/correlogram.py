"""How alike residuals are by distance and by days apart, and the separable correlation that fits that best."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import fft
from scipy.optimize import minimize

from modelling.core.arrays import Floats, chunks
from modelling.core.catchment import MEASURED, Catchment
from modelling.numerics.separable import ResidualCorrelation, station_separation

LONGEST_LAG = 120  # days
LAG_EDGES = np.array([0, 4, 8, 15, 22, 29, 36, 50, 65, 80, 100, 121])  # days
FEWEST_PAIRS, PAIRS_AT_ONCE = 20, 200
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

    def within_stations(self) -> tuple[Floats, Floats, Floats]:
        """For each class of days apart that has enough pairs: its mean days, its correlation and its pairs."""
        sums, counts = (part[self.same_station].sum(axis=0) for part in (self.sums, self.counts))
        products, pairs, days = (
            np.add.reduceat(part, LAG_EDGES[:-1]) for part in (sums, counts, counts * np.arange(len(sums)))
        )
        seen = pairs >= FEWEST_PAIRS
        return days[seen] / pairs[seen], products[seen] / pairs[seen], pairs[seen]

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
