"""The runs of calendar years over which a rule is judged."""

import re
from typing import NamedTuple

import numpy as np

from modelling.analysis.assessment.rules import Rule
from modelling.core.arrays import Bools, Dates
from modelling.core.catchment import Catchment
from modelling.core.dates import calendar_year
from modelling.core.errors import InputError, counted


class Window(NamedTuple):
    first: int
    last: int

    @classmethod
    def parse(cls, text: object) -> "Window":
        found = re.fullmatch(r"([0-9]{4})(?:\s*[-–]\s*([0-9]{4}))?", str(text).strip())
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise InputError(
                f"The period {text!r} is not understood. Write one year, or the first and last: 2020-2023."
            )
        return cls(int(found[1]), int(found[2] or found[1]))

    @property
    def years(self) -> int:
        return self.last - self.first + 1

    @property
    def middle(self) -> float:
        """As a decimal year."""
        return (self.first + self.last + 1) / 2

    @property
    def previous(self) -> "Window":
        return Window(self.first - self.years, self.first - 1)

    def holds(self, dates: Dates) -> Bools:
        years = calendar_year(dates)
        return (years >= self.first) & (years <= self.last)

    def lies_in(self, other: "Window") -> bool:
        return other.first <= self.first and self.last <= other.last

    def __str__(self) -> str:
        return f"{self.first}" if self.first == self.last else f"{self.first}-{self.last}"


def record(catchment: Catchment) -> Window:
    return Window(*calendar_year(catchment.months[np.array([0, -1])]).tolist())


def rule_windows(catchment: Catchment, rule: Rule) -> list[Window]:
    """The rule's own windows that lie within the record."""
    whole = record(catchment)
    anchor = whole.last + 1 if rule.first_year is None else rule.first_year
    starts = range(whole.first + (anchor - whole.first) % rule.years, whole.last - rule.years + 2, rule.years)
    if not starts:
        raise InputError(
            f"The samples cover {whole}, which holds none of this rule's periods of {counted(rule.years, 'year')}. "
            "Choose a period or a rule that fits within them."
        )
    return [Window(start, start + rule.years - 1) for start in starts]


def checked_window(catchment: Catchment, text: object) -> Window:
    window, whole = Window.parse(text), record(catchment)
    if not window.lies_in(whole):
        raise InputError(
            f"The period {window} lies outside the data, and nothing is forecast. Choose years within {whole}."
        )
    return window
