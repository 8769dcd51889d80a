"""The limits that a map of concentrations marks while a rule is in force."""

from modelling.analysis.assessment.rules import Rule
from modelling.core.units import Determinand, Limits


def map_limits(rule: Rule | None, determinand: Determinand) -> Limits | None:
    """The rule's furthest limit, and before it the next limit or else the next class break, if there is one.

    A rule with limits on both sides has those on the side of its first criterion. The answer is None where the
    determinand's own limits stand: under the Directive, and if there is no rule for it.

    >>> from modelling.analysis.assessment.rules import NITRATE, RULES
    >>> map_limits(RULES["eu-max"], NITRATE), map_limits(RULES["france"], NITRATE)
    (None, Limits(values=(18.0,), is_lower=False))
    """
    if rule is None or not rule.is_for(determinand):
        return None
    rule = rule.for_data(determinand)
    is_lower = rule.main.is_lower_bound
    limits = sorted({one.limit for one in rule.criteria if one.is_lower_bound == is_lower}, reverse=is_lower)
    if len(limits) == 1:
        breaks = sorted((edge * rule.main.unit_size for edge in rule.breaks), reverse=is_lower)
        limits = [edge for edge in breaks if (edge > limits[0] if is_lower else edge < limits[0])] + limits
    found = Limits(tuple(map(float, limits[-2:])), is_lower)
    return None if found == Limits(determinand.limits) else found
