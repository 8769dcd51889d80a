"""What every fitted method offers, so that maps, validation and exports are written once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from math import isfinite
from typing import Any, Protocol, Self

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints, single_threaded
from modelling.core.catchment import Catchment, Samples
from modelling.core.dates import mid_month, month_of
from modelling.core.errors import InputError, listed
from modelling.core.folds import station_folds
from modelling.core.periods import Periods
from modelling.core.prediction import Prediction
from modelling.core.scale import Scale

FEWEST_STATIONS_TO_VALIDATE = 4


class Specification(Protocol):
    """What a fit knows of the `ModelSpec` that made it."""

    @property
    def label(self) -> str: ...

    def offering(self, capability: type["Fit"]) -> Self: ...

    def fit(self, catchment: Catchment) -> "Fit": ...


class Fit(ABC):
    """A method fitted to a catchment.

    `df` holds the degrees of freedom of each term. `warnings` says where the model was simplified or is in doubt, and
    `notes` how it treated the data.

    A new method sets `catchment`, `scale` and `df`, and writes `on_grid`, `at_stations` and `refitted_on`. Those and
    the other members that docs/library.md does not list are internal, and take positions in place of ids.
    """

    catchment: Catchment
    scale: Scale
    df: Mapping[str, float]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    converged: bool = True
    simplifications: tuple[str, ...] = ()  # those of the warnings that name a term left out for lack of data
    maps_means: bool = False  # whether the map shows each period's mean, and not one sample
    specification: Specification | None = None

    @single_threaded
    def predict(self, *, reaches: Iterable[object] | None = None, dates: Iterable[Any] | None = None) -> Prediction:
        """A sample at a new station, as reaches × dates. By default: every reach, on the 15th of every month."""
        return self.on_grid(self.reach_positions(reaches), self.checked_dates(dates))

    @single_threaded
    def predict_station(self, station_id: str, *, dates: Iterable[Any] | None = None) -> Prediction:
        """A further sample at one of the catchment's stations, for each date."""
        days = self.checked_dates(dates)
        station = np.full(len(days), self.catchment.stations.position(station_id))
        return self.at_stations(station, days, None)

    @property
    def periods(self) -> Periods:
        """The steps of this method's map: months, unless it maps means over longer periods."""
        return Periods.covering("month", self.catchment.months)

    @single_threaded
    def predict_periods(self, *, reaches: Iterable[object] | None = None) -> Prediction:
        """What the map shows, as reaches × periods: a sample in mid-month or, for kriging, the period's mean."""
        return self.periods_on_reaches(self.reach_positions(reaches))

    @single_threaded
    def fitted(self) -> Prediction:
        """A repeat of each sample, in the samples' order."""
        samples = self.catchment.samples
        return self.at_stations(samples.station, samples.dates, samples)

    @single_threaded
    def with_df(self, df: Mapping[str, float]) -> Self:
        """Refit with these terms held at these df. The other terms keep their automatic smoothing."""
        for term, value in df.items():
            if term not in self.adjustable_terms:
                raise InputError(
                    f"This fit has no df to set for {term!r}. It has: {listed(self.adjustable_terms, 20) or 'none'}."
                )
            if not (isfinite(value) and value > 0):
                raise InputError(f"The df of {term} must be a number above zero, and {value} is not.")
        refit = self._pinned(dict(df))
        refit.specification = self.specification
        return refit

    @single_threaded
    def df_ranges(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest df that `with_df` can give each term."""
        return {term: self.df_range(term) for term in self.adjustable_terms}

    @property
    def sliders(self) -> dict[str, float]:
        """Where each slider stands. A method that is tuned by something other than df overrides these three."""
        return dict(self.df)

    def slider_ranges(self) -> dict[str, tuple[float, float]]:
        return self.df_ranges()

    def with_sliders(self, values: Mapping[str, float]) -> Self:
        return self.with_df(values)

    def summary(self) -> dict[str, Any]:
        """What this method adds to summary.json."""
        return {}

    @single_threaded
    def predict_unseen(
        self, *, folds: int = 10, seed: int = 0, progress: Callable[[float], None] = lambda done: None
    ) -> Prediction:
        """Predict each sample from a fit without its station's fold."""
        samples, fewest = self.catchment.samples, FEWEST_STATIONS_TO_VALIDATE
        if folds < 2 or seed < 0:
            raise InputError(f"Validation needs 2 folds or more and a seed of 0 or more, not {folds} and {seed}.")
        if len(np.unique(samples.station)) < fewest:
            raise InputError(f"Too little data to leave stations out: it takes at least {fewest} with samples.")
        fold = station_folds(self.catchment, folds, seed)
        centre, error, spread = np.empty((3, len(samples)))
        for number in np.unique(fold):
            progress(number / (fold.max() + 1))
            held_out = fold == number
            unseen = self.predict_left_out(held_out)
            centre[held_out], error[held_out], spread[held_out] = unseen.centre, unseen.error, unseen.spread
        return Prediction(self.scale, centre, error, spread)

    def reach_positions(self, ids: Iterable[object] | None) -> Ints:
        network = self.catchment.network
        return np.arange(len(network)) if ids is None else network.positions([ids] if isinstance(ids, str) else ids)

    def checked_dates(self, dates: Iterable[Any] | None) -> Dates:
        months = self.catchment.months
        if dates is None:
            return mid_month(months)
        try:
            days = np.array([dates] if isinstance(dates, str) else list(dates), dtype="datetime64[D]")
        except (TypeError, ValueError) as error:
            raise InputError(f"The dates cannot be read ({error}). Write them as YYYY-MM-DD.") from error
        outside = ~((month_of(days) >= months[0]) & (month_of(days) <= months[-1]))
        if outside.any():
            raise InputError(
                f"{days[outside][0]} lies outside the record, and the model does not forecast. "
                f"Choose dates from {months[0]} to {months[-1]}."
            )
        return days

    @property
    def adjustable_terms(self) -> tuple[str, ...]:
        return ()

    def df_range(self, term: str) -> tuple[float, float]:
        return self.df[term], self.df[term]

    def _pinned(self, df: dict[str, float]) -> Self:
        """A method that has `adjustable_terms` refits here."""
        return self

    @cached_property
    def unseen_errors(self) -> Floats:
        """Each sample's error on the model's scale, with its station left out."""
        return self.scale.forward(self.catchment.samples.substituted) - self.predict_unseen(folds=5).centre

    def periods_on_reaches(self, reaches: Ints) -> Prediction:
        return self.on_grid(reaches, self.periods.middles)

    def periods_at_station(self, station: int) -> Prediction:
        return self.at_stations(np.full(len(self.periods), station), self.periods.middles, None)

    @abstractmethod
    def on_grid(self, reaches: Ints, dates: Dates) -> Prediction:
        """A sample at a new station, as reaches × dates."""

    @abstractmethod
    def at_stations(self, stations: Ints, dates: Dates, samples: Samples | None) -> Prediction:
        """One prediction for each station and date. `samples`, where given, carries their covariates."""

    @abstractmethod
    def refitted_on(self, kept: Bools) -> Self:
        """The same method, with any df or mixture set by hand, on some of the samples."""

    def predict_left_out(self, held_out: Bools) -> Prediction:
        """Fit again without the marked samples, which are whole stations, and predict them."""
        unseen = self.catchment.samples.select(held_out)
        return self.refitted_on(~held_out).at_stations(unseen.station, unseen.dates, unseen)


def term_label(term: str) -> str:
    """A term's name for people.

    >>> term_label("network_trend"), term_label("linear(water_temperature)")
    ('network × trend', 'linear(water_temperature)')
    """
    return term if "(" in term else term.replace("_", " × ")


def missed_df(achieved: Mapping[str, float], wanted: Mapping[str, float]) -> tuple[str, ...]:
    """A warning for each df that the data cannot give."""
    return tuple(
        f"The {term_label(term)} term cannot have {value:g} df with these data. It has {achieved[term]:.1f}."
        for term, value in wanted.items()
        if abs(achieved[term] - value) > max(0.1, 0.005 * value)
    )
