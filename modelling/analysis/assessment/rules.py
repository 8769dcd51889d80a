"""A rule is data: what is measured, over how long, and what it is compared with."""

import re
from calendar import month_name
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from modelling.analysis.assessment.criterion import Criterion, checked_breaks
from modelling.core.arrays import Floats, Ints
from modelling.core.column_names import plain_name
from modelling.core.errors import InputError, check_choice, counted
from modelling.core.unit_conversion import unit_factor
from modelling.core.units import NITRATE, Determinand

__all__ = ["RULES", "Criterion", "Rule", "built_in_rules", "find_rule"]

LONGEST_WINDOW, MOST_CRITERIA = 50, 8


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Water fails if any criterion is met by `determinand` over a window of `years` years that start in `first_month`.

    The first criterion's statistic is the one reported. `breaks`, in its unit and with its comparison, cut it into
    classes; by default there is one, at its threshold. Where other criteria have breaks too, the class is the worst
    of them, and `class_names` names the classes from best to worst. Windows start in `first_year` or a whole number
    of windows from it; by default the last ends with the record. With `both_seasons`, a station is judged only if it
    was sampled in winter and in summer. `standing` says how far the rule is official.

    `own_period` is set when the rule is put to a period unlike its own, and says what its own is.
    """

    criteria: tuple[Criterion, ...]
    name: str = "Custom rule"
    years: int = 1
    fewest_samples: int = 4
    breaks: tuple[float, ...] = ()
    first_year: int | None = None
    standing: str = "Set by the user."
    determinand: str = NITRATE.name
    first_month: int = 1
    both_seasons: Literal[True, False] = True
    class_names: tuple[str, ...] = ()
    own_period: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "criteria", tuple(self.criteria))
        if not self.criteria or not 1 <= self.years <= LONGEST_WINDOW or self.years % 1 or self.fewest_samples < 1:
            raise InputError(
                f"A rule needs a criterion, from 1 to {LONGEST_WINDOW} whole years, and at least 1 sample."
            )
        if len(self.criteria) > MOST_CRITERIA:
            raise InputError(f"A rule can have {MOST_CRITERIA} criteria, and this has {len(self.criteria):,}.")
        if not (isinstance(self.name, str) and self.name and isinstance(self.first_year, int | None)):
            raise InputError("A rule's name must be some text, and its first year a whole number.")
        if not (isinstance(self.determinand, str) and self.determinand.strip()):
            raise InputError("A rule's determinand must be a name, such as Nitrate.")
        if self.first_month not in range(1, 13):
            raise InputError(f"A rule's first month is a number from 1 to 12, and {self.first_month!r} is not.")
        object.__setattr__(self, "years", int(self.years))
        object.__setattr__(self, "breaks", checked_breaks(self.breaks) or self.main.breaks or (self.main.threshold,))
        object.__setattr__(self, "class_names", tuple(self.class_names))
        self._check_classes()
        if self.is_for_nitrate:
            self._check_units(NITRATE)
        else:  # until `for_data` says otherwise, values are in the rule's own unit
            unit = self.main.unit_name
            criteria = tuple(replace(one, data_unit=one.data_unit or unit) for one in self.criteria)
            object.__setattr__(self, "criteria", criteria)

    def _check_classes(self) -> None:
        count, others = len(self.breaks), [one.breaks for one in self.criteria[1:] if one.breaks]
        if self.main.breaks not in ((), self.breaks):
            raise InputError("The rule and its first criterion give different class breaks. Give them once.")
        if any(len(breaks) != count for breaks in others):
            raise InputError(f"Each criterion with class breaks needs as many as the first has, which is {count}.")
        names = self.class_names
        if (others or names) and not len(names) == len(set(filter(None, names))) == count + 1:
            raise InputError(f"This rule has {count + 1} classes. Give each a name of its own, from best to worst.")

    def _check_units(self, determinand: Determinand) -> None:
        for criterion in self.criteria:
            if unit_factor(criterion.unit_name, determinand.unit) is None:
                wanted = "NO3 or N" if determinand.is_nitrate else determinand.unit
                raise InputError(
                    f"The rule's unit, {criterion.unit_name!r}, cannot be converted to the unit of {determinand.name}, "
                    f"which is {determinand.unit}. Give the limit with the unit {wanted}."
                )

    @property
    def main(self) -> Criterion:
        return self.criteria[0]

    @property
    def is_for_nitrate(self) -> bool:
        return plain_name(self.determinand) == plain_name(NITRATE.name)

    def is_for(self, determinand: Determinand) -> bool:
        """Whether it names the determinand: by its whole name, or by the part before a comma, a bracket or "as".

        So "Dissolved oxygen" names "Oxygen, Dissolved as O2", and "Oxygen" does not name "Chemical oxygen demand".
        """
        if self.is_for_nitrate or determinand.is_nitrate:
            return self.is_for_nitrate and determinand.is_nitrate
        name = determinand.name
        ends = [found.start() for found in re.finditer(r"[,(:]| as |$", name)]
        return any(_words(name[:end]) == _words(self.determinand) for end in ends)

    def for_data(self, determinand: Determinand) -> "Rule":
        """The same rule, ready to judge values in the determinand's unit. It is refused if it does not fit them."""
        if not self.is_for(determinand):
            raise InputError(
                f"The rule {self.name!r} is for {self.determinand}, and these data are {determinand.name}. "
                f"Use a rule whose determinand is {determinand.name!r}, with its limits in {determinand.unit}."
            )
        self._check_units(determinand)
        unit = "" if determinand.is_nitrate else determinand.unit
        return replace(self, criteria=tuple(replace(one, data_unit=unit) for one in self.criteria))

    def classify(self, values: Floats, *others: Floats) -> Ints:
        """The number of each value's class, from 0 for the best, or -1 for NaN.

        `values` are the first criterion's statistic. Given the other criteria's too, the class is the worst of those
        that have breaks.
        """
        statistics = zip(self.criteria[1:], others, strict=False)
        found = [_class_of(self.main, self.breaks, values)]
        found += [_class_of(one, one.breaks, statistic) for one, statistic in statistics if one.breaks]
        return np.where(np.min(found, axis=0) < 0, -1, np.max(found, axis=0))

    @property
    def classes(self) -> list[str]:
        """From best to worst.

        >>> RULES["eu"].classes
        ['<2', '2 to <10', '10 to <25', '25 to <40', '40 to <50', '>=50']
        """
        if self.class_names:
            return list(self.class_names)
        is_closed_above = self.main.comparison in (">", "<=")
        above, under, first, last = (">", "", "<=", ">") if is_closed_above else ("", "<", "<", ">=")
        inner = [f"{above}{low:g} to {under}{high:g}" for low, high in pairwise(self.breaks)]
        rising = [f"{first}{self.breaks[0]:g}", *inner, f"{last}{self.breaks[-1]:g}"]
        return rising[::-1] if self.main.is_lower_bound else rising

    @property
    def classed_by(self) -> str:
        """What the classes are classes of.

        >>> RULES["eu"].classed_by, RULES["nz"].classed_by
        ('mean (mg/l NO₃)', 'median or 95th percentile, whichever is worse')
        """
        names = [self.main.statistic_name, *(one.statistic_name for one in self.criteria[1:] if one.breaks)]
        if len(names) > 1:
            return f"{' or '.join(dict.fromkeys(names))}, whichever is worse"
        return names[0] if self.class_names else f"{names[0]} ({self.main.unit_label})"

    @property
    def period_name(self) -> str:
        start = "" if self.first_month == 1 else f" from {month_name[self.first_month]}"
        return f"{counted(self.years, 'year')}{start}"

    def __str__(self) -> str:
        subject = "" if self.is_for_nitrate or self.determinand.lower() in self.name.lower() else f"{self.determinand} "
        own = f" (its own period is {self.own_period})" if self.own_period else ""
        return f"{self.name}{own}: {subject}fails if, over {self.period_name}, {', or '.join(map(str, self.criteria))}."


def _words(name: str) -> set[str]:
    return set(plain_name(name).split("_"))


def _class_of(criterion: Criterion, breaks: Sequence[float], values: Floats) -> Ints:
    passed = criterion.is_met(np.expand_dims(values, -1), np.array(breaks)).sum(axis=-1)
    return np.where(np.isnan(values), -1, passed)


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
    "england": Rule(
        name="England, total inorganic nitrogen",
        determinand="Total inorganic nitrogen",
        criteria=(Criterion(statistic="percentile", threshold=11.3, unit="N"),),
        years=6,
        fewest_samples=19,
        standing=(
            "The percentile, determinand and limit are England's, as a tribunal's decision gives them. The ranking, "
            "window and least number of samples have not been checked against its method."
        ),
    ),
    "france": Rule(
        name="France, 90th percentile",
        criteria=(Criterion(statistic="percentile", percentile=90, ranking="france", threshold=18),),
        first_month=10,
        fewest_samples=1,
        both_seasons=False,
        standing=(
            "The statistic is that of France's order of 5 March 2015, over a campaign from October to September. "
            "The limit of 18 and the ranking are known second-hand."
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
        criteria=(_NZ_MEDIAN, replace(_NZ_MEDIAN, percentile=95, threshold=3.5, breaks=(1.5, 3.5, 9.8))),
        years=5,
        fewest_samples=54,
        breaks=(1.0, 2.4, 6.9),
        class_names=("A", "B", "C", "D"),
        standing=(
            "The national bottom line and the bands are known second-hand. The ranking, the five years, the 54 samples "
            "and the worse of two bands follow LAWA's scripts, which also ask for samples in 18 quarters."
        ),
    ),
}


def find_rule(rule: str | Rule) -> Rule:
    if isinstance(rule, Rule):
        return rule
    check_choice("rule", rule, tuple(RULES))
    return RULES[rule]


def built_in_rules(determinand: Determinand) -> dict[str, Rule]:
    """Those of `RULES` that can judge this determinand. The first is its usual one."""
    return {
        name: rule.for_data(determinand)
        for name, rule in RULES.items()
        if rule.is_for(determinand) and unit_factor(rule.main.unit_name, determinand.unit)
    }
