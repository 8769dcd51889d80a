"""The monthly field model as a method, with its capabilities."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from scipy.spatial import KDTree

from modelling.core.arrays import Bools, Dates, Floats, Ints, chunks, covariance_root
from modelling.core.dates import mid_month
from modelling.core.network.river import RiverNetwork
from modelling.core.periods import Periods
from modelling.core.scale import AUTOMATIC
from modelling.methods.capabilities import (
    JointDraws,
    LinkedErrors,
    PeriodErrors,
    Refits,
    Slopes,
    SmoothingRange,
    TermShares,
)
from modelling.methods.data_checks import check_enough_is_left, unsupported_terms
from modelling.methods.fields import checks, effects, smoothing
from modelling.methods.fields.automatic import Automatic, set_aside
from modelling.methods.fields.errors import level_covariances, level_variances
from modelling.methods.fields.model import FieldModel
from modelling.methods.fields.terms import MONTH
from modelling.methods.method import FitInputs, Method
from modelling.methods.remarks import summary_of
from modelling.methods.term_results import ResidualChecks, Shapes
from modelling.methods.trial_means import TrialMeans
from modelling.numerics.draws import mirrored_normals
from modelling.numerics.separable import ResidualCorrelation
from modelling.numerics.splines.design import row_products

REACHES_AT_ONCE = 2000


class FieldFit(FieldModel, JointDraws, LinkedErrors, Slopes, Refits, SmoothingRange, TermShares):
    @cached_property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        """Estimate and standard error of each slope and factor level. Regions count by how well they know each."""
        plain, regions = list(self.automatic.terms.design.plain_coefficients()), self.automatic.regions
        if not plain:
            return {}
        columns = [column for _, column, _ in plain]
        precision = np.array([one.share / np.sum(one.posterior().root[:, columns] ** 2, axis=0) for one in regions])
        shown, automatic = (
            np.average([one.shared[columns] for one in solutions], axis=0, weights=precision)
            for solutions in (self.solutions, self.automatic.solutions)
        )
        errors = np.sqrt(1 / precision.sum(axis=0) + (shown - automatic) ** 2)
        return {name: (float(shown[i] / unit), float(errors[i] / unit)) for i, (name, _, unit) in enumerate(plain)}

    def summary(self) -> dict[str, Any]:
        return summary_of(self.settings, self.coefficients)

    def functions_in(self, months: Dates) -> Floats:
        return self.automatic.terms.functions[self.automatic.month_numbers(months)]

    def split_errors(self, reaches: Ints, months: Dates) -> tuple[Floats, Floats]:
        """The covariance of the errors that last, and as reaches × months the variance of those new in each month."""
        functions = self.functions_in(months)
        lasting = np.empty((len(reaches), functions.shape[1], functions.shape[1]))
        variance = np.empty((len(reaches), len(months)))
        for number, rows, positions in self.automatic.by_region(reaches):
            errors = self.automatic.reach_errors(number)
            lasting[rows], variance[rows] = (
                errors.lasting[positions],
                errors.variance[positions][:, self.automatic.month_numbers(months)],
            )
        passing = np.maximum(variance - lasting.reshape(len(reaches), -1) @ row_products(functions, functions).T, 0)
        lasting[:, 0, 0] += self.by_hand
        return lasting, passing

    def joint_draws(self, months: Ints) -> Callable[[Ints], Floats]:
        wanted, rng = self.catchment.months[months], np.random.default_rng(0)
        functions = self.functions_in(wanted).astype(np.float32)
        for_lasting = mirrored_normals(rng, functions.shape[1]).T.astype(np.float32)
        for_months = mirrored_normals(rng, len(self.catchment.months))[:, months].T.astype(np.float32, order="C")

        def draws(reaches: Ints) -> Floats:
            prediction, (lasting, passing) = (
                self.on_grid(reaches, mid_month(wanted)),
                self.split_errors(reaches, wanted),
            )
            between = self.automatic.between_stations[reaches]
            lasting[:, 0, 0] += between
            deviation = np.sqrt(passing + prediction.spread**2 - prediction.error**2 - between[:, None])
            found = functions @ (covariance_root(lasting).astype(np.float32) @ for_lasting)
            found += deviation[..., None].astype(np.float32) * for_months
            found += prediction.centre[..., None].astype(np.float32)
            return found.mT

        return draws

    def period_errors(self) -> PeriodErrors:
        return _PeriodErrors(self)

    def level_covariances(self, reaches: Ints, candidates: Ints, months: Dates) -> tuple[Floats, Floats, float]:
        covariance, variance = np.zeros((len(reaches), len(candidates))), np.empty(len(reaches))
        for number, rows, positions in self.automatic.by_region(reaches):
            region, here = self.automatic.regions[number], np.flatnonzero(np.isin(candidates, rows))
            links = region.reach_links.select(positions)
            covariance[rows[:, None], here] = level_covariances(region, links, np.searchsorted(rows, candidates[here]))
            variance[rows] = level_variances(region, links)
        prediction = self.on_grid(reaches[candidates], mid_month(months))
        passing = self.split_errors(reaches[candidates], months)[1] + prediction.spread**2 - prediction.error**2
        return covariance, variance, float(passing.mean()) / len(months)

    def slope_errors(
        self, months: Dates, to_slopes: Floats, rng: np.random.Generator, draws: int, progress: Callable[[float], None]
    ) -> Callable[[slice], Floats]:
        """Reaches that have the same nearest station err together, and the others independently.

        A district's own wet and dry months are on the map, but they are no trend, so they count as errors here.
        """
        network, years = self.catchment.network, len(months) // 12
        functions = to_slopes @ self.functions_in(months).reshape(years, 12, -1).mean(axis=1)
        monitored, local_weather = np.unique(self.catchment.sample_reach), np.empty(len(network))
        for region in self.automatic.regions:
            shared_by_all = region.estimate.variances.fields[MONTH][-1]
            local_weather[region.reaches] = region.reach_links.variances[MONTH] - shared_by_all
        nearest = KDTree(network.midpoints[monitored]).query(network.midpoints)[1]
        for_lasting, for_years = (
            rng.normal(size=(len(monitored), count, draws)) for count in (functions.shape[1], years)
        )

        def errors(part: slice) -> Floats:
            progress(part.start / len(network))
            lasting, passing = self.split_errors(np.arange(len(network))[part], months)
            passing += local_weather[part, None]
            yearly = np.sqrt(passing.reshape(len(passing), years, 12).sum(axis=2)) / 12
            of_years = to_slopes @ (yearly[:, :, None] * for_years[nearest[part]])
            return functions @ covariance_root(lasting) @ for_lasting[nearest[part]] + of_years

        return errors

    def refitted_with(self, keep: Bools, network: RiverNetwork) -> Self:
        """Leaving samples out keeps the variances. With other flows, or too few samples for a term, they change too."""
        catchment = replace(self.catchment.with_samples(keep), network=network)
        check_enough_is_left(catchment)
        if unsupported_terms(catchment).keys() - unsupported_terms(self.catchment).keys():
            afresh = type(self)(Automatic.of(catchment, self.scale, self.settings))
            return afresh.with_df({term: df for term, df in self.pinned_df.items() if term in afresh.df})
        return type(self)(self.automatic.changed(keep, network, network is self.catchment.network), self.pinned_df)

    def maps_without_station(self, periods: Periods) -> Callable[[int | None], tuple[Floats, float]]:
        """Only the doubt in the reaches' levels is worked out again, since that is what a station's record settles."""
        means, network = TrialMeans(self, periods), self.catchment.network

        def level_variance(automatic: Automatic) -> float:
            by_region = (
                network.length_km[one.reaches] @ level_variances(one, one.reach_links) for one in automatic.regions
            )
            return float(sum(by_region) / network.length_km.sum())

        rest = np.average(np.mean(self.predict().error ** 2, axis=1), weights=network.length_km) - level_variance(
            self.automatic
        )

        def without(station: int | None) -> tuple[Floats, float]:
            lesser = self.automatic.changed(self.catchment.samples.station != station, network, hold_variances=True)
            return means.of(partial(lesser.centres, lesser.solutions)), max(rest, 0.0) + level_variance(lesser)

        return without

    def _smoothing_at(self, log_scales: Mapping[str, float]) -> dict[str, float]:
        chosen = self.automatic.chosen_smoothing
        return {term: chosen.get(term, 0.0) + log_scales.get(term, 0.0) for term in self.df if term != MONTH}

    def criterion_at(self, log_scales: Mapping[str, float]) -> float:
        return smoothing.criterion_at(self.automatic.regions, self._smoothing_at(log_scales), self.settings.criterion)

    def df_at(self, log_scales: Mapping[str, float]) -> Mapping[str, float]:
        return smoothing.df_at(self.automatic.regions, self._smoothing_at(log_scales))

    def centres_at(self, log_scales: Mapping[str, float]) -> Callable[[Ints, Dates], Floats]:
        return partial(
            self.automatic.centres, smoothing.solutions_at(self.automatic.regions, self._smoothing_at(log_scales))
        )

    def residual_correlation(self) -> ResidualCorrelation:
        return checks.correlogram(self.automatic).best_fit()

    def residual_checks(self, correlation: ResidualCorrelation) -> ResidualChecks:
        return checks.residual_checks(self.automatic, correlation)

    def criterion_profiles(self) -> dict[str, tuple[Floats, Floats]]:
        """The other criteria weigh residuals by the month's covariance, so only REML can compare values of that."""
        terms = (term for term in self.adjustable_terms if term != MONTH or self.settings.criterion == "reml")
        return {term: checks.criterion_profile(self.automatic, term) for term in terms}

    def shapes(self, correlation: ResidualCorrelation) -> Shapes:
        return effects.shapes(self.automatic, correlation, self.with_df({}).coefficients)

    def variation_shares(self) -> dict[str, float]:
        return effects.variation_shares(self.automatic, set(self.df))


@dataclass(frozen=True, eq=False)
class _PeriodErrors:
    fit: FieldFit

    def _covariance(self, one: Periods, other: Periods) -> Floats:
        """Of the errors in each pair of periods. Those of single months count only where the two are the same."""
        first, second = (self.fit.functions_in(periods.months).mean(axis=1) for periods in (one, other))
        reaches, is_same = np.arange(len(self.fit.catchment.network)), one.starts == other.starts
        covariance = np.empty((len(reaches), len(one)))
        for part in chunks(len(reaches), REACHES_AT_ONCE):
            lasting, passing = self.fit.split_errors(reaches[part], one.months.ravel())
            covariance[part] = lasting.reshape(len(lasting), -1) @ row_products(first, second).T
            covariance[part] += is_same * passing.reshape(len(lasting), len(one), -1).mean(axis=2) / one.length
        return covariance

    def deviation(self, periods: Periods) -> Floats:
        return np.sqrt(self._covariance(periods, periods))

    def correlation(self, one: Periods, other: Periods) -> Floats:
        return (self._covariance(one, other) - self.fit.by_hand) / (self.deviation(one) * self.deviation(other))


def _fit(inputs: FitInputs) -> FieldFit:
    catchment, settings = inputs.catchment, inputs.settings
    is_set_aside = set_aside(catchment, settings)
    is_chosen_without = is_set_aside.any() and settings.scale == AUTOMATIC
    scale = inputs.choose_scale(catchment.with_samples(~is_set_aside) if is_chosen_without else catchment)
    return FieldFit(Automatic.of(catchment, scale, settings))


MONTHLY_FIELDS = Method("fields", "Monthly field model", FieldFit, _fit, takes_covariates=True, is_worth_storing=True)
