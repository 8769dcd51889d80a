"""The rules, periods and unit that a project keeps."""

from dataclasses import dataclass, replace

from modelling.analysis.assessment.rules import RULES, Rule, built_in_rules
from modelling.core.errors import InputError, check_choice
from modelling.core.units import TO_NO3, Determinand

CUSTOM = "custom"


@dataclass(frozen=True)
class ChosenRule:
    """What judges one determinand. `name` is one of `RULES`, or `CUSTOM` for the user's `own`, or None for no rule.

    The user's own rule is kept while another is in force. No `period` means the rule's latest.
    """

    determinand: str
    name: str | None = None
    own: Rule | None = None
    period: str | None = None

    def __post_init__(self) -> None:
        if self.name is not None:
            check_choice("rule", self.name, (*RULES, CUSTOM))
        if self.name == CUSTOM and not self.own:
            raise InputError(f"The custom rule for {self.determinand} is missing. Choose another rule, or write one.")

    @property
    def rule(self) -> Rule | None:
        return self.own if self.name == CUSTOM else RULES.get(self.name or "")

    @classmethod
    def usual(cls, determinand: Determinand) -> "ChosenRule":
        return cls(determinand.name, next(iter(built_in_rules(determinand)), None))


@dataclass(frozen=True)
class ChosenRules:
    """`unit` is the one that nitrate is shown in, if one was chosen."""

    by_determinand: tuple[ChosenRule, ...] = ()
    unit: str | None = None

    def __post_init__(self) -> None:
        if self.unit is not None:
            check_choice("unit", self.unit, tuple(TO_NO3))

    def of(self, determinand: Determinand) -> ChosenRule:
        kept = (one for one in self.by_determinand if one.determinand == determinand.name)
        return next(kept, None) or ChosenRule.usual(determinand)

    def with_choice(self, chosen: ChosenRule) -> "ChosenRules":
        others = tuple(one for one in self.by_determinand if one.determinand != chosen.determinand)
        return replace(self, by_determinand=(*others, chosen))
