"""Runs of months that a map or an assessment steps through."""

import calendar
from dataclasses import dataclass

import numpy as np

from modelling.core.arrays import Dates, Floats, Ints
from modelling.core.dates import decimal_years, mid_month, month_of

# The first calendar month (from 0), the length, and the months from one start to the next.
KINDS = {"month": (0, 1, 1), "year": (0, 12, 12), "winter": (9, 6, 12)}


@dataclass(frozen=True, eq=False)
class Periods:
    """Periods of `length` months that do not overlap. `kind` is what one is called. A winter is October to March."""

    kind: str
    starts: Dates
    length: int

    @classmethod
    def covering(cls, kind: str, months: Dates) -> "Periods":
        """Every period of this kind that holds one of these consecutive months."""
        offset, length, stride = KINDS[kind]
        starts = np.arange(months[0] - length + 1, months[-1] + 1)
        return cls(kind, starts[starts.astype(int) % stride == offset], length)

    def __len__(self) -> int:
        return len(self.starts)

    def containing(self, dates: Dates) -> Ints:
        """Each date's period, or -1."""
        months, starts = month_of(dates).astype(np.intp), self.starts.astype(np.intp)
        found = np.searchsorted(starts, months, side="right") - 1
        return np.where((found >= 0) & (months < np.append(starts, 0)[found] + self.length), found, -1)

    @property
    def months(self) -> Dates:
        """Periods × their months."""
        return self.starts[:, None] + np.arange(self.length)

    @property
    def middles(self) -> Dates:
        return mid_month(self.starts) if self.length == 1 else (self.starts + self.length // 2).astype("datetime64[D]")

    @property
    def middle_years(self) -> Floats:
        return decimal_years(self.middles)

    @property
    def codes(self) -> list[str]:
        """For files: 1998-01, 1998, or 1997-1998 for a period that spans years."""
        if self.length == 1:
            return self.starts.astype(str).tolist()
        firsts, lasts = (months.astype("datetime64[Y]") for months in (self.starts, self.starts + self.length - 1))
        return [f"{first}" if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts, strict=True)]

    @property
    def labels(self) -> list[str]:
        """For people.

        >>> months = np.arange("1998-03", "1998-05", dtype="datetime64[M]")
        >>> [Periods.covering(kind, months).labels for kind in KINDS]
        [['March 1998', 'April 1998'], ['1998'], ['winter 1997/98']]
        """
        if self.length == 1:
            return [f"{calendar.month_name[int(code[-2:])]} {code[:-3]}" for code in self.codes]
        if self.kind == "winter":
            return [f"winter {code[:4]}/{code[-2:]}" for code in self.codes]
        return [code.replace("-", "–") for code in self.codes]
