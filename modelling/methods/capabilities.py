"""What a fit may be able to do beyond predicting. A method's fit class inherits from each capability that it has.

An analysis asks for one with `required_of`, and never for a particular method.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Protocol, Self

import numpy as np

from modelling.core.arrays import Bools, Dates, Floats, Ints
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.core.network.river import RiverNetwork
from modelling.core.periods import Periods
from modelling.methods.term_results import FTest, ResidualChecks, Shapes
from modelling.numerics.separable import ResidualCorrelation


class Capability(Fit):
    @classmethod
    def required_of(cls, fit: Fit) -> Self:
        """The fit itself, or an error that says what its method cannot do."""
        if isinstance(fit, cls):
            return fit
        method = f"The method “{fit.specification.label}”" if fit.specification else "This method"
        raise InputError(f"{method} cannot {ABILITIES[cls]}. Choose the additive model.")

    @classmethod
    def from_fit_or_stand_in(cls, fit: Fit) -> Self:
        """The fit itself or, if it lacks this capability, the additive model fitted with the same settings."""
        if not isinstance(fit, cls) and fit.specification:
            fit = fit.specification.offering(cls).fit(fit.catchment)
        return cls.required_of(fit)


class JointDraws(Capability):
    @abstractmethod
    def joint_draws(self, months: Ints) -> Callable[[Ints], Floats]:
        """A function from reaches to what a new station would measure there, as reaches × draws × months.

        The draws are on the model's scale, and `months` are positions in the record.
        """


class PeriodErrors(Protocol):
    """The errors of the period means on every reach, on the model's scale. NaN where they are unknown."""

    def deviation(self, periods: Periods) -> Floats: ...

    def correlation(self, one: Periods, other: Periods) -> Floats: ...


class LinkedErrors(Capability):
    @abstractmethod
    def period_errors(self) -> PeriodErrors | None:
        """None if this fit's terms do not allow them."""

    @abstractmethod
    def level_covariances(self, reaches: Ints, candidates: Ints, months: Dates) -> tuple[Floats, Floats, float]:
        """Of the mean level over these months: the covariances of the reaches with the candidates, each reach's
        variance, and the variance that a new station would add. `candidates` are positions in `reaches`.
        """


class Slopes(Capability):
    @abstractmethod
    def slope_errors(
        self, months: Dates, to_slopes: Floats, rng: np.random.Generator, draws: int, progress: Callable[[float], None]
    ) -> Callable[[slice], Floats]:
        """A function from some reaches to simulated errors of their slopes, as reaches × slopes × draws.

        `months` make up whole years, and `to_slopes` turns those years' levels into slopes, on the model's scale.
        """


class Refits(Capability):
    @abstractmethod
    def refitted_with(self, keep: Bools, network: RiverNetwork) -> Self:
        """Quickly fit again to the samples that are kept, on a river that may have other flows."""

    @abstractmethod
    def maps_without_station(self, periods: Periods) -> Callable[[int | None], tuple[Floats, float]]:
        """A function from a station that is left out, or None, to the period means and their average variance."""


class SmoothingRange(Capability):
    """The automatic fit with some terms' penalties multiplied, each by the exponential of its `log_scales`."""

    @abstractmethod
    def criterion_at(self, log_scales: Mapping[str, float]) -> float:
        """On the scale of minus twice a log likelihood."""

    @abstractmethod
    def df_at(self, log_scales: Mapping[str, float]) -> Mapping[str, float]: ...

    @abstractmethod
    def centres_at(self, log_scales: Mapping[str, float]) -> Callable[[Ints, Dates], Floats]:
        """A function from reaches and dates to the centres on the model's scale."""


class TermEffects(Capability):
    @abstractmethod
    def residual_correlation(self) -> ResidualCorrelation: ...

    @abstractmethod
    def shapes(self, correlation: ResidualCorrelation) -> Shapes: ...

    @abstractmethod
    def residual_checks(self, correlation: ResidualCorrelation) -> ResidualChecks: ...

    @abstractmethod
    def criterion_profiles(self) -> dict[str, tuple[Floats, Floats]]:
        """For each term, a range of df, and how much worse the smoothing criterion is at each."""


class TermTests(TermEffects):
    @abstractmethod
    def f_tests(self, correlation: ResidualCorrelation, progress: Callable[[float], None]) -> list[FTest]: ...


class TermShares(TermEffects):
    @abstractmethod
    def variation_shares(self) -> dict[str, float]:
        """The part of the samples' variance, on the model's scale, that goes to each term and to `LEFT_OVER`."""


ABILITIES: dict[type[Capability], str] = {
    JointDraws: "simulate a reach's months together",
    LinkedErrors: "say how its errors are linked between reaches and dates",
    Slopes: "give slopes with their uncertainty",
    Refits: "be fitted again without some samples or with other flows",
    SmoothingRange: "map the range of smoothing that the data allow",
    TermEffects: "show the effect of each term",
    TermTests: "test each term",
    TermShares: "share the variation out among its terms",
}
