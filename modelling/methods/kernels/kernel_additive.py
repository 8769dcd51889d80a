"""The kernel additive model as a method: its bandwidths, df and errors."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints
from modelling.core.catchment import Catchment, Samples
from modelling.core.dates import decimal_years
from modelling.core.fit import Fit, missed_df
from modelling.core.folds import station_folds
from modelling.core.prediction import Prediction
from modelling.core.scale import Scale
from modelling.core.wild_values import FULL_WEIGHT, HELD_BACK, wild_value_warnings
from modelling.methods.data_checks import absent_terms, simplifications, unsupported_terms
from modelling.methods.kernels.backfitting import SEASON, SPACE, TERMS, TREND, Backfit, Cells, TermSmoother, backfit
from modelling.methods.kernels.pooled import PooledError, mean_square, pooled_notes, response, smoothing_for
from modelling.methods.method import FitInputs, Method
from modelling.numerics.kernel_weights import Places, SpatialKernel

# The thesis's choices: 15 km, 2 years, and a seasonal kernel of exp(cos(angle) / 0.17).
BANDWIDTHS = {SPACE: 15.0, TREND: 2.0, SEASON: np.sqrt(0.17) / (2 * np.pi)}
LOG_BANDWIDTH_BOUNDS = {TREND: (np.log(0.4), np.log(100.0)), SEASON: (np.log(0.03), np.log(1.0))}
ERROR_FOLDS = 5


@dataclass(frozen=True, eq=False)
class KernelAdditiveModel:
    catchment: Catchment
    scale: Scale
    terms: tuple[str, ...]
    simplified: tuple[str, ...]
    robust: bool = True

    @cached_property
    def kernel(self) -> SpatialKernel:
        return SpatialKernel(self.catchment, along_river=True)

    @cached_property
    def response(self) -> Floats:
        return response(self.catchment, self.scale, self.robust)

    def cells(self, keep: Bools) -> Cells:
        samples = self.catchment.samples
        years = decimal_years(samples.dates[keep])
        return Cells.gather(len(self.catchment.stations), samples.station[keep], years, self.response[keep])

    @cached_property
    def all_cells(self) -> Cells:
        return self.cells(np.ones(len(self.response), dtype=bool))

    def solve(self, cells: Cells, bandwidths: dict[str, float]) -> Backfit:
        smoothers = [TermSmoother(term, self.kernel, cells, bandwidths) for term in self.terms]
        return backfit(cells, smoothers, float(self.response.std()))

    def df(self, term: str, log_bandwidth: float) -> float:
        return TermSmoother(term, self.kernel, self.all_cells, {term: np.exp(log_bandwidth)}).df

    def bounds(self, term: str) -> tuple[float, float]:
        return self.kernel.log_bandwidths if term == SPACE else LOG_BANDWIDTH_BOUNDS[term]

    def bandwidth(self, term: str, df: float) -> float:
        return float(np.exp(smoothing_for(lambda smoothing: self.df(term, smoothing), df, self.bounds(term))))

    def at_stations(self, fit: Backfit, stations: Ints, dates: Dates) -> Floats:
        (places, place), (days, day) = np.unique(stations, return_inverse=True), np.unique(dates, return_inverse=True)
        return fit.at(Places.of_stations(self.catchment, places), decimal_years(days))[place, day]


class KernelAdditiveFit(Fit):
    def __init__(self, model: KernelAdditiveModel, pinned: dict[str, float] | None = None) -> None:
        self._model, self._pinned_df = model, pinned or {}
        self.catchment, self.scale = model.catchment, model.scale
        self._bandwidths = BANDWIDTHS | {term: model.bandwidth(term, df) for term, df in self._pinned_df.items()}
        self._backfit = model.solve(model.all_cells, self._bandwidths)
        self.converged = self._backfit.converged
        self.df = {smoother.term: smoother.df for smoother in self._backfit.partial_sums}
        stuck = () if self.converged else ("The fit did not converge. Its map may be wrong: try fewer df.",)
        wild = wild_value_warnings(model.catchment, HELD_BACK if model.robust else FULL_WEIGHT)
        self.warnings = (*stuck, *wild, *model.simplified, *missed_df(self.df, self._pinned_df))
        self.notes, self.simplifications = pooled_notes(model.catchment), model.simplified

    @cached_property
    def unseen_errors(self) -> Floats:
        model, samples = self._model, self.catchment.samples
        fold, unseen = station_folds(self.catchment, ERROR_FOLDS, seed=0), np.empty(len(samples))
        for number in np.unique(fold):
            out = fold == number
            refit = model.solve(model.cells(~out), self._bandwidths)
            unseen[out] = model.at_stations(refit, samples.station[out], samples.dates[out])
        return model.response - unseen

    @cached_property
    def _error(self) -> PooledError:
        model, samples = self._model, self.catchment.samples
        fitted = model.at_stations(self._backfit, samples.station, samples.dates)
        return PooledError(mean_square(self.unseen_errors), mean_square(model.response - fitted))

    @property
    def adjustable_terms(self) -> tuple[str, ...]:
        return tuple(term for term in self._model.terms if term in BANDWIDTHS)

    def df_range(self, term: str) -> tuple[float, float]:
        least, most = self._model.bounds(term)
        return self._model.df(term, most), self._model.df(term, least)

    def _pinned(self, df: dict[str, float]) -> Self:
        return type(self)(self._model, df)

    def on_grid(self, reaches: Ints, dates: Dates) -> Prediction:
        centre = self._backfit.at(Places.of_reaches(self.catchment, reaches), decimal_years(dates))
        return self._error.around(self.scale, centre)

    def at_stations(self, stations: Ints, dates: Dates, samples: Samples | None) -> Prediction:
        return self._error.around(self.scale, self._model.at_stations(self._backfit, stations, dates))

    def refitted_on(self, kept: Bools) -> Self:
        return type(self)(replace(self._model, catchment=self.catchment.with_samples(kept)), self._pinned_df)


def _fit(inputs: FitInputs) -> KernelAdditiveFit:
    """It has those of its terms that the additive model would have, and always the one in space."""
    catchment, settings = inputs.catchment, inputs.settings
    same_as = {term.replace(SPACE, "network"): term for term in TERMS}
    unsupported = {term: reason for term, reason in unsupported_terms(catchment).items() if term in same_as}
    absent = absent_terms(settings, unsupported) - {"network"}
    terms = tuple(term for other, term in same_as.items() if other not in absent)
    simplified = simplifications(settings, unsupported)
    return KernelAdditiveFit(KernelAdditiveModel(catchment, inputs.choose_scale(), terms, simplified, settings.robust))


KERNEL_ADDITIVE_MODEL = Method("kernel_additive", "Kernel additive model", KernelAdditiveFit, _fit)
