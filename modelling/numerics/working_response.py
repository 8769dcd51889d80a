"""The response that the solver sees: censored results, wild values and crowded stations, each in Gaussian form.

A censored result becomes a weighted pseudo-observation by expectation propagation: the one that moves the fit's mean
and variance as the knowledge "under the limit" does. A wild value is drawn in to a fixed distance from what the other
samples predict, so that its pull is bounded.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from modelling.core.arrays import Bools, Floats
from modelling.core.catchment import MEASURED, Samples
from modelling.core.dates import month_of
from modelling.core.scale import Scale

WILD_DEVIATIONS = 4.0
MOST_PER_STATION_MONTH = 3
DAMPING = 0.8


class LeftOut(NamedTuple):
    """What the other samples predict for each sample's expected value, on the model's scale."""

    centre: Floats
    variance: Floats


def crowding_weights(samples: Samples) -> Floats:
    """Samples taken days apart repeat each other, so a station's month counts as a few samples at most."""
    months = month_of(samples.dates).astype(np.intp)
    cell = samples.station * (np.ptp(months) + 1) + months - months.min()
    _, inverse, counts = np.unique(cell, return_inverse=True, return_counts=True)
    return np.minimum(1.0, MOST_PER_STATION_MONTH / counts[inverse])


@dataclass(frozen=True, eq=False)
class WorkingResponse:
    """`observed` is each result or limit on the model's scale; the solver takes `values` with `weights`."""

    observed: Floats
    censoring: np.ndarray
    frequency: Floats
    values: Floats
    information: Floats  # of each pseudo-observation, as a part of a measured sample's
    extra_squares: float = 0.0
    extra_by_sample: Floats | float = 0.0  # the parts of `extra_squares`, until samples are selected

    @property
    def weights(self) -> Floats:
        return self.frequency * self.information

    @property
    def wild(self) -> Bools:
        return (self.censoring == MEASURED) & (self.values != self.observed)

    def select(self, keep: Bools) -> "WorkingResponse":
        """Some of the samples. The censored ones share `extra_squares` evenly until the next update."""
        censored = self.frequency * (self.censoring != MEASURED)
        extra = self.extra_squares * censored[keep].sum() / censored.sum() if censored.any() else 0.0
        parts = self.observed, self.censoring, self.frequency, self.values, self.information
        observed, censoring, frequency, values, information = (part[keep] for part in parts)
        return WorkingResponse(observed, censoring, frequency, values, information, float(extra))

    def left_out(self, centre: Floats, variance: Floats, noise: float | Floats) -> LeftOut:
        """Take each sample out of a fit whose variances are in units of `noise`."""
        remaining = np.maximum(1 - self.weights * variance, 1e-6)
        return LeftOut(self.values - (self.values - centre) / remaining, noise * variance / remaining)

    def updated(self, centre: Floats, variance: Floats, noise: float | Floats, robust: bool) -> "WorkingResponse":
        """One round of updates from the current fit."""
        others = self.left_out(centre, variance, noise)
        spread = np.sqrt(others.variance + noise)
        allowed = WILD_DEVIATIONS * spread if robust else np.inf
        values = np.clip(self.observed, others.centre - allowed, others.centre + allowed)

        censored = self.censoring != MEASURED
        noise = np.broadcast_to(noise, censored.shape)[censored]
        side, mean, own, total = self.censoring[censored], *(part[censored] for part in (*others, spread))
        inside = side * (mean - values[censored]) / total
        inside = np.minimum(inside, 8.0)  # further in, the result says nothing and the formulas underflow
        hazard = np.exp(-(inside**2) / 2 - log_ndtr(inside)) / np.sqrt(2 * np.pi)
        narrowing = hazard * (inside + hazard)
        new = DAMPING * noise / (total**2 / narrowing - own)
        old = (1 - DAMPING) * self.information[censored]
        information = self.information.copy()
        information[censored] = new + old
        values[censored] = (new * (mean + side * total / (inside + hazard)) + old * self.values[censored]) / (new + old)

        # The EM step for the noise needs each censored sample's expected squared error, less what its stand-in adds.
        expected = noise / total**2 * (own + noise * (1 - inside * hazard))
        kept = 1 / (1 + information[censored] * own / noise)
        stand_in = information[censored] * (kept**2 * (values[censored] - mean) ** 2 + kept * own)
        extra = float(self.frequency[censored] @ (expected - stand_in))
        by_sample = np.zeros(len(values))
        by_sample[censored] = self.frequency[censored] * (expected - stand_in)
        return WorkingResponse(self.observed, self.censoring, self.frequency, values, information, extra, by_sample)


def first_response(samples: Samples, scale: Scale, robust: bool) -> WorkingResponse:
    """Before any fit, a censored result stands at its substitute, with half a sample's information."""
    frequency = crowding_weights(samples) if robust else np.ones(len(samples))
    information = np.where(samples.censoring == MEASURED, 1.0, 0.5)
    observed, values = scale.forward(samples.values), scale.forward(samples.substituted)
    return WorkingResponse(observed, samples.censoring, frequency, values, information)
