"""One test of a rule: a statistic, a comparison and a limit in its own unit."""

import operator
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf, isfinite
from typing import Literal

import numpy as np

from modelling.core.arrays import Bools, Floats
from modelling.core.errors import InputError, check_choice
from modelling.core.unit_conversion import unit_factor
from modelling.core.units import NITRATE, TO_NO3

STATISTIC_NAMES = {"mean": "mean", "winter_mean": "October–March mean", "max": "maximum", "min": "minimum"}
STATISTICS = (*STATISTIC_NAMES, "percentile")
RANKINGS = ("weibull", "hazen", "france")
COMPARISONS = {">": "over", ">=": "at or over", "<": "under", "<=": "at or under"}
_OPERATORS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
MOST_BREAKS, LONGEST_UNIT = 11, 40


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """Water fails when `statistic` `comparison` `threshold` and, if `rising`, there is also an upward trend.

    `unit` is "NO3" or "N" for nitrate in mg/l, or any unit written out, such as "µg/l P". A percentile's rank among
    n results is p(n + 1) for "weibull" and pn + 0.5 for "hazen", both interpolated. For "france" it is Hazen's
    rounded, or the worst of 10 or fewer. A criterion after the first may have class `breaks` of its own.

    `data_unit` is the unit of the values that it is given, if that is not nitrate's. `Rule.for_data` sets it.
    """

    threshold: float
    statistic: str = "mean"
    unit: str = "NO3"
    comparison: str = ">"
    percentile: float = 95.0
    ranking: str = "weibull"
    rising: Literal[True, False] = False  # as a plain bool, a rule file could give it as any of several words
    breaks: tuple[float, ...] = ()
    data_unit: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        check_choice("statistic", self.statistic, STATISTICS)
        check_choice("comparison", self.comparison, tuple(COMPARISONS))
        check_choice("ranking", self.ranking, RANKINGS)
        if not (isinstance(self.unit, str) and 0 < len(self.unit.strip()) <= LONGEST_UNIT):
            raise InputError(f"A limit needs its unit, such as mg/l P, in at most {LONGEST_UNIT} characters.")
        if self.rising not in (True, False):
            raise InputError(f"'rising' is true or false, without quotes, and {self.rising!r} is neither.")
        if self.rising and self.is_lower_bound:
            raise InputError("Only an upper limit can also ask for a rising trend. Remove it from the lower limit.")
        if not (isfinite(self.threshold) and self.threshold > 0 and 0 < self.percentile < 100):
            raise InputError("A rule needs a threshold above 0, and a percentile between 0 and 100.")
        object.__setattr__(self, "breaks", checked_breaks(self.breaks))

    @property
    def is_lower_bound(self) -> bool:
        """Whether water fails by having too little, as of oxygen."""
        return self.comparison.startswith("<")

    @property
    def unit_name(self) -> str:
        return f"mg/l {self.unit}" if self.unit in TO_NO3 else self.unit

    @property
    def unit_label(self) -> str:
        """As it is written on a page."""
        return self.unit_name.replace("NO3", "NO₃")

    @property
    def unit_size(self) -> float:
        """One of its own unit, in the data's."""
        size = unit_factor(self.unit_name, self.data_unit or NITRATE.unit)
        if size is None:
            raise InputError(f"A limit in {self.unit_name} needs the data's unit. Use the rule's `for_data` first.")
        return size

    @property
    def limit(self) -> float:
        """The threshold in the data's unit."""
        return self.threshold * self.unit_size

    def in_own_unit(self, values: Floats) -> Floats:
        # Rounded, so that 11.3 mg/l N is still 11.3 after its way through NO3.
        return np.round(np.asarray(values, dtype=float) / self.unit_size, 9)

    def is_met(self, values: Floats, threshold: Floats | None = None) -> Bools:
        """`values` are in the data's unit, and `threshold` is in the criterion's own."""
        return _OPERATORS[self.comparison](self.in_own_unit(values), self.threshold if threshold is None else threshold)

    @property
    def statistic_name(self) -> str:
        if self.statistic != "percentile":
            return STATISTIC_NAMES[self.statistic]
        if self.percentile == 50:
            return "median"
        endings: dict[float, str] = {} if 10 < self.percentile < 14 else {1: "st", 2: "nd", 3: "rd"}
        return f"{self.percentile:g}{endings.get(self.percentile % 10, 'th')} percentile"

    def __str__(self) -> str:
        worst = "minimum" if self.is_lower_bound else "maximum"
        ranks = {"weibull": " (Weibull)", "hazen": " (Hazen)", "france": f" (the {worst} of 10 samples or fewer)"}
        rank = ranks[self.ranking] if self.statistic == "percentile" and self.percentile != 50 else ""
        limit = f"{COMPARISONS[self.comparison]} {self.threshold:g} {self.unit_name}"
        return f"the {self.statistic_name}{rank} is {limit}{' and rising' if self.rising else ''}"


def checked_breaks(breaks: tuple[float, ...]) -> tuple[float, ...]:
    breaks = tuple(breaks)
    if len(breaks) > MOST_BREAKS:
        raise InputError(f"A rule can have {MOST_BREAKS} class breaks, and this has {len(breaks):,}. Remove some.")
    if not all(low < high for low, high in pairwise((0, *breaks, inf))):
        raise InputError(f"A rule's class breaks must be above 0 and in rising order, and {breaks} are not.")
    return breaks
