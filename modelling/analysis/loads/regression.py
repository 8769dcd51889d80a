"""Concentration as a function of time, flow and season: ln c = β₀ + β₁ t + β₂ ln Q + β₃ sin 2πt + β₄ cos 2πt.

WRTDS (Hirsch, Moyer and Archfield 2010) fits this afresh at every time and flow, giving weight to the samples that are
near in time, flow and season. A short record gets one fit, with equal weights.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from modelling.core.arrays import Bools, Floats, Ints, chunks, single_threaded
from modelling.core.errors import InputError
from modelling.numerics.censored_regression import CensoredFits, fit_censored

WRTDS, SIMPLE, SIMPLE_WITHOUT_TREND = "WRTDS", "simple regression", "simple regression without a trend"
HALF_LOG_FLOW, HALF_SEASON = 2.0, 0.5  # the half-widths of the windows
LEAST_SAMPLES, LEAST_MEASURED, WIDENING = 100, 50, 1.1
WEIGHTS_AT_ONCE = 120_000  # few enough to stay in the processor's cache


@dataclass(frozen=True)
class TimeWindow:
    """The half-width of the window in time. With `edge_adjust`, it is 2 × `years` − d at d years from an end.

    The defaults are those of the 2010 paper, and give the results that the USGS's EGRET ships for the Choptank. EGRET's
    own defaults have since become `TimeWindow(7, edge_adjust=True)`.
    """

    years: float = 10.0
    edge_adjust: bool = False

    def __post_init__(self) -> None:
        if not 1 <= self.years <= 100:
            raise InputError(f"The window's half-width is from 1 to 100 years, and cannot be {self.years:g}.")

    def half_width(self, to_edge: Floats) -> Floats:
        return np.maximum(self.years, 2 * self.years - to_edge if self.edge_adjust else np.zeros_like(to_edge))


@dataclass(frozen=True, eq=False)
class Estimates:
    """The mean and standard deviation of ln c at some points."""

    log_mean: Floats
    sigma: Floats
    converged: Bools

    @property
    def concentration(self) -> Floats:
        """The mean of a log-normal result, which is more than exp(mean of ln c)."""
        return np.exp(np.minimum(self.log_mean + self.sigma**2 / 2, 300.0))


@dataclass(frozen=True, eq=False)
class Regression:
    """The samples, and the `method` to fit them by. `edges` are the ends of the water years that were sampled."""

    method: str
    years: Floats
    log_flow: Floats
    log_values: Floats
    censoring: NDArray[np.int8]
    edges: tuple[float, float]
    window: TimeWindow

    def __len__(self) -> int:
        return len(self.years)

    def select(self, rows: Ints) -> "Regression":
        """On some of the samples, which may be repeated."""
        parts = ("years", "log_flow", "log_values", "censoring")
        return replace(self, **{part: getattr(self, part)[rows] for part in parts})

    @single_threaded
    def at(self, years: Floats, log_flow: Floats, without: Ints | None = None) -> Estimates:
        """Estimates at these times and flows. `without` names a sample to leave out for each."""
        design, points = self._design(self.years, self.log_flow), self._design(years, log_flow)
        centre = self.log_values.mean()
        response = self.log_values - centre
        if self.method != WRTDS and without is None:
            fit = fit_censored(design, response, self.censoring, np.ones((1, len(self))))
            sigma, converged = fit.sigma.repeat(len(years)), fit.converged.repeat(len(years))
            return Estimates(points @ fit.coefficients[0] + centre, sigma, converged)
        fits: list[CensoredFits] = []
        for part in chunks(len(years), max(WEIGHTS_AT_ONCE // len(self), 28)):
            weights = self.weights(years[part], log_flow[part], None if without is None else without[part])
            used = weights.any(axis=0)
            fits.append(fit_censored(design[used], response[used], self.censoring[used], weights[:, used]))
        coefficients, sigma = np.vstack([fit.coefficients for fit in fits]), np.hstack([fit.sigma for fit in fits])
        converged = np.hstack([fit.converged for fit in fits])
        return Estimates(np.einsum("ij,ij->i", points, coefficients) + centre, sigma, converged)

    def weights(self, years: Floats, log_flow: Floats, without: Ints | None = None) -> Floats:
        """Points × samples: the product of tricubes in time, flow and season."""
        is_left_out = None if without is None else np.arange(len(self)) == without[:, None]
        if self.method != WRTDS:
            return np.ones((len(years), len(self))) if is_left_out is None else 1.0 - is_left_out
        times, which = np.unique(years, return_inverse=True)
        apart = np.abs(self.years - times[:, None])
        in_season = _tricube(np.abs(apart - np.rint(apart)) / HALF_SEASON)[which]
        if is_left_out is not None:
            in_season[is_left_out] = 0.0
        to_edge = np.minimum(times - self.edges[0], self.edges[1] - times)
        in_time = (apart / self.window.half_width(to_edge)[:, None])[which]
        in_flow = np.abs(self.log_flow - log_flow[:, None]) / HALF_LOG_FLOW
        shrink = 1 / self._widening(np.where(in_season > 0, np.maximum(in_time, in_flow), np.inf))[:, None]
        return _tricube(in_time * shrink) * _tricube(in_flow * shrink) * in_season

    def _widening(self, distance: Floats) -> Floats:
        """The least power of 1.1 by which the windows of time and flow must grow to hold enough samples."""
        needed = np.zeros(len(distance))
        for among, least in ((distance, LEAST_SAMPLES), (distance[:, self.censoring == 0], LEAST_MEASURED)):
            short = among[is_short := (among < 1).sum(axis=1) < least]
            # A resampled record may hold too few, and then all that it has must do.
            short = np.minimum(short, np.max(short, axis=1, where=np.isfinite(short), initial=0.0, keepdims=True))
            rank = min(least, among.shape[1]) - 1
            needed[is_short] = np.maximum(needed[is_short], np.partition(short, rank, axis=1)[:, rank])
        steps = np.floor(np.log(np.maximum(needed, 0.5)) / np.log(WIDENING)) + 1
        return WIDENING ** np.maximum(steps, 0)

    def _design(self, years: Floats, log_flow: Floats) -> Floats:
        angle = 2 * np.pi * years
        columns = [np.ones(len(years)), log_flow - self.log_flow.mean(), np.sin(angle), np.cos(angle)]
        trend = [] if self.method == SIMPLE_WITHOUT_TREND else [(years - self.years.mean()) / 10]
        return np.column_stack(columns + trend)


def _tricube(distance: Floats) -> Floats:
    inside = np.maximum(1 - distance * distance * distance, 0.0)
    return inside * inside * inside
