"""Predicting from the monthly field model, with its automatic smoothing or with df set by hand."""

from functools import cached_property
from typing import Self

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints
from modelling.core.catchment import Samples
from modelling.core.dates import decimal_years
from modelling.core.fit import Fit, missed_df
from modelling.core.prediction import Prediction
from modelling.core.wild_values import FULL_WEIGHT, SET_ASIDE, wild_value_warnings
from modelling.methods.fields import smoothing
from modelling.methods.fields.automatic import Automatic, solved
from modelling.methods.fields.errors import errors_at
from modelling.methods.remarks import cautions, extrapolations
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.design import STATION

LOWEST_DF = 0.1


class FieldModel(Fit):
    """The fitted model as far as predicting goes.

    As in the additive model, a fit with df set by hand keeps the automatic fit's variances, and adds to them the mean
    squared distance that it has moved.
    """

    def __init__(self, automatic: Automatic, pinned: dict[str, float] | None = None) -> None:
        self.automatic, self.pinned_df, regions = automatic, pinned or {}, automatic.regions
        self.catchment, self.scale, self.settings = automatic.catchment, automatic.scale, automatic.settings
        self.solutions = (
            solved(smoothing.solutions_with_df, regions, pinned, automatic.chosen_smoothing)
            if pinned
            else automatic.solutions
        )
        terms = automatic.terms
        absent = {*([] if terms.has_network else terms.lasting), *([] if terms.has_station_effects else [STATION])}
        df = smoothing.total_df(regions, [solution.df for solution in self.solutions])
        self.df = {term: value for term, value in df.items() if term not in absent}
        self.converged = all(region.estimate.converged for region in regions)
        self.simplifications = automatic.simplifications
        doubts = cautions(
            self.catchment, self.converged, "There the estimate rests on the nearest sampled basins alone."
        )
        doubts += extrapolations(self.catchment, terms.design)
        doubts += wild_value_warnings(self.catchment, SET_ASIDE if self.settings.robust else FULL_WEIGHT)
        self.warnings = (*doubts, *self.simplifications, *missed_df(self.df, self.pinned_df))
        self.notes = automatic.notes
        if len(regions) > 1:
            self.notes += (f"The river has so many stations that it was fitted in {len(regions)} overlapping regions.",)

    @property
    def adjustable_terms(self) -> tuple[str, ...]:
        design = self.automatic.terms.design
        return tuple(term for term in self.df if term not in design.shared_terms[design.penalty.unpenalised])

    def df_range(self, term: str) -> tuple[float, float]:
        return LOWEST_DF, self.automatic.highest_df(term)

    def _pinned(self, df: dict[str, float]) -> Self:
        return type(self)(self.automatic, df)

    @cached_property
    def by_hand(self) -> float:
        """The variance that smoothing by hand adds to every estimate."""
        if not self.pinned_df:
            return 0.0
        reaches, dates = np.unique(self.catchment.sample_reach), self.periods.middles
        moved, automatic = (
            self.automatic.centres(one, reaches, dates) for one in (self.solutions, self.automatic.solutions)
        )
        return float(np.mean((moved - automatic) ** 2))

    def _prediction(self, centre: Floats, variance: Floats, noise: Floats) -> Prediction:
        return Prediction(
            self.scale, centre, np.sqrt(variance + self.by_hand), np.sqrt(variance + self.by_hand + noise)
        )

    def on_grid(self, reaches: Ints, dates: Dates) -> Prediction:
        months, (variance, noise) = self.automatic.month_numbers(dates), np.empty((2, len(reaches), len(dates)))
        for number, rows, positions in self.automatic.by_region(reaches):
            errors, amplitude = (
                self.automatic.reach_errors(number),
                self.automatic.regions[number].estimate.variances.amplitude,
            )
            variance[rows], noise[rows] = (
                errors.variance[positions][:, months],
                np.outer(errors.noise[positions], amplitude[months]),
            )
        noise += self.automatic.between_stations[reaches, None]
        return self._prediction(self.automatic.centres(self.solutions, reaches, dates), variance, noise)

    def at_stations(self, stations: Ints, dates: Dates, samples: Samples | None) -> Prediction:
        points = Points(self.catchment.stations.reach[stations], decimal_years(dates), samples)
        centre, variance, noise = np.empty((3, len(stations)))
        for number, rows, _ in self.automatic.by_region(points.reach):
            region, solution = self.automatic.regions[number], self.solutions[number]
            distinct, place = np.unique(stations[rows], return_inverse=True)
            links, months = region.station_links(distinct), self.automatic.month_numbers(dates[rows])
            errors, shared = errors_at(region, links), self.automatic.terms.design.rows(points.select(rows))[1]
            centre[rows] = region.fields(solution, links)[place, months] + shared @ solution.shared
            variance[rows] = errors.variance[place, months]
            noise[rows] = errors.noise[place] * region.estimate.variances.amplitude[months]
        return self._prediction(centre, variance, noise)

    def refitted_on(self, kept: Bools) -> Self:
        return type(self)(self.automatic.changed(kept, self.catchment.network, hold_variances=False), self.pinned_df)
