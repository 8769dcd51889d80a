"""The space-time additive model on a river network."""

import calendar
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from modelling.core.arrays import Bools, Dates, Ints, single_threaded
from modelling.core.catchment import MEASURED, Catchment, Samples
from modelling.core.dates import decimal_years, month_of
from modelling.core.errors import InputError, counted, listed
from modelling.core.fit import Fit, missed_df
from modelling.core.prediction import Prediction
from modelling.core.scale import AUTOMATIC, Scale
from modelling.methods.additive.estimation import Estimator
from modelling.methods.additive.predictor import Moments, Predictor
from modelling.methods.additive.scale_choice import choose_scale
from modelling.methods.additive.settings import ModelSettings
from modelling.methods.additive.terms import (
    absent_terms,
    build_design,
    check_enough_data,
    check_scale,
    simplifications,
    unsupported_terms,
)
from modelling.methods.additive.working import MOST_PER_STATION_MONTH
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.posterior import varies_by_reach
from modelling.numerics.splines.rows import Rows
from modelling.numerics.splines.selection import Trial

FEW_STATIONS = 10
UNSEEN_MONTHS = 2  # of the calendar; the season bridges a gap this short
LOWEST_DF = 0.1
FLAT = 0.5  # the map's standard deviation over the stations, as a part of that of their own levels
ALIKE = 0.5  # of the samples' scatter; stations that differ by less make a flat map rightly


class AdditiveFit(Fit):
    """The fitted additive model. `fit_additive` makes one."""

    def __init__(
        self, predictor: Predictor, simplified: tuple[str, ...], pinned: dict[str, float] | None = None
    ) -> None:
        estimator, estimate = predictor.estimator, predictor.estimate
        self._predictor, self._simplified, self._pinned_df = predictor, simplified, pinned or {}
        self._trial: Trial = predictor.trial_with(pinned) if pinned else estimate.trial
        self.catchment, self.settings = estimator.catchment, estimator.settings
        self.scale, self.converged = estimate.scale, estimate.converged
        self.df = estimator.design.df_by_term(self._trial.solution.df)
        self.warnings = (*_cautions(predictor), *simplified, *missed_df(self.df, self._pinned_df))
        self.notes = tuple(_treatments(predictor))

    @cached_property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        """Estimate and standard error, on the model's scale, of each linear term's slope and each factor's level."""
        from modelling.methods.additive.inference.coefficients import coefficient_errors  # it builds on this module

        found = coefficient_errors(self)
        return dict(zip(found.names, zip(found.estimates.tolist(), found.errors.tolist(), strict=True), strict=True))

    @property
    def _adjustable(self) -> tuple[str, ...]:
        return tuple(term for term in self.df if term in self._trial.regression.penalty.terms)

    def _df_range(self, term: str) -> tuple[float, float]:
        return LOWEST_DF, self._predictor.highest_df(term)

    def _pinned(self, df: dict[str, float]) -> Self:
        return type(self)(self._predictor, self._simplified, df)

    @cached_property
    def _by_hand(self) -> float:
        """The variance that smoothing by hand adds to every estimate."""
        return self._predictor.mean_squared_shift(self._trial.solution)

    def _prediction(self, moments: Moments) -> Prediction:
        noise = self._predictor.noise
        error = noise * np.maximum(moments.variance, 0.0) + self._by_hand
        spread = np.sqrt(error + noise * (1 + moments.between_stations))
        return Prediction(self.scale, moments.centre, np.sqrt(error), spread)

    def _on_grid(self, reaches: Ints, dates: Dates) -> Prediction:
        return self._prediction(self._predictor.on_grid(self._trial.solution, reaches, decimal_years(dates)))

    def _at_stations(self, stations: Ints, dates: Dates, samples: Samples | None) -> Prediction:
        points = Points(self.catchment.stations.reach[stations], decimal_years(dates), samples)
        rows = Rows(self._predictor.estimator.design, points, stations)
        return self._prediction(self._predictor.at_stations(self._trial.solution, rows))

    def _refitted(self, kept: Bools) -> Self:
        # The design stays, so that its bases span the dates and covariates of the stations left out.
        estimator = replace(self._predictor.estimator, catchment=self.catchment.with_samples(kept))
        estimate = estimator.finish(estimator.rough(self.scale, self._predictor.estimate.trial.log_lambdas))
        return type(self)(Predictor(estimator, estimate), (), self._pinned_df)


@single_threaded
def fit_additive(catchment: Catchment, settings: ModelSettings | None = None) -> AdditiveFit:
    """Fit the model of O'Donnell et al. (2014), equation 3, with station effects, choosing scale and smoothing.

    A term that the data cannot support is left out, and the fit's `warnings` say why.
    """
    settings = settings or ModelSettings()
    check_enough_data(catchment)
    unsupported = unsupported_terms(catchment)
    estimator = Estimator(catchment, build_design(catchment, settings, absent_terms(settings, unsupported)), settings)
    try:
        is_automatic = settings.scale == AUTOMATIC
        rough = choose_scale(estimator) if is_automatic else estimator.rough(Scale.parse(settings.scale))
        predictor = Predictor(estimator, estimator.finish(rough))
    except np.linalg.LinAlgError as error:
        raise InputError(
            "The model cannot be solved for these samples: they leave some of its terms undetermined. "
            "Leave out the interactions, or add samples."
        ) from error
    return AdditiveFit(predictor, simplifications(settings, unsupported))


def scale_for(catchment: Catchment, settings: ModelSettings) -> Scale:
    """The scale that the settings name or, for "auto", the one that the additive model chooses."""
    scale = fit_additive(catchment, settings).scale if settings.scale == AUTOMATIC else Scale.parse(settings.scale)
    check_scale(catchment, scale)
    return scale


def _cautions(predictor: Predictor) -> list[str]:
    catchment, stations, warnings = predictor.estimator.catchment, len(predictor.sampled_stations), []
    if not predictor.estimate.converged:
        warnings.append(
            "The fit did not converge. Its map and intervals may be wrong: try fewer terms or another scale."
        )
    if stations < FEW_STATIONS:
        warnings.append(f"With only {stations} stations, intervals away from them may be too narrow.")
    unseen = np.setdiff1d(catchment.months.astype(int) % 12, month_of(catchment.samples.dates).astype(int) % 12)
    if len(unseen) > UNSEEN_MONTHS:
        names = listed((calendar.month_abbr[month + 1] for month in unseen), 12)
        warnings.append(f"No sample was ever taken in {names}. The maps of those months are guesses.")
    unsampled = predictor.in_unsampled_basin
    if unsampled.any():
        warnings.append(
            f"No samples in {counted(len(np.unique(catchment.network.basin[unsampled])), 'basin')} "
            f"({counted(int(unsampled.sum()), 'reach', 'reaches')}). There the estimate is the average of the sampled "
            "reaches, with all their variety in its interval."
        )
    if stations >= FEW_STATIONS and _stations_ignore_the_river(predictor):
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


def _treatments(predictor: Predictor) -> list[str]:
    catchment, working, notes = predictor.estimator.catchment, predictor.estimate.working, []
    samples, ids = catchment.samples, catchment.stations.ids
    censored = int((samples.censoring != MEASURED).sum())
    if censored:
        notes.append(f"{counted(censored, 'result')} beyond a laboratory limit entered the fit as censored.")
    if working.wild.any():
        worst = int(np.argmax(np.abs(working.observed - working.values) * working.wild))
        notes.append(
            f"{counted(int(working.wild.sum()), 'wild value')} stayed in the fit with limited influence. The wildest "
            f"is {samples.values[worst]:.4g} {catchment.determinand.unit} "
            f"at {ids[samples.station[worst]]} on {samples.dates[worst]}."
        )
    crowded = np.unique(samples.station[working.frequency < 1])
    if len(crowded):
        notes.append(
            f"A station's month counts as at most {MOST_PER_STATION_MONTH} samples, which lightens "
            f"{counted(len(crowded), 'station')}: {listed(ids[crowded])}."
        )
    for covariate in predictor.estimator.design.covariates.values():
        if not covariate.on_reaches:
            held = repr(covariate.levels[0]) if covariate.levels else f"its mean, {covariate.reference:.4g}"
            notes.append(f"'{covariate.column}' is known only for samples, so maps hold it at {held}.")
    return notes
