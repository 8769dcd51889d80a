"""Words and table cells that several sections need."""

from collections.abc import Sequence

import numpy as np

from dashboard.exporting.report.blocks import Cell, Number, Words
from dashboard.results.rounding import change_text, statistic_text
from dashboard.wording import figures
from modelling import Criterion, Rule
from modelling.analysis.assessment.criterion import COMPARISONS
from modelling.analysis.assessment.windows import Window
from modelling.core.errors import counted
from modelling.core.units import Unit

NOTHING = Number(np.nan, "–")


def years(window: Window) -> str:
    return str(window).replace("-", "–")


def series(parts: Sequence[str]) -> str:
    """
    >>> series(["a"]), series(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def some_of(part: int, whole: int, noun: str = "station") -> str:
    """
    >>> some_of(0, 9), some_of(2, 9), some_of(9, 9), some_of(1, 1), some_of(0, 1)
    ('none of the 9 stations', '2 of the 9 stations', 'all 9 stations', 'the 1 station', '0 of the 1 station')
    """
    if part == whole == 2:
        return f"both {noun}s"
    if part == whole:
        return f"{'all' if whole > 1 else 'the'} {counted(whole, noun)}"
    return f"{'none' if not part and whole > 1 else f'{part:,}'} of the {counted(whole, noun)}"


def or_none(count: int) -> str:
    return f"{count:,}" if count else "none"


def percent(part: float, whole: float) -> str:
    """Never 0% for some, nor 100% for less than all.

    >>> percent(1, 3), percent(1, 500), percent(499, 500), percent(0, 5)
    ('33%', '<1%', '>99%', '0%')
    """
    share = round(part / whole, 9)
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def warning(text: str) -> Words:
    return Words(text, "warning")


def limit_text(criterion: Criterion, unit: Unit) -> str:
    """Such as "at or over 50 mg/l NO₃", with the limit in the report's unit too where that differs."""
    text = f"{COMPARISONS[criterion.comparison]} {criterion.threshold:g} {criterion.unit_label}"
    if np.isclose(criterion.unit_size, unit.size):
        return text
    return f"{text} ({converted(criterion.limit / unit.size)} {unit.label})"


def converted(limit: float) -> str:
    """A limit in another unit than its own, to three decimals or three figures.

    >>> converted(11.29524), converted(0.45181), converted(0.0002259)
    ('11.295', '0.452', '0.000226')
    """
    return figures(limit, 3 + max(int(np.floor(np.log10(limit))) + 1, 0))


def amount(held: float, unit: Unit) -> str:
    """For a figure that no limit bears on, such as an error."""
    if not unit.is_nitrate:
        return figures(held, separator=",").replace("-", "−")
    return f"{held / unit.size:.{1 + (unit.size > 1 or abs(held) < 1)}f}".replace("-", "−")


def count_cell(count: float) -> Number:
    return Number(int(count), f"{int(count):,}")


def length_cell(length: float) -> Number:
    return NOTHING if np.isnan(length) else Number(float(length), "<0.1" if 0 < length < 0.05 else f"{length:,.1f}")


def share_cell(part: float, whole: float) -> Number:
    return Number(float(part / whole), percent(part, whole)) if whole else NOTHING


def value_cell(held: float, rule: Rule | None, unit: Unit, is_bold: bool = False) -> Cell:
    if np.isnan(held):
        return NOTHING
    return Number(
        float(held / unit.size), statistic_text(held, rule, unit) if rule else amount(held, unit), bool(is_bold)
    )


def change_cell(held: float, unit: Unit, is_thin: bool = False) -> Cell:
    return NOTHING if np.isnan(held) else Number(float(held / unit.size), change_text(held, unit) + "*" * bool(is_thin))
