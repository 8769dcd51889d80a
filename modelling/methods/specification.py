"""A model as one frozen value, with the one way to fit it. Commands, projects, links and cache keys all hold it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self, cast

from modelling.core.arrays import single_threaded
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, listed
from modelling.core.fit import Fit
from modelling.core.scale import AUTOMATIC, Scale
from modelling.methods.additive.model import automatic_scale
from modelling.methods.data_checks import check_enough_data, check_scale
from modelling.methods.kriging.fit import KrigingFit
from modelling.methods.kriging.settings import KrigingSettings
from modelling.methods.method import FitInputs
from modelling.methods.registry import ADDITIVE, DEFAULT_METHOD, KRIGING, find_method
from modelling.methods.settings import ModelSettings, term_code

FitOf = Callable[["ModelSpec"], Fit]


@dataclass(frozen=True)
class ModelSpec:
    """A method, its settings, and the sliders that were set by hand. Equal models have equal values.

    df: pairs of a slider's name and its value. Kriging's one slider is "mixture".
    options: pairs of a method's name and its own settings. Those of other methods are kept, so that a user who tries
        another method and comes back finds them as they were.
    """

    method: str = DEFAULT_METHOD
    settings: ModelSettings = field(default_factory=ModelSettings)
    df: tuple[tuple[str, float], ...] = ()
    options: tuple[tuple[str, Any], ...] = ()

    def __post_init__(self) -> None:
        find_method(self.method)
        chosen = {name: given for name, given in dict(self.options).items() if given != _default_options(name)}
        object.__setattr__(self, "options", tuple(sorted(chosen.items())))
        object.__setattr__(self, "df", tuple(sorted((term, float(df)) for term, df in dict(self.df).items())))

    @property
    def label(self) -> str:
        return find_method(self.method).label

    def options_of(self, method: str) -> Any:
        """That method's own settings, or None if it has none."""
        return dict(self.options).get(method) or _default_options(method)

    def with_options(self, method: str, options: Any) -> Self:
        return replace(self, options=(*self.options, (method, options)))

    def by(self, method: str) -> Self:
        """The automatic fit of any method with these settings, without the options that it has no use for."""
        return type(self)(method, self.settings, options=((method, self.options_of(method)),))

    @property
    def automatic(self) -> Self:
        return replace(self, df=())

    def offers(self, capability: type[Fit]) -> bool:
        return issubclass(find_method(self.method).fit_class, capability)

    def offering(self, capability: type[Fit]) -> Self:
        """The automatic fit of this method if it has the capability, or else the additive model's with its settings."""
        return self.by(self.method if self.offers(capability) else ADDITIVE)

    @property
    def unused_covariates(self) -> str | None:
        """A sentence to show wherever this method's results stand, if it cannot use the covariate terms."""
        if find_method(self.method).takes_covariates or not self.settings.extra_terms:
            return None
        terms = listed(map(term_code, self.settings.extra_terms))
        return f"The method “{self.label}” takes no covariate terms, so it was fitted without {terms}."

    def check_covariates_are_used(self) -> None:
        """For a user who asks for the method and the terms together, leaving the terms out would be a wrong answer."""
        if self.unused_covariates:
            raise InputError(
                "Only the additive model and the monthly field model take covariate terms, "
                f"and {self.method} does not. Leave them out."
            )

    @single_threaded
    def fit(self, catchment: Catchment, cached: FitOf | None = None) -> Fit:
        """Fit this model.

        A fit with sliders builds on the automatic fit, and one on the "auto" scale can take it from the additive
        model's. A caller that keeps fits of this catchment passes `cached` to supply those, so that none is made twice.
        """
        fit_of = cached or (lambda spec: spec.fit(catchment))
        if self.df:
            fit = fit_of(self.by(self.method)).with_sliders(dict(self.df))
        else:
            check_enough_data(catchment)

            def choose_scale(data: Catchment = catchment) -> Scale:
                return self.scale(data, cached if data is catchment else None)

            inputs = FitInputs(catchment, self.settings, self.options_of(self.method), choose_scale)
            fit = find_method(self.method).fit(inputs)
        fit.specification = self.automatic
        if self.unused_covariates and self.unused_covariates not in fit.warnings:
            fit.warnings = (*fit.warnings, self.unused_covariates)
        return fit

    def scale(self, catchment: Catchment, cached: FitOf | None = None) -> Scale:
        """The scale that the settings name or, for "auto", the one that the additive model chooses."""
        if self.settings.scale == AUTOMATIC:
            return cached(self.by(ADDITIVE)).scale if cached else automatic_scale(catchment, self.settings)
        scale = Scale.parse(self.settings.scale)
        check_scale(catchment, scale)
        return scale


def _default_options(method: str) -> Any:
    options_class = find_method(method).options_class
    return options_class() if options_class else None


def fit_method(catchment: Catchment, method: str = ADDITIVE, settings: ModelSettings | None = None) -> Fit:
    """Fit "additive", "fields", "network", "kernel", "euclidean", "kernel_additive" or "kriging".

    On the "auto" scale, every method takes the scale that the additive model chooses.
    """
    spec = ModelSpec(method, settings or ModelSettings())
    spec.check_covariates_are_used()
    return spec.fit(catchment)


def fit_kriging(catchment: Catchment, settings: KrigingSettings | None = None) -> KrigingFit:
    """Krige each period's station means with a mixture of tail-up and Euclidean covariance."""
    settings = settings or KrigingSettings()
    spec = ModelSpec(KRIGING, ModelSettings(scale=settings.scale)).with_options(KRIGING, settings)
    return cast(KrigingFit, spec.fit(catchment))
