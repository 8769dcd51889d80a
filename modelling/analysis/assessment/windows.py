"""The runs of whole years over which a rule is judged."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modelling.analysis.assessment.rules import LONGEST_WINDOW, Rule
from modelling.core.arrays import Bools, Dates
from modelling.core.catchment import Catchment
from modelling.core.dates import calendar_year, month_of
from modelling.core.errors import InputError

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH = rf"({'|'.join(MONTHS)})[a-z]*\s*"
_TO = r"\s*(?:[-–/]|to)\s*"


class Window(NamedTuple):
    """Whole years from `first_month` of the year `first`. `last` is the calendar year in which they end.

    >>> str(Window(2020, 2023)), str(Window(2018, 2019, 10)), Window(2018, 2019, 10).years
    ('2020-2023', 'Oct 2018-Sep 2019', 1)
    """

    first: int
    last: int
    first_month: int = 1

    @classmethod
    def starting(cls, first: int, years: int, first_month: int = 1) -> "Window":
        return cls(first, first + years - (first_month == 1), first_month)

    @classmethod
    def parse(cls, text: object, first_month: int = 1) -> "Window":
        """Where years start in October, both "2018-2019" and "2019" are October 2018 to September 2019."""
        written = str(text).strip()
        if found := re.fullmatch(rf"{_MONTH}([0-9]{{4}}){_TO}{_MONTH}([0-9]{{4}})", written, re.IGNORECASE):
            start, end = (MONTHS.index(found[group].capitalize()) for group in (1, 3))
            window = cls(int(found[2]), int(found[4]), start + 1)
            if (end + 1) % 12 == start and window.years > 0:
                return window
        elif found := re.fullmatch(rf"([0-9]{{4}})(?:{_TO}([0-9]{{4}}))?", written):
            first, last = int(found[1]), int(found[2] or found[1])
            if first <= last:
                return cls(first - (first == last and first_month > 1), last, first_month)
        raise InputError(
            f"The period {text!r} is not understood. Write one year, or the first and last: 2020-2023. "
            "For whole years from another month, write it like Oct 2020-Sep 2023."
        )

    @property
    def years(self) -> int:
        return self.last - self.first + (self.first_month == 1)

    @property
    def begins(self) -> float:
        """As a decimal year."""
        return self.first + (self.first_month - 1) / 12

    @property
    def middle(self) -> float:
        """As a decimal year."""
        return self.begins + self.years / 2

    @property
    def previous(self) -> "Window":
        return Window.starting(self.first - self.years, self.years, self.first_month)

    def holds(self, dates: Dates) -> Bools:
        years = calendar_year(month_of(dates) - np.timedelta64(self.first_month - 1, "M"))
        return (years >= self.first) & (years < self.first + self.years)

    def lies_in(self, other: "Window") -> bool:
        return other.begins <= self.begins and self.begins + self.years <= other.begins + other.years

    def __str__(self) -> str:
        if self.first_month > 1:
            return f"{MONTHS[self.first_month - 1]} {self.first}-{MONTHS[self.first_month - 2]} {self.last}"
        return f"{self.first}" if self.first == self.last else f"{self.first}-{self.last}"


def record(catchment: Catchment) -> Window:
    return Window(*calendar_year(catchment.months[np.array([0, -1])]).tolist())


def rule_windows(catchment: Catchment, rule: Rule) -> list[Window]:
    """The rule's own windows that lie within the record."""
    whole = record(catchment)
    latest = whole.last + (rule.first_month == 1) - rule.years
    anchor = latest if rule.first_year is None else rule.first_year
    starts = range(whole.first + (anchor - whole.first) % rule.years, latest + 1, rule.years)
    if not starts:
        raise InputError(
            f"The samples cover {whole}, which holds none of this rule's periods of {rule.period_name}. "
            "Choose a period or a rule that fits within them."
        )
    return [Window.starting(start, rule.years, rule.first_month) for start in starts]


def checked_window(catchment: Catchment, text: object, first_month: int = 1) -> Window:
    """`first_month` is the rule's, and holds where the text names only years."""
    window, whole = Window.parse(text, first_month), record(catchment)
    if not window.lies_in(whole):
        raise InputError(
            f"The period {window} lies outside the data, and nothing is forecast. Choose years within {whole}."
        )
    return window


def rule_and_window(catchment: Catchment, rule: Rule, period: object = None) -> tuple[Rule, Window]:
    """The rule made ready for these data and this period, and the period: by default, the rule's latest.

    Any rule takes any period. The window is always one of the `rule_windows` of the rule that comes with it.
    """
    rule = rule.for_data(catchment.determinand)
    window = (
        rule_windows(catchment, rule)[-1] if period is None else checked_window(catchment, period, rule.first_month)
    )
    if not window.holds(catchment.samples.dates).any():
        raise InputError(f"There are no samples in {window}, so it cannot be assessed. Choose another period.")
    anchor = record(catchment).last + (rule.first_month == 1) if rule.first_year is None else rule.first_year
    is_own = (
        window == Window.starting(window.first, rule.years, rule.first_month)
        and not (window.first - anchor) % rule.years
    )
    return rule if is_own else rule_over(rule, window), window


def rule_over(rule: Rule, window: Window) -> Rule:
    """The rule with periods like this one, before and after it. It says so if they are unlike its own."""
    if window.years > LONGEST_WINDOW:
        raise InputError(f"A period can be {LONGEST_WINDOW} years long, and {window} is longer. Choose a shorter one.")
    is_alike = (window.years, window.first_month) == (rule.years, rule.first_month)
    own = rule.own_period or ("" if is_alike else rule.period_name)
    return replace(rule, years=window.years, first_month=window.first_month, first_year=window.first, own_period=own)
