"""The separable space-time correlation of O'Donnell et al. (2014), section 4.2, with a nugget.

    correlation = share × tail-up weight × exp(-km / range_km - days / range_days)

between different samples at flow-connected stations. An exponential forgets, so one state per station carries all
that earlier samples mean for later ones, and no samples × samples matrix is ever made.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from modelling.core.arrays import Floats, Ints, chunks, runs
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError
from modelling.core.network.distance import StreamDistances

SAMPLES_AT_ONCE = 192


@dataclass(frozen=True, kw_only=True)
class ResidualCorrelation:
    """`share` is the part of the residual variance that is correlated; the published model has all of it."""

    share: float
    range_km: float
    range_days: float

    def __post_init__(self) -> None:
        if not (0 <= self.share <= 1 and self.range_km > 0 and self.range_days > 0):
            raise InputError(f"{self} cannot be used. The share lies between 0 and 1, and the ranges are above zero.")


def station_separation(catchment: Catchment) -> tuple[Floats, Floats]:
    """Stations × stations: km along the flow, and the tail-up weight, which is zero where they share no water."""
    reach = catchment.stations.reach
    km, log_weight = StreamDistances(catchment.network).along_flow(reach[:, None], reach)
    return km, np.exp(log_weight)


@dataclass(frozen=True, eq=False)
class CorrelationMatrix:
    """The correlation between a catchment's samples, as something to multiply by and to draw from."""

    catchment: Catchment
    correlation: ResidualCorrelation

    @cached_property
    def _spatial(self) -> Floats:
        km, weight = station_separation(self.catchment)
        return weight * np.exp(-km / self.correlation.range_km)

    @cached_property
    def _times(self) -> Floats:
        """In units of the range."""
        dates = self.catchment.samples.dates
        return (dates - dates.min()).astype(float) / self.correlation.range_days

    @cached_property
    def _by_date(self) -> Ints:
        return np.argsort(self._times, kind="stable")

    def times(self, vectors: Floats) -> Floats:
        """The matrix times these columns."""
        station, product = self.catchment.samples.station, np.zeros_like(vectors)
        blocks = [self._by_date[part] for part in chunks(len(station), SAMPLES_AT_ONCE)]
        for block in blocks:
            lags = np.abs(self._times[block, None] - self._times[block])
            product[block] = (self._spatial[np.ix_(station[block], station[block])] * np.exp(-lags)) @ vectors[block]
        self._add_earlier(product, vectors, blocks, self._times)
        self._add_earlier(product, vectors, blocks[::-1], -self._times)
        return self.correlation.share * product + (1 - self.correlation.share) * vectors

    def _add_earlier(self, product: Floats, vectors: Floats, blocks: list[Ints], times: Floats) -> None:
        state, now = np.zeros((len(self._spatial), vectors.shape[1])), times.min()
        for block in blocks:
            station, end = self.catchment.samples.station[block], times[block].max()
            product[block] += (np.exp(now - times[block])[:, None] * self._spatial[station]) @ state
            entries = np.exp(times[block] - end), (station, np.arange(len(block)))
            state = np.exp(now - end) * state + sparse.csr_array(entries, (len(state), len(block))) @ vectors[block]
            now = end

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Columns of standard normal errors with this correlation."""
        station, share = self.catchment.samples.station, self.correlation.share
        errors = np.sqrt(1 - share) * rng.normal(size=(len(station), count))
        if share == 0:
            return errors
        mixing = np.sqrt(share) * self._sources_first_root
        states, last_seen = np.zeros((len(mixing), count)), np.full(len(mixing), -np.inf)
        for run in runs(self._times[self._by_date]):
            today = self._by_date[run]
            now, weights = self._times[today[0]], mixing[station[today]]
            needed = weights.any(axis=0).nonzero()[0]
            kept = np.exp(last_seen[needed, None] - now)
            moved = kept * states[needed] + np.sqrt(1 - kept**2) * rng.standard_normal((len(needed), count))
            states[needed], last_seen[needed] = moved, now
            errors[today] += weights[:, needed] @ moved
        return errors

    @cached_property
    def _sources_first_root(self) -> Floats:
        """In this order a station mixes only the processes of those upstream, so a day moves few of them on."""
        km = StreamDistances(self.catchment.network).km_to_outlet[self.catchment.stations.reach]
        order, root = np.argsort(-km, kind="stable"), np.zeros_like(self._spatial)
        root[order] = np.linalg.cholesky(self._spatial[np.ix_(order, order)] + 1e-9 * np.eye(len(order)))
        return root
