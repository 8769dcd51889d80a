"""What a method is: a name, a function that fits it, and perhaps settings of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from modelling.core.catchment import Catchment
from modelling.core.fit import Fit
from modelling.core.scale import Scale
from modelling.methods.settings import ModelSettings


@dataclass(frozen=True)
class FitInputs:
    """What a method is given to fit. `options` are its own settings, if it has any.

    `choose_scale` gives the scale that the settings name, or for "auto" the one that the additive model finds. That can
    take as long as a fit, so a method that refuses some data should do so before it asks. Given a catchment, such
    as this one without some samples, it chooses for that.
    """

    catchment: Catchment
    settings: ModelSettings
    options: Any
    choose_scale: Callable[..., Scale]


@dataclass(frozen=True)
class Method:
    """A way to make a map.

    name: what commands, projects and links call it.
    label: what people see.
    fit_class: the class of its fits, whose bases say which capabilities the method has.
    fit: makes a fit with automatic smoothing.
    options_class: a frozen dataclass of its own settings, each with a default and a type that JSON can hold.
    takes_covariates: whether it uses the `extra_terms` of the settings.
    tuned_by: what its sliders set, as in "automatic smoothing".
    is_worth_storing: whether its fits are slow to make and quick to unpickle, so that a server's cache keeps them.
    """

    name: str
    label: str
    fit_class: type[Fit]
    fit: Callable[[FitInputs], Fit]
    options_class: type | None = None
    takes_covariates: bool = False
    tuned_by: str = "smoothing"
    is_worth_storing: bool = False
