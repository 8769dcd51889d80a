"""The list of periods on the Assessment page."""

from contextlib import suppress
from typing import Any

from modelling import Catchment, InputError, Rule
from modelling.analysis.assessment.windows import Window, record, rule_windows


def own_windows(catchment: Catchment, rule: Rule) -> list[Window]:
    try:
        return rule_windows(catchment, rule)
    except InputError:
        return []  # the page's content says why


def written(window: Window, rule: Rule) -> str:
    """A text that the rule reads back as this window. Bare years would start in the rule's own first month."""
    return f"Jan {window.first}-Dec {window.last}" if window.first_month == 1 < rule.first_month else str(window)


def offered_periods(
    catchment: Catchment, rule: Rule, chosen: Window | None, as_given: Any
) -> tuple[dict[str, str], str | None]:
    """Labels by value, latest first, and the chosen value. It keeps its spelling, so that a link stays as it came.

    Where the record holds none of the rule's own periods, the whole record is offered.
    """
    windows = {*(own_windows(catchment, rule) or [record(catchment)]), *([chosen] if chosen else [])}
    values = {window: written(window, rule) for window in sorted(windows, key=lambda one: (-one.last, -one.first))}
    with suppress(InputError):
        if chosen and isinstance(as_given, str) and Window.parse(as_given, rule.first_month) == chosen:
            values[chosen] = as_given
    return {value: written(window, rule) for window, value in values.items()}, values[chosen] if chosen else None
