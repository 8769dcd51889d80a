"""What the browser asks for, checked before it reaches a model."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from modelling import InputError, KrigingSettings, ModelSettings
from modelling.core.errors import check_choice
from modelling.methods.registry import ADDITIVE, KRIGING, METHODS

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
    """A data set (by its fingerprint), a method, its settings, and the sliders that were set by hand."""

    dataset: str
    settings: ModelSettings
    method: str = ADDITIVE
    df: tuple[tuple[str, float], ...] = ()
    kriging: KrigingSettings = field(default_factory=KrigingSettings)

    @classmethod
    def parse(cls, request: Any, base: ModelSettings) -> "Choice":
        """The page sets scale, criterion and terms; the other settings are those that the server started with."""
        with unreadable():
            without = tuple(_text(term) for term in _few(request["without"]))
            scale, criterion = _plain(request["scale"]), _text(request["criterion"])
            settings = replace(base, scale=scale, criterion=criterion, without=without)
            df = tuple(sorted((_text(term), _number(value)) for term, value in _few(request.get("df", {}).items())))
            kriging = KrigingSettings(**{name: _plain(value) for name, value in request.get("kriging", {}).items()})
            choice = cls(_text(request["dataset"]), settings, _text(request["method"]), df, kriging)
        check_choice("method", choice.method, tuple(METHODS))
        return choice

    @property
    def automatic(self) -> "Choice":
        return replace(self, df=())

    def by(self, method: str) -> "Choice":
        """The automatic fit of any method with these settings."""
        return Choice(
            self.dataset, self.settings, method, kriging=self.kriging if method == KRIGING else KrigingSettings()
        )

    @property
    def additive(self) -> "Choice":
        return self.by(ADDITIVE)

    @property
    def kriged(self) -> "Choice":
        return self.by(KRIGING)
