"""The additive model as a method, with its capabilities."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from modelling.core.arrays import Dates, Floats, Ints, single_threaded
from modelling.core.catchment import Catchment
from modelling.methods.additive import joint, refits, slopes
from modelling.methods.additive.inference import checks, correlation, effects, f_tests
from modelling.methods.additive.inference.coefficients import coefficient_errors
from modelling.methods.additive.model import AdditiveModel
from modelling.methods.capabilities import (
    JointDraws,
    LinkedErrors,
    PeriodErrors,
    Refits,
    Slopes,
    SmoothingRange,
    TermTests,
)
from modelling.methods.method import FitInputs, Method
from modelling.methods.remarks import summary_of
from modelling.methods.settings import ModelSettings
from modelling.methods.term_results import FTest, Shapes
from modelling.numerics.separable import ResidualCorrelation
from modelling.numerics.splines import posterior
from modelling.numerics.splines.df_search import scaled


class AdditiveFit(AdditiveModel, JointDraws, LinkedErrors, Slopes, Refits, SmoothingRange, TermTests):
    """The fitted additive model. `fit_additive` makes one."""

    level_covariances = joint.level_covariances
    slope_errors = slopes.slope_errors
    refitted_with = refits.refitted_with
    maps_without_station = refits.maps_without_station
    residual_correlation = correlation.residual_correlation
    residual_checks = checks.residual_checks_of

    @cached_property
    def coefficients(self) -> dict[str, tuple[float, float]]:
        """Estimate and standard error, on the model's scale, of each linear term's slope and each factor's level."""
        found = coefficient_errors(self)
        return dict(zip(found.names, zip(found.estimates.tolist(), found.errors.tolist(), strict=True), strict=True))

    def summary(self) -> dict[str, Any]:
        return summary_of(self.settings, self.coefficients)

    def criterion_at(self, log_scales: Mapping[str, float]) -> float:
        return scaled(self.trial, log_scales).score(self.settings.criterion)

    def df_at(self, log_scales: Mapping[str, float]) -> Mapping[str, float]:
        return self.predictor.estimator.design.df_by_term(scaled(self.trial, log_scales).solution.df)

    def centres_at(self, log_scales: Mapping[str, float]) -> Callable[[Ints, Dates], Floats]:
        return self.centres_of(scaled(self.trial, log_scales).solution)

    def joint_draws(self, months: Ints) -> Callable[[Ints], Floats]:
        return joint.PosteriorDraws(self, months)

    def period_errors(self) -> PeriodErrors | None:
        return None if posterior.varies_by_reach(self.predictor.estimator.design) else joint.PosteriorErrors(self)

    def shapes(self, correlation: ResidualCorrelation) -> Shapes:
        return effects.shapes_of(self, correlation, self.coefficients)

    def f_tests(self, correlation: ResidualCorrelation, progress: Callable[[float], None]) -> list[FTest]:
        return f_tests.f_tests(self, correlation=correlation, progress=progress)

    def criterion_profiles(self) -> dict[str, tuple[Floats, Floats]]:
        return {term: checks.criterion_profile(self, term) for term in self.adjustable_terms}


@single_threaded
def fit_additive(catchment: Catchment, settings: ModelSettings | None = None) -> AdditiveFit:
    """Fit the model of O'Donnell et al. (2014), equation 3, with station effects, choosing scale and smoothing.

    A term that the data cannot support is left out, and the fit's `warnings` say why.
    """
    return AdditiveFit.fitted_to(catchment, settings or ModelSettings())


def _fit(inputs: FitInputs) -> AdditiveFit:
    return fit_additive(inputs.catchment, inputs.settings)


ADDITIVE_MODEL = Method("additive", "Additive model", AdditiveFit, _fit, takes_covariates=True, is_worth_storing=True)
