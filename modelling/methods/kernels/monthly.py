"""Maps made a month at a time from that month's samples alone, with the same smoothing in every month."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar

from modelling.core.arrays import Bools, Dates, Floats, Ints, ratio
from modelling.core.catchment import Catchment, Samples
from modelling.core.dates import month_of
from modelling.core.fit import Fit, missed_df
from modelling.core.prediction import Prediction
from modelling.core.scale import Scale
from modelling.core.wild_values import FULL_WEIGHT, HELD_BACK, wild_value_warnings
from modelling.methods.kernels.backfitting import SPACE
from modelling.methods.kernels.one_month import KernelSmoother, MonthlyMeans, MonthSmoother, NetworkSmoother
from modelling.methods.kernels.pooled import PooledError, mean_square, pooled_notes, response, smoothing_for
from modelling.methods.method import FitInputs, Method
from modelling.numerics.kernel_weights import Places, SpatialKernel

GRID_POINTS = 13


@dataclass(frozen=True, eq=False)
class MonthlyModel:
    """`method` is "network", "kernel" or "euclidean"."""

    catchment: Catchment
    method: str
    scale: Scale
    months: Dates
    smallest_share: float
    robust: bool = True

    def month_numbers(self, dates: Dates) -> Ints:
        return (month_of(dates) - self.months[0]).astype(np.intp)

    @cached_property
    def response(self) -> Floats:
        return response(self.catchment, self.scale, self.robust)

    @cached_property
    def cells(self) -> tuple[Ints, Ints]:
        """Each sample's station and month."""
        return self.catchment.samples.station, self.month_numbers(self.catchment.samples.dates)

    @cached_property
    def means(self) -> MonthlyMeans:
        sums, counts = np.zeros((2, len(self.catchment.stations), len(self.months)))
        np.add.at(sums, self.cells, self.response)
        np.add.at(counts, self.cells, 1.0)
        return MonthlyMeans(ratio(sums, counts, 0.0), counts > 0)

    @cached_property
    def smoother(self) -> MonthSmoother:
        if self.method == "network":
            return NetworkSmoother(self.catchment, self.means, self.smallest_share)
        return KernelSmoother(SpatialKernel(self.catchment, along_river=self.method == "kernel"), self.means)

    def df(self, smoothing: float) -> float:
        """The mean over the months that have samples."""
        return self.smoother.total_df(smoothing) / int(self.means.sampled.any(axis=0).sum())

    def unseen_error(self, smoothing: float) -> float:
        return mean_square(self.response - self.smoother.left_out(smoothing)[self.cells])

    @cached_property
    def automatic(self) -> float:
        """The smoothing that best predicts each station from the others."""
        grid = np.linspace(*self.smoother.bounds, GRID_POINTS)
        best = int(np.argmin([self.unseen_error(smoothing) for smoothing in grid]))
        around = grid[max(best - 1, 0)], grid[min(best + 1, GRID_POINTS - 1)]
        return float(minimize_scalar(self.unseen_error, bounds=around, options={"xatol": 0.01}).x)


class MonthlyFit(Fit):
    def __init__(self, model: MonthlyModel, pinned: dict[str, float] | None = None) -> None:
        self._model, self._pinned_df = model, pinned or {}
        self.catchment, self.scale = model.catchment, model.scale
        self._smoothing = smoothing_for(model.df, pinned[SPACE], model.smoother.bounds) if pinned else model.automatic
        self.df = {SPACE: model.df(self._smoothing)}
        self.warnings = (
            *wild_value_warnings(model.catchment, HELD_BACK if model.robust else FULL_WEIGHT),
            *missed_df(self.df, self._pinned_df),
        )
        self.notes = pooled_notes(model.catchment)

    @cached_property
    def _by_station(self) -> Floats:
        stations = np.arange(len(self.catchment.stations))
        return self._model.smoother.at(self._smoothing, Places.of_stations(self.catchment, stations))

    @cached_property
    def unseen_errors(self) -> Floats:
        return self._model.response - self._model.smoother.left_out(self._smoothing)[self._model.cells]

    @cached_property
    def _error(self) -> PooledError:
        model = self._model
        squares = float(np.sum((model.response - self._by_station[model.cells]) ** 2))
        left = len(model.response) - model.smoother.total_df(self._smoothing)
        return PooledError(mean_square(self.unseen_errors), squares / max(left, 1.0))

    @property
    def adjustable_terms(self) -> tuple[str, ...]:
        return (SPACE,)

    def df_range(self, term: str) -> tuple[float, float]:
        least, most = self._model.smoother.bounds
        return self._model.df(most), self._model.df(least)

    def _pinned(self, df: dict[str, float]) -> Self:
        return type(self)(self._model, df)

    def on_grid(self, reaches: Ints, dates: Dates) -> Prediction:
        by_month = self._model.smoother.at(self._smoothing, Places.of_reaches(self.catchment, reaches))
        return self._error.around(self.scale, by_month[:, self._model.month_numbers(dates)])

    def at_stations(self, stations: Ints, dates: Dates, samples: Samples | None) -> Prediction:
        return self._error.around(self.scale, self._by_station[stations, self._model.month_numbers(dates)])

    def refitted_on(self, kept: Bools) -> Self:
        return type(self)(replace(self._model, catchment=self.catchment.with_samples(kept)), self._pinned_df)


def _method(name: str, label: str) -> Method:
    def fit(inputs: FitInputs) -> MonthlyFit:
        catchment, share, robust = inputs.catchment, inputs.settings.smallest_share, inputs.settings.robust
        return MonthlyFit(MonthlyModel(catchment, name, inputs.choose_scale(), catchment.months, share, robust))

    return Method(name, label, MonthlyFit, fit)


NETWORK_SMOOTH = _method("network", "Network smooth by month")
FLOW_WEIGHTED_KERNEL = _method("kernel", "Flow-weighted kernel by month")
EUCLIDEAN_KERNEL = _method("euclidean", "Euclidean kernel by month")
