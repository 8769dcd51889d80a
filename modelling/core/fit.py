"""What every fitted method offers, so that maps, validation and exports are written once."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from math import isfinite
from typing import Any, Self

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints, single_threaded
from modelling.core.catchment import Catchment, Samples
from modelling.core.dates import mid_month, month_of
from modelling.core.errors import InputError, listed
from modelling.core.periods import Periods
from modelling.core.prediction import Prediction
from modelling.core.scale import Scale


class Fit(ABC):
    """A method fitted to a catchment.

    `df` holds the degrees of freedom of each term. `warnings` says where the model was simplified or is in doubt, and
    `notes` how it treated the data.
    """

    catchment: Catchment
    scale: Scale
    df: Mapping[str, float]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    converged: bool = True

    @single_threaded
    def predict(self, *, reaches: Iterable[object] | None = None, dates: Iterable[Any] | None = None) -> Prediction:
        """A sample at a new station, as reaches × dates. By default: every reach, on the 15th of every month."""
        return self._on_grid(self._reaches(reaches), self._dates(dates))

    @single_threaded
    def predict_station(self, station_id: str, *, dates: Iterable[Any] | None = None) -> Prediction:
        """A further sample at one of the catchment's stations, for each date."""
        days = self._dates(dates)
        station = np.full(len(days), self.catchment.stations.position(station_id))
        return self._at_stations(station, days, None)

    @property
    def periods(self) -> Periods:
        """The steps of this method's map: months, unless it maps means over longer periods."""
        return Periods.covering("month", self.catchment.months)

    @single_threaded
    def predict_periods(self, *, reaches: Iterable[object] | None = None) -> Prediction:
        """What the map shows, as reaches × periods: a sample in mid-month or, for kriging, the period's mean."""
        return self._periods_on_reaches(self._reaches(reaches))

    @single_threaded
    def fitted(self) -> Prediction:
        """A repeat of each sample, in the samples' order."""
        samples = self.catchment.samples
        return self._at_stations(samples.station, samples.dates, samples)

    @single_threaded
    def with_df(self, df: Mapping[str, float]) -> Self:
        """Refit with these terms held at these df. The other terms keep their automatic smoothing."""
        for term, value in df.items():
            if term not in self._adjustable:
                raise InputError(
                    f"This fit has no df to set for {term!r}. It has: {listed(self._adjustable, 20) or 'none'}."
                )
            if not (isfinite(value) and value > 0):
                raise InputError(f"The df of {term} must be a number above zero, and {value} is not.")
        return self._pinned(dict(df))

    @single_threaded
    def df_ranges(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest df that `with_df` can give each term."""
        return {term: self._df_range(term) for term in self._adjustable}

    def _reaches(self, ids: Iterable[object] | None) -> Ints:
        network = self.catchment.network
        return np.arange(len(network)) if ids is None else network.positions([ids] if isinstance(ids, str) else ids)

    def _dates(self, dates: Iterable[Any] | None) -> Dates:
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
    def _adjustable(self) -> tuple[str, ...]:
        return ()

    def _df_range(self, term: str) -> tuple[float, float]:
        return self.df[term], self.df[term]

    def _pinned(self, df: dict[str, float]) -> Self:
        return self

    @property
    def _unseen_errors(self) -> Floats:
        """Each sample's error with its station left out, for methods that have no joint posterior."""
        raise NotImplementedError

    def _periods_on_reaches(self, reaches: Ints) -> Prediction:
        return self._on_grid(reaches, self.periods.middles)

    def _periods_at_station(self, station: int) -> Prediction:
        return self._at_stations(np.full(len(self.periods), station), self.periods.middles, None)

    @abstractmethod
    def _on_grid(self, reaches: Ints, dates: Dates) -> Prediction: ...

    @abstractmethod
    def _at_stations(self, stations: Ints, dates: Dates, samples: Samples | None) -> Prediction:
        """One prediction for each station and date. `samples`, where given, carries their covariates."""

    @abstractmethod
    def _refitted(self, kept: Bools) -> Self:
        """The same method, with any df or mixture set by hand, on some of the samples."""

    def _left_out(self, held_out: Bools) -> Prediction:
        """Fit again without the marked samples, which are whole stations, and predict them."""
        unseen = self.catchment.samples.select(held_out)
        return self._refitted(~held_out)._at_stations(unseen.station, unseen.dates, unseen)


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
