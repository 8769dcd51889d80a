"""The fit with automatic smoothing, over all of a river's regions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints
from modelling.core.catchment import Catchment
from modelling.core.dates import decimal_years, mid_month, month_of
from modelling.core.errors import InputError
from modelling.core.network.river import RiverNetwork
from modelling.core.scale import Scale
from modelling.core.wild_values import wild_values
from modelling.methods.data_checks import absent_terms, simplifications, unsupported_terms
from modelling.methods.fields import smoothing
from modelling.methods.fields.errors import Errors, errors_at
from modelling.methods.fields.estimation import estimate, first_variances
from modelling.methods.fields.places import Drainage
from modelling.methods.fields.region import Region, Solution
from modelling.methods.fields.regions import divide
from modelling.methods.fields.system import Smoothing, Survey
from modelling.methods.fields.terms import LEVEL, Terms
from modelling.methods.remarks import treatments
from modelling.methods.settings import ModelSettings
from modelling.methods.terms import check_identifiable
from modelling.numerics.working_response import WorkingResponse, first_response

Result = TypeVar("Result")
UNSOLVABLE = "The model cannot be solved for these samples. Leave out some terms, or choose the additive model."
NO_WEIGHT = 1e-4  # not quite zero, so that a sample's station and month keep their places in the equations


def set_aside(catchment: Catchment, settings: ModelSettings) -> Bools:
    """The probable slips. Drawing one in is not enough here, since the month's field would still spread it around."""
    return wild_values(catchment.samples) & settings.robust


def solved(work: Callable[..., Result], *arguments: object) -> Result:
    try:
        return work(*arguments)
    except np.linalg.LinAlgError as error:
        raise InputError(UNSOLVABLE) from error


@dataclass(frozen=True, eq=False)
class Automatic:
    """The fit with automatic smoothing, and its errors, which every fit with df set by hand shares."""

    catchment: Catchment
    scale: Scale
    settings: ModelSettings
    regions: list[Region]
    simplifications: tuple[str, ...] = ()
    _highest_df: dict[str, float] = field(default_factory=dict, init=False)
    _reach_errors: dict[int, Errors] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, catchment: Catchment, scale: Scale, settings: ModelSettings) -> Self:
        unsupported = unsupported_terms(catchment)
        terms, drainage = Terms.of(catchment, settings, absent_terms(settings, unsupported)), Drainage(catchment)
        if settings.extra_terms:
            rows = Survey(catchment, terms, drainage, np.arange(len(catchment.samples))).shared_rows()
            check_identifiable(terms.design, rows.T @ rows)
        regions: list[Region] = []
        weights = np.where(set_aside(catchment, settings), NO_WEIGHT, 1.0)
        for reaches, stations in divide(catchment):
            survey = Survey(catchment, terms, drainage, np.flatnonzero(np.isin(catchment.samples.station, stations)))
            working = first_response(survey.samples, scale, settings.robust)
            working = replace(working, frequency=working.frequency * weights[survey.rows])
            start = regions[-1].estimate.variances if regions else first_variances(survey, working)
            share = float(np.isin(catchment.stations.reach[stations], reaches).mean())
            regions.append(
                Region(survey, solved(estimate, survey, start, working, settings.robust, bool(regions)), reaches, share)
            )
        return cls(catchment, scale, settings, regions, simplifications(settings, unsupported))

    def changed(self, keep: Bools, network: RiverNetwork, hold_variances: bool) -> Self:
        """Fit again from where this fit ended. The terms stay, so that they span the samples that are left out."""
        is_same_river, regions = network is self.catchment.network, []
        whole = self.whole if is_same_river else replace(self.whole, network=network)
        drainage = self.regions[0].survey.drainage if is_same_river else Drainage(whole)
        is_kept = np.isin(np.arange(len(whole.samples)), self.rows[keep])
        for region in self.regions:
            kept, old = is_kept[region.survey.rows], region.estimate
            if not kept.any():
                raise InputError("A whole part of the river would be left without samples. Leave out less.")
            if not (kept.all() and is_same_river):
                survey = Survey(whole, region.survey.terms, drainage, region.survey.rows[kept])
                found = replace(old, working=old.working.select(kept))
                if not hold_variances:
                    found = solved(
                        estimate, survey, old.variances, found.working, self.settings.robust, region.share < 1
                    )
                region = replace(region, survey=survey, estimate=found)
            regions.append(region)
        return replace(self, catchment=replace(self.catchment.with_samples(keep), network=network), regions=regions)

    @property
    def whole(self) -> Catchment:
        """The catchment before any samples were left out. Its months are those of the model."""
        return self.regions[0].survey.catchment

    @property
    def terms(self) -> Terms:
        return self.regions[0].survey.terms

    @cached_property
    def rows(self) -> Ints:
        """Where the samples stand in the whole catchment."""
        return np.unique(np.concatenate([region.survey.rows for region in self.regions]))

    @cached_property
    def is_set_aside(self) -> Bools:
        return set_aside(self.whole, self.settings)[self.rows]

    @cached_property
    def homes(self) -> tuple[Ints, Ints]:
        """Each reach's region, and its position there."""
        region, position = np.empty((2, len(self.catchment.network)), dtype=np.intp)
        for number, one in enumerate(self.regions):
            region[one.reaches], position[one.reaches] = number, np.arange(len(one.reaches))
        return region, position

    def by_region(self, reaches: Ints) -> list[tuple[int, Ints, Ints]]:
        """Each region that has some of these reaches, where those stand among them, and where they stand in it."""
        region, position = (part[reaches] for part in self.homes)
        rows = {int(number): np.flatnonzero(region == number) for number in np.unique(region)}
        return [(number, some, position[some]) for number, some in rows.items()]

    @cached_property
    def chosen_smoothing(self) -> Smoothing:
        return smoothing.smoothing_by(self.regions, self.settings.criterion)

    @cached_property
    def solutions(self) -> list[Solution]:
        return (
            smoothing.solutions_at(self.regions, self.chosen_smoothing)
            if self.chosen_smoothing
            else [one.automatic for one in self.regions]
        )

    def month_numbers(self, dates: Dates) -> Ints:
        return (month_of(dates) - self.whole.months[0]).astype(np.intp)

    @cached_property
    def by_mid_month(self) -> Floats:
        """The shared terms' factors in time, which every part of every map needs."""
        return self.terms.by_date(decimal_years(mid_month(self.whole.months)))

    def centres(self, solutions: Sequence[Solution], reaches: Ints, dates: Dates) -> Floats:
        terms, months = self.terms, self.month_numbers(dates)
        is_mid_month = np.array_equal(dates, mid_month(month_of(dates)))
        by_date = self.by_mid_month[months] if is_mid_month else terms.by_date(decimal_years(dates))
        centre = np.empty((len(reaches), len(dates)))
        for number, rows, positions in self.by_region(reaches):
            region, solution = self.regions[number], solutions[number]
            centre[rows] = region.fields(solution, region.reach_links.select(positions))[:, months]
            centre[rows] += terms.by_reach(reaches[rows]) * solution.shared @ by_date.T
        return centre

    @cached_property
    def between_stations(self) -> Floats:
        """A monitored reach shows its station's own level. A new station there would lack that, and have its own."""
        variance = np.empty(len(self.catchment.network))
        for region in self.regions:
            variance[region.reaches] = (
                2 * region.estimate.variances.fields[LEVEL][-1] * region.reach_links.own.sum(axis=1)
            )
        return variance

    def highest_df(self, term: str) -> float:
        if term not in self._highest_df:
            self._highest_df[term] = smoothing.highest_df(self.regions, term)
        return self._highest_df[term]

    def reach_errors(self, number: int) -> Errors:
        if number not in self._reach_errors:
            self._reach_errors[number] = errors_at(self.regions[number], self.regions[number].reach_links)
        return self._reach_errors[number]

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """On the samples that count. Those that were set aside have a warning."""
        kept = ~self.is_set_aside
        return tuple(treatments(self.catchment.with_samples(kept), self.working.select(kept), self.terms.design))

    @cached_property
    def working(self) -> WorkingResponse:
        """Each sample as the region of its own station took it."""
        values, frequency = np.zeros((2, len(self.whole.samples)))
        for number, region in enumerate(self.regions):
            is_own = self.homes[0][self.whole.sample_reach[region.survey.rows]] == number
            rows, working = region.survey.rows[is_own], region.estimate.working
            values[rows], frequency[rows] = working.values[is_own], working.frequency[is_own]
        samples, rows = self.catchment.samples, self.rows
        observed = self.scale.forward(samples.values)
        return WorkingResponse(observed, samples.censoring, frequency[rows], values[rows], np.ones(len(rows)))
