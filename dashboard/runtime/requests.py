"""Validating what the browser sends. A user sees one plain sentence, and never pydantic's list of errors."""

from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError

from modelling import InputError

LONGEST_TEXT, LARGEST_NUMBER = 300, 1e7
UNREADABLE = "The page sent settings that cannot be read. Reload it."
Parsed = TypeVar("Parsed")
_adapter = cache(TypeAdapter)


def _not_huge(number: float) -> float:
    if not abs(number) <= LARGEST_NUMBER:
        raise InputError(f"A setting must be a number no larger than {LARGEST_NUMBER:,.0f}.")
    return number


Text = Annotated[str, Field(strict=True, max_length=LONGEST_TEXT)]
Number = Annotated[float, Field(strict=True), AfterValidator(_not_huge)]
Flag = Annotated[bool, BeforeValidator(bool)]
EmptyAsNone = BeforeValidator(lambda value: None if value == "" else value)  # as a control that was cleared gives


class Request(BaseModel):
    """Fields that a model does not name are ignored, so several models can each read their part of one request."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)


def parse(kind: type[Parsed], sent: Any, unreadable: str = UNREADABLE) -> Parsed:
    """Validate `sent` as a model, a dataclass or a plain type. A validator's own `InputError` keeps its message."""
    try:
        return _adapter(kind).validate_python(sent)  # type: ignore[arg-type]
    except ValidationError as error:
        causes = (detail.get("ctx", {}).get("error") for detail in error.errors())
        raise next((cause for cause in causes if isinstance(cause, InputError)), InputError(unreadable)) from None
