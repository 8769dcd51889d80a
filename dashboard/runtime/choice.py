"""What the browser asks for, checked before it reaches a model."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from modelling import Fit, InputError, ModelSettings
from modelling.methods.registry import ADDITIVE, KRIGING, METHODS
from modelling.methods.specification import ModelSpec

LONGEST_TEXT, MOST_TERMS, LARGEST_NUMBER = 300, 50, 1e7
UNREADABLE = "The page sent settings that cannot be read. Reload it."


@contextmanager
def unreadable() -> Iterator[None]:
    """Turns the errors of picking a malformed request apart into a message."""
    try:
        yield
    except InputError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise InputError(UNREADABLE) from error


def _text(value: object) -> str:
    if not (isinstance(value, str) and len(value) <= LONGEST_TEXT):
        raise ValueError
    return value


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise TypeError
    if not abs(value) <= LARGEST_NUMBER:
        raise InputError(f"A setting must be a number no larger than {LARGEST_NUMBER:,.0f}.")
    return float(value)


def _plain(value: object) -> Any:
    return _text(value) if isinstance(value, str) else _number(value)


def _few(values: Collection[Any]) -> Collection[Any]:
    if len(values) > MOST_TERMS:
        raise ValueError
    return values


@dataclass(frozen=True)
class Choice:
    """A data set, by its fingerprint, and the model to fit to it."""

    dataset: str
    model: ModelSpec

    @classmethod
    def parse(cls, request: Any, base: ModelSettings) -> "Choice":
        """The page sets scale, criterion and terms; the other settings are those that the server started with."""
        with unreadable():
            without = tuple(_text(term) for term in _few(request["without"]))
            scale, criterion = _plain(request["scale"]), _text(request["criterion"])
            settings = replace(base, scale=scale, criterion=criterion, without=without)
            df = tuple((_text(term), _number(value)) for term, value in _few(request.get("df", {}).items()))
            options = tuple(
                (name, method.options_class(**{key: _plain(value) for key, value in request.get(name, {}).items()}))
                for name, method in METHODS.items()
                if method.options_class
            )
            return cls(_text(request["dataset"]), ModelSpec(_text(request["method"]), settings, df, options))

    def changed(self, **fields: Any) -> "Choice":
        return Choice(self.dataset, replace(self.model, **fields))

    def by(self, method: str) -> "Choice":
        return Choice(self.dataset, self.model.by(method))

    def offering(self, capability: type[Fit]) -> "Choice":
        return Choice(self.dataset, self.model.offering(capability))

    @property
    def additive(self) -> "Choice":
        return self.by(ADDITIVE)

    @property
    def kriged(self) -> "Choice":
        return self.by(KRIGING)
