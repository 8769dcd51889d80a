"""Fitting the space-time additive model on a river network, and predicting from it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints, single_threaded
from modelling.core.catchment import Catchment, Samples
from modelling.core.dates import decimal_years
from modelling.core.errors import InputError
from modelling.core.fit import Fit, missed_df
from modelling.core.prediction import Prediction
from modelling.core.scale import AUTOMATIC, Scale
from modelling.core.wild_values import FULL_WEIGHT, wild_value_warnings
from modelling.methods.additive.estimation import Estimator
from modelling.methods.additive.predictor import Moments, Predictor
from modelling.methods.additive.scale_choice import choose_scale
from modelling.methods.data_checks import absent_terms, check_enough_data, simplifications, unsupported_terms
from modelling.methods.remarks import FEW_STATIONS, cautions, treatments
from modelling.methods.settings import ModelSettings
from modelling.methods.terms import build_design
from modelling.numerics.solvers.problem import Solution
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.posterior import varies_by_reach
from modelling.numerics.splines.rows import Rows
from modelling.numerics.splines.selection import Trial

LOWEST_DF = 0.1
FLAT = 0.5  # the map's standard deviation over the stations, as a part of that of their own levels
ALIKE = 0.5  # of the samples' scatter; stations that differ by less make a flat map rightly


class AdditiveModel(Fit):
    """The fitted model as far as predicting goes. `trial` has any df that were set by hand."""

    def __init__(
        self, predictor: Predictor, simplified: tuple[str, ...], pinned: dict[str, float] | None = None
    ) -> None:
        estimator, estimate = predictor.estimator, predictor.estimate
        self.predictor, self.simplifications, self.pinned_df = predictor, simplified, pinned or {}
        self.trial: Trial = predictor.trial_with(pinned) if pinned else estimate.trial
        self.catchment, self.settings = estimator.catchment, estimator.settings
        self.scale, self.converged = estimate.scale, estimate.converged
        self.df = estimator.design.df_by_term(self.trial.solution.df)
        self.warnings = (*_cautions(predictor), *simplified, *missed_df(self.df, self.pinned_df))
        self.notes = tuple(treatments(self.catchment, estimate.working, estimator.design))

    @classmethod
    def fitted_to(cls, catchment: Catchment, settings: ModelSettings) -> Self:
        with _estimating(catchment, settings) as estimator:
            is_automatic = settings.scale == AUTOMATIC
            rough = choose_scale(estimator) if is_automatic else estimator.rough(Scale.parse(settings.scale))
            predictor = Predictor(estimator, estimator.best_optimum(estimator.finish(rough)))
        return cls(predictor, simplifications(settings, unsupported_terms(catchment)))

    @property
    def adjustable_terms(self) -> tuple[str, ...]:
        return tuple(term for term in self.df if term in self.trial.regression.penalty.terms)

    def df_range(self, term: str) -> tuple[float, float]:
        return LOWEST_DF, self.predictor.highest_df(term)

    def _pinned(self, df: dict[str, float]) -> Self:
        return type(self)(self.predictor, self.simplifications, df)

    @cached_property
    def by_hand(self) -> float:
        """The variance that smoothing by hand adds to every estimate."""
        return self.predictor.mean_squared_shift(self.trial.solution)

    def _prediction(self, moments: Moments) -> Prediction:
        noise = self.predictor.noise
        error = noise * np.maximum(moments.variance, 0.0) + self.by_hand
        spread = np.sqrt(error + noise * (1 + moments.between_stations))
        return Prediction(self.scale, moments.centre, np.sqrt(error), spread)

    def centres_of(self, solution: Solution) -> Callable[[Ints, Dates], Floats]:
        return lambda reaches, dates: self.predictor.grid_centres(solution, reaches, decimal_years(dates))

    def on_grid(self, reaches: Ints, dates: Dates) -> Prediction:
        return self._prediction(self.predictor.on_grid(self.trial.solution, reaches, decimal_years(dates)))

    def at_stations(self, stations: Ints, dates: Dates, samples: Samples | None) -> Prediction:
        points = Points(self.catchment.stations.reach[stations], decimal_years(dates), samples)
        rows = Rows(self.predictor.estimator.design, points, stations)
        return self._prediction(self.predictor.at_stations(self.trial.solution, rows))

    def refitted_on(self, kept: Bools) -> Self:
        # The design stays, so that its bases span the dates and covariates of the stations left out.
        estimator = replace(self.predictor.estimator, catchment=self.catchment.with_samples(kept))
        estimate = estimator.finish(estimator.rough(self.scale, self.predictor.estimate.trial.log_lambdas))
        return type(self)(Predictor(estimator, estimate), (), self.pinned_df)


@contextmanager
def _estimating(catchment: Catchment, settings: ModelSettings) -> Iterator[Estimator]:
    check_enough_data(catchment)
    design = build_design(catchment, settings, absent_terms(settings, unsupported_terms(catchment)))
    try:
        yield Estimator(catchment, design, settings)
    except np.linalg.LinAlgError as error:
        raise InputError(
            "The model cannot be solved for these samples: they leave some of its terms undetermined. "
            "Leave out the interactions, or add samples."
        ) from error


@single_threaded
def automatic_scale(catchment: Catchment, settings: ModelSettings) -> Scale:
    """The scale that the additive model would choose, without the rest of its fit."""
    with _estimating(catchment, settings) as estimator:
        return choose_scale(estimator).scale


def _cautions(predictor: Predictor) -> list[str]:
    elsewhere = "There the estimate is the average of the sampled reaches, with all their variety in its interval."
    warnings = cautions(predictor.estimator.catchment, predictor.estimate.converged, elsewhere)
    if not predictor.estimator.settings.robust:  # a robust fit names what it held back in its notes
        warnings += wild_value_warnings(predictor.estimator.catchment, FULL_WEIGHT)
    if len(predictor.sampled_stations) >= FEW_STATIONS and _stations_ignore_the_river(predictor):
        warnings.append(
            "The stations differ widely, but not in a way that follows the river, so the map is much flatter than "
            "the samples and can miss high values. Check that each station is on the right stream."
        )
    return warnings


def _stations_ignore_the_river(predictor: Predictor) -> bool:
    """Whether the automatic fit gives most of the difference between stations to their own effects."""
    design, solution, stations = (
        predictor.estimator.design,
        predictor.estimate.trial.solution,
        predictor.sampled_stations,
    )
    if not (design.layout.has_network and design.layout.has_station_effects) or varies_by_reach(design):
        return False
    levels = solution.station_means[stations, 0]
    mapped = solution.reach_means[design.layout.station_reach[stations], 0]
    return bool(mapped.std() < FLAT * levels.std() and levels.std() > ALIKE * np.sqrt(predictor.noise))
