"""Kriged period means as a method of equal rank with the smoothers."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints, chunks, single_threaded
from modelling.core.catchment import Samples
from modelling.core.dates import month_of
from modelling.core.errors import InputError, counted, listed
from modelling.core.fit import Fit
from modelling.core.periods import Periods
from modelling.core.prediction import Prediction
from modelling.core.wild_values import FULL_WEIGHT, HELD_BACK, wild_value_warnings
from modelling.methods.data_checks import substitution_note
from modelling.methods.kriging.analysis import FEWEST_STATIONS, Analysis, PeriodData
from modelling.methods.kriging.settings import KrigingSettings
from modelling.methods.method import FitInputs, Method
from modelling.numerics.geostatistics.covariance import Euclidean, Nugget, TailUp, variance
from modelling.numerics.geostatistics.model import PAIRS_AT_ONCE, check_size
from modelling.numerics.geostatistics.sites import Sites

MIXTURE = "mixture"


class KrigingFit(Fit):
    """`mixture` is the tail-up covariance's share, and `covariance` the mixed one, with ranges in km."""

    maps_means = True

    def __init__(self, analysis: Analysis, mixture: float | None = None) -> None:
        self.analysis, self.data, self._set_mixture = analysis, analysis.data, mixture
        self.catchment, self.scale, self.settings = self.data.catchment, self.data.scale, analysis.settings
        self.mixture = analysis.automatic_mixture if mixture is None else mixture
        self.covariance = analysis.ends.mixed(self.mixture)
        self._predictor = analysis.predictor(self.covariance)
        self.converged = self.data.believed.converged
        self.warnings, self.notes = tuple(_cautions(self.data)), tuple(_treatments(self.data))
        self.df = {"space": self._mean_trace()}

    def _mean_trace(self) -> float:
        links = self._predictor.at_stations
        weights = (
            self._predictor.weights(survey, links.select(survey.sites, survey.sites))
            for survey in self.data.surveys.values()
        )
        return float(np.mean([np.trace(matrix) for matrix in weights]))

    @single_threaded
    def with_mixture(self, mixture: float) -> Self:
        """Krige again with this share, from 0 to 1, of tail-up covariance."""
        if not 0 <= mixture <= 1:
            raise InputError(f"A mixture lies between 0 and 1, and {mixture} does not.")
        refit = type(self)(self.analysis, float(mixture))
        refit.specification = self.specification
        return refit

    @property
    def sliders(self) -> dict[str, float]:
        return {MIXTURE: self.mixture}

    def slider_ranges(self) -> dict[str, tuple[float, float]]:
        return {MIXTURE: (0.0, 1.0)}

    def with_sliders(self, values: Mapping[str, float]) -> Self:
        self.with_df({term: df for term, df in values.items() if term != MIXTURE})  # which refuses any other name
        return self.with_mixture(values[MIXTURE]) if values else self

    @property
    def periods(self) -> Periods:
        return self.data.periods

    def _kriged(self, targets: Sites) -> Prediction:
        """The period's mean at a new station, as targets × periods."""
        centre, total = np.full((2, len(targets), len(self.periods)), np.nan)
        for part in chunks(len(targets), max(PAIRS_AT_ONCE // len(self.catchment.stations), 1)):
            links = self._predictor.links(targets.select(part))
            for period, survey in self.data.surveys.items():
                centre[part, period], total[part, period] = self._predictor.predict(
                    survey, links.select(np.s_[:], survey.sites)
                )
        nugget = variance(part for part in self._predictor.believed if isinstance(part, Nugget))
        return Prediction(
            self.scale, centre, np.sqrt(np.maximum(total - nugget, 0.0)), np.sqrt(np.maximum(total, 1e-12))
        )

    @cached_property
    def by_station(self) -> Prediction:
        return self._kriged(self.data.sites[0])

    def periods_on_reaches(self, reaches: Ints) -> Prediction:
        return self._kriged(self.data.sites[1].select(reaches))

    def periods_at_station(self, station: int) -> Prediction:
        return self.by_station.select(station)

    def _as_samples(self, means: Prediction, place: Ints, dates: Dates) -> Prediction:
        """One sample: its period's mean times the usual season, with the scatter of samples."""
        period, data = self.periods.containing(dates), self.data.means
        season = np.where(period >= 0, data.season[month_of(dates).astype(np.intp) % 12], np.nan)
        stretch: Floats = season**self.scale.power
        spread = np.sqrt((stretch * means.spread[place, period]) ** 2 + data.scatter)
        centre = self.scale.centre_with_mean(means.mean[place, period] * season, spread)
        return Prediction(self.scale, centre, stretch * means.error[place, period], spread)

    def on_grid(self, reaches: Ints, dates: Dates) -> Prediction:
        return self._as_samples(self.periods_on_reaches(reaches), np.arange(len(reaches))[:, None], dates)

    def at_stations(self, stations: Ints, dates: Dates, samples: Samples | None) -> Prediction:
        return self._as_samples(self.by_station, stations, dates)

    @cached_property
    def unseen_errors(self) -> Floats:
        return self.scale.forward(self.data.as_fitted.samples.substituted) - self.predict_unseen(folds=5).centre

    def refitted_on(self, kept: Bools) -> Self:
        data = replace(self.data, catchment=self.catchment.with_samples(kept))
        return type(self)(Analysis(data, self.settings), self._set_mixture)


def _fit(inputs: FitInputs) -> KrigingFit:
    catchment, settings = inputs.catchment, replace(inputs.options, scale=inputs.settings.scale)
    check_size(len(catchment.stations))
    parts = (TailUp(settings.tail_up), Euclidean(settings.euclidean), Nugget())
    periods = Periods.covering(settings.period, catchment.months)
    data = PeriodData(catchment, periods, inputs.choose_scale(), parts, inputs.settings.robust)
    return KrigingFit(Analysis(data, settings))


PERIOD_KRIGING = Method("kriging", "Kriging", KrigingFit, _fit, options_class=KrigingSettings, tuned_by=MIXTURE)


def _cautions(data: PeriodData) -> list[str]:
    warnings, network = (
        list(wild_value_warnings(data.catchment, HELD_BACK if data.robust else FULL_WEIGHT)),
        data.catchment.network,
    )
    if not data.believed.converged:
        warnings.append("The estimate of the covariance did not converge. The map and its intervals may be wrong.")
    used = np.unique(np.concatenate([survey.sites for survey in data.surveys.values()]))
    empty = np.setdiff1d(network.basin, network.basin[data.catchment.stations.reach[used]])
    if len(empty):
        warnings.append(f"No station in {counted(len(empty), 'basin')}. There only straight-line neighbours count.")
    return warnings


def _treatments(data: PeriodData) -> list[str]:
    kind, notes = data.periods.kind, []
    skipped = [label for period, label in enumerate(data.periods.labels) if period not in data.surveys]
    if skipped:
        notes.append(f"No map for {listed(skipped)}: a {kind} needs {FEWEST_STATIONS} stations whose samples cover it.")
    partial = int(data.means.missing_a_season.sum())
    if partial:
        notes.append(
            f"Left out {counted(partial, f'station {kind}')} whose samples all fall in one half of the {kind}."
        )
    return notes + substitution_note(data.catchment)
