"""The data set and the model that a page asks about."""

from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any

from pydantic import Field, StrictBool, model_validator

from dashboard.runtime.context import current_runtime
from dashboard.runtime.datasets import get_catchment
from dashboard.runtime.requests import Number, Request, Text, parse
from modelling import Fit
from modelling.core.units import Limits, Unit
from modelling.methods.registry import METHODS
from modelling.methods.specification import ModelSpec

MOST_TERMS = 50
PAGE_SETTINGS = ("scale", "criterion", "without")


class ChoiceRequest(Request):
    dataset: Text
    method: Text
    scale: Text | Number
    criterion: Text
    without: tuple[Text, ...] = Field(max_length=MOST_TERMS)
    df: dict[Text, Number] = Field(default={}, max_length=MOST_TERMS)
    options: dict[str, dict[Text, Text | Number | StrictBool | None]]

    @model_validator(mode="before")
    @classmethod
    def gather_options(cls, sent: Any) -> Any:
        """The page sends a method's own options under the method's name, such as "kriging"."""
        if not isinstance(sent, dict):
            return sent
        return sent | {"options": {name: sent[name] for name in METHODS if name in sent}}


class UnitRequest(Request):
    dataset: Text
    unit: Text


class SentLimits(Request):
    values: tuple[Annotated[float, Field(strict=True, gt=0, allow_inf_nan=False)], ...] = Field(
        min_length=1, max_length=2
    )
    is_lower: StrictBool = Field(alias="isLower")


class LimitsRequest(Request):
    limits: SentLimits | None = None


@dataclass(frozen=True)
class Choice:
    """The id of a data set, and the model to fit to it."""

    dataset: str
    model: ModelSpec

    @classmethod
    def parse(cls, request: Any) -> "Choice":
        """The page sets scale, criterion and terms; the other settings are those that the server started with."""
        sent = parse(ChoiceRequest, request)
        settings = replace(current_runtime().settings, **{name: getattr(sent, name) for name in PAGE_SETTINGS})
        kinds = {name: kind for name in sent.options if (kind := METHODS[name].options_class)}
        options: tuple[Any, ...] = tuple((name, parse(kind, sent.options[name])) for name, kind in kinds.items())
        return cls(sent.dataset, ModelSpec(sent.method, settings, tuple(sent.df.items()), options))

    @classmethod
    def usual(cls, dataset: str) -> "Choice":
        """The method and the settings that the server started with."""
        return cls(dataset, current_runtime().model)

    def changed(self, **fields: Any) -> "Choice":
        return Choice(self.dataset, replace(self.model, **fields))

    def by(self, method: str) -> "Choice":
        """The automatic fit of any method with these settings."""
        return Choice(self.dataset, self.model.by(method))

    def offering(self, capability: type[Fit]) -> "Choice":
        """The automatic fit of this method if it has the capability, and otherwise that of the method in its place."""
        return Choice(self.dataset, self.model.offering(capability))


def parse_limits(request: Any) -> Limits | None:
    """The limits of the rule in force, if the request has them in place of the determinand's own."""
    sent = parse(LimitsRequest, request).limits
    return Limits(sent.values, sent.is_lower) if sent else None


def parse_unit(request: Any) -> Unit:
    """The unit in which to show the values of the request's data set."""
    sent = parse(UnitRequest, request)
    return get_catchment(sent.dataset).determinand.shown_as(sent.unit, parse_limits(request))


def map_settings(model: ModelSpec) -> dict[str, Any]:
    """A model in the form in which the Map page takes it."""
    settings = {name: getattr(model.settings, name) for name in PAGE_SETTINGS}
    return settings | {
        "method": model.method,
        "df": dict(model.df),
        **{name: asdict(own) for name, own in model.options},
    }
