"""A rule is data: what is measured, over how long, and what it is compared with."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import isfinite
from typing import Literal

import numpy as np

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.errors import InputError, check_choice, counted
from modelling.core.units import TO_NO3

STATISTICS = ("mean", "winter_mean", "max", "percentile")
RANKINGS = ("weibull", "hazen", "france")
COMPARISONS = (">", ">=")
LONGEST_WINDOW = 50


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """Water fails when `statistic` `comparison` `threshold` and, if `rising`, there is also an upward trend.

    A percentile's rank among n results is p(n + 1) for "weibull" and pn + 0.5 for "hazen", both interpolated. For
    "france" it is Hazen's rounded, or the highest of 10 or fewer.
    """

    threshold: float
    statistic: str = "mean"
    unit: str = "NO3"
    comparison: str = ">"
    percentile: float = 95.0
    ranking: str = "weibull"
    rising: Literal[True, False] = False  # as a plain bool, a rule file could give it as any of several words

    def __post_init__(self) -> None:
        check_choice("statistic", self.statistic, STATISTICS)
        check_choice("unit", self.unit, tuple(TO_NO3))
        check_choice("comparison", self.comparison, COMPARISONS)
        check_choice("ranking", self.ranking, RANKINGS)
        if self.rising not in (True, False):
            raise InputError(f"'rising' is true or false, without quotes, and {self.rising!r} is neither.")
        if not (isfinite(self.threshold) and self.threshold > 0 and 0 < self.percentile < 100):
            raise InputError("A rule needs a threshold above 0, and a percentile between 0 and 100.")

    def in_own_unit(self, no3: Floats) -> Floats:
        # Rounded, so that 11.3 mg/l N is still 11.3 after its way through NO3.
        return np.round(np.asarray(no3, dtype=float) / TO_NO3[self.unit], 9)

    def is_met(self, no3: Floats, threshold: Floats | None = None) -> Bools:
        values, edge = self.in_own_unit(no3), self.threshold if threshold is None else threshold
        return values > edge if self.comparison == ">" else values >= edge

    @property
    def statistic_name(self) -> str:
        if self.statistic != "percentile":
            return {"mean": "mean", "winter_mean": "October–March mean", "max": "maximum"}[self.statistic]
        if self.percentile == 50:
            return "median"
        endings: dict[float, str] = {} if 10 < self.percentile < 14 else {1: "st", 2: "nd", 3: "rd"}
        return f"{self.percentile:g}{endings.get(self.percentile % 10, 'th')} percentile"

    def __str__(self) -> str:
        ranks = {"weibull": " (Weibull)", "hazen": " (Hazen)", "france": " (the maximum of 10 samples or fewer)"}
        rank = ranks[self.ranking] if self.statistic == "percentile" and self.percentile != 50 else ""
        over = "over" if self.comparison == ">" else "at or over"
        rising = " and rising" if self.rising else ""
        return f"the {self.statistic_name}{rank} is {over} {self.threshold:g} mg/l {self.unit}{rising}"


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Water fails if any criterion is met over a window of `years` calendar years.

    The first criterion's statistic is the one reported. `breaks`, in its unit and with its comparison, cut it into
    classes; by default there is one, at its threshold. Windows start in `first_year` or a whole number of windows
    from it; by default the last ends with the record. `standing` says how far the rule is official.
    """

    criteria: tuple[Criterion, ...]
    name: str = "Custom rule"
    years: int = 1
    fewest_samples: int = 4
    breaks: tuple[float, ...] = ()
    first_year: int | None = None
    standing: str = "Set by the user."

    def __post_init__(self) -> None:
        object.__setattr__(self, "criteria", tuple(self.criteria))
        if not self.criteria or not 1 <= self.years <= LONGEST_WINDOW or self.years % 1 or self.fewest_samples < 1:
            raise InputError(
                f"A rule needs a criterion, from 1 to {LONGEST_WINDOW} whole years, and at least 1 sample."
            )
        if not (isinstance(self.name, str) and self.name and isinstance(self.first_year, int | None)):
            raise InputError("A rule's name must be some text, and its first year a whole number.")
        object.__setattr__(self, "years", int(self.years))
        object.__setattr__(self, "breaks", tuple(self.breaks) or (self.main.threshold,))
        if not all(low < high for low, high in pairwise((0, *self.breaks, np.inf))):
            raise InputError(f"A rule's class breaks must be above 0 and in rising order, and {self.breaks} are not.")

    @property
    def main(self) -> Criterion:
        return self.criteria[0]

    def classify(self, no3: Floats) -> Ints:
        """The number of each value's class, or -1 for NaN."""
        passed = self.main.is_met(np.expand_dims(no3, -1), np.array(self.breaks)).sum(axis=-1)
        return np.where(np.isnan(no3), -1, passed)

    @property
    def classes(self) -> list[str]:
        """
        >>> RULES["eu"].classes
        ['<2', '2 to <10', '10 to <25', '25 to <40', '40 to <50', '>=50']
        """
        above, under, below = (">", "", "<=") if self.main.comparison == ">" else ("", "<", "<")
        inner = [f"{above}{low:g} to {under}{high:g}" for low, high in pairwise(self.breaks)]
        return [f"{below}{self.breaks[0]:g}", *inner, f"{self.main.comparison}{self.breaks[-1]:g}"]

    def __str__(self) -> str:
        return f"{self.name}: fails if, over {counted(self.years, 'year')}, {', or '.join(map(str, self.criteria))}."


def _eu(name: str, statistic: str) -> Rule:
    return Rule(
        name=name,
        criteria=(Criterion(statistic=statistic, threshold=50, comparison=">="),),
        years=4,
        first_year=2020,
        breaks=(2, 10, 25, 40, 50),
        standing=(
            "The statistics, periods and class breaks are those of Nitrates Directive reporting; the break at 40 is "
            "known second-hand. Pooling the samples, and the least number of them, are Reachwise's choices."
        ),
    )


_NZ_MEDIAN = Criterion(statistic="percentile", percentile=50, ranking="hazen", threshold=2.4, unit="N")
RULES = {
    "eu": _eu("EU reporting, mean", "mean"),
    "eu-winter": _eu("EU reporting, winter mean", "winter_mean"),
    "eu-max": _eu("EU reporting, maximum", "max"),
    "papers": Rule(
        name="Over 50, or over 40 and rising",
        criteria=(Criterion(threshold=50), Criterion(threshold=40, rising=True)),
        breaks=(40, 50),
        standing="The reading of the Directive in O'Donnell's work on the Tweed. It is not a legal test.",
    ),
    "p95": Rule(
        name="95th percentile",
        criteria=(Criterion(statistic="percentile", threshold=50),),
        years=6,
        fewest_samples=19,
        standing=(
            "England tests this percentile and limit, but on total inorganic nitrogen. The ranking, window and least "
            "number of samples have not been checked against its method."
        ),
    ),
    "france": Rule(
        name="France, 90th percentile",
        criteria=(Criterion(statistic="percentile", percentile=90, ranking="france", threshold=18),),
        standing=(
            "The statistic is France's. The limit of 18 and the ranking are known second-hand; "
            "its campaigns need not be calendar years."
        ),
    ),
    "us": Rule(
        name="US drinking water",
        criteria=(Criterion(statistic="max", threshold=10, unit="N"),),
        standing=(
            "A limit for public supplies, known second-hand, and not a river standard. "
            "The yearly maximum is Reachwise's choice."
        ),
    ),
    "nz": Rule(
        name="New Zealand rivers",
        criteria=(_NZ_MEDIAN, replace(_NZ_MEDIAN, percentile=95, threshold=3.5)),
        years=5,
        fewest_samples=10,
        breaks=(1.0, 2.4, 6.9),
        standing=(
            "The national bottom line, known second-hand. The ranking and window have not been checked; "
            "classes are by the median."
        ),
    ),
}


def find_rule(rule: str | Rule) -> Rule:
    if isinstance(rule, Rule):
        return rule
    check_choice("rule", rule, tuple(RULES))
    return RULES[rule]
