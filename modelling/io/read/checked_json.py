"""Checking what was read from JSON against a dataclass or a pydantic model, with errors in plain words."""

from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from modelling.core.errors import InputError

Value = TypeVar("Value")
COMPLAINTS = {
    "missing": "is missing",
    "extra_forbidden": "is not a key that can be used here",
    "unexpected_keyword_argument": "is not a key that can be used here",
    "float": "must be a number",
    "int": "must be a whole number",
    "string": "must be text in quotes",
    "bool": "must be true or false, without quotes",
    "tuple": "must be a list in square brackets",
    "dataclass": "must be an object in curly brackets",
    "dict": "must be an object in curly brackets",
    "model": "must be an object in curly brackets",
}
_adapter = cache(TypeAdapter)


class ShapeError(ValueError):
    """A key is missing or unknown, or its value is of the wrong type. The message says which."""


def checked(kind: type[Value], content: Any) -> Value:
    """An `InputError` from the class's own checks of its values is passed on as it is."""
    try:
        return _adapter(kind).validate_python(content, extra="forbid")  # type: ignore[arg-type]
    except ValidationError as error:
        # A misspelt key is also a missing one, and the spelling is the more useful thing to hear of.
        first = min(error.errors(), key=lambda found: found["type"] == "missing")
        if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
            raise cause from None
        fault = "bool" if first.get("ctx", {}).get("expected") == "True or False" else first["type"]
        complaint = COMPLAINTS.get(fault) or COMPLAINTS.get(fault.partition("_")[0], "cannot be used")
        raise ShapeError(f"{_place(first['loc'])} {complaint}") from error


def _place(path: tuple[int | str, ...]) -> str:
    """
    >>> _place(("criteria", 0, "threshold"))
    "'threshold' in item 1 in 'criteria'"
    """
    steps = (f"item {step + 1}" if isinstance(step, int) else repr(step[:40]) for step in reversed(path))
    return " in ".join(steps) or "the whole of it"
