"""A rule as the texts and choices of the editor's form, and back again."""

import re
from dataclasses import replace
from typing import Any

from pydantic import Field, StrictBool

from dashboard.runtime import Request
from modelling import Criterion, InputError, Rule
from modelling.analysis.assessment.rules import MOST_CRITERIA
from modelling.core.unit_conversion import unit_factor
from modelling.core.units import UNIT_LABELS, Determinand

LONGEST_NAME = 100
BASES = ("", " N", " NO3", " NO2", " NH4", " NH3", " P", " PO4")


class CriterionForm(Request):
    statistic: str = "mean"
    percentile: str = "95"
    ranking: str = "weibull"
    comparison: str = ">"
    threshold: str = ""
    unit: str = "NO3"
    rising: StrictBool = False
    breaks: str = ""


class RuleForm(Request):
    name: str = "Custom rule"
    years: str = "4"
    first_month: str = "1"
    first_year: str = ""
    fewest_samples: str = "4"
    both_seasons: StrictBool = True
    class_names: str = ""
    standing: str = "Set by the user."
    criteria: tuple[CriterionForm, ...] = Field(min_length=1, max_length=MOST_CRITERIA)


def number_in(text: str, what: str) -> float:
    """A number with a decimal point or a decimal comma.

    >>> number_in("11,3", "The limit"), number_in(" 0,125", "The limit"), number_in(".5", "The limit")
    (11.3, 0.125, 0.5)
    """
    text = text.strip()
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
        either = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise InputError(f"{what}, {text}, could mean {either}. Write it as one of those.")
    if not re.fullmatch(r"-?(?:[0-9]{1,15}[.,]?|[0-9]{0,15}[.,][0-9]{1,20})(?:[eE][-+]?[0-9]{1,2})?", text):
        found = f"is {text[:20]!r}, which is not a number" if text else "is missing"
        raise InputError(f"{what} {found}. Write it like 11.3 or 11,3.")
    return float(text.replace(",", "."))


def _whole_number(text: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,6}", text.strip()):
        raise InputError(f"{what} must be a whole number. Write it in digits.")
    return int(text)


def _criterion(form: CriterionForm, number: int) -> Criterion:
    """Breaks are parted by semicolons or spaces, since a comma may be a decimal one."""
    is_percentile, breaks = form.statistic == "percentile", re.split(r"\s*;\s*|,?\s+", form.breaks.strip())
    try:
        return Criterion(
            statistic=form.statistic,
            comparison=form.comparison,
            threshold=number_in(form.threshold, "The limit"),
            unit=form.unit,
            percentile=number_in(form.percentile, "The percentile") if is_percentile else 95.0,
            ranking=form.ranking if is_percentile else "weibull",
            rising=form.rising and not form.comparison.startswith("<"),
            breaks=tuple(number_in(edge, "A class break") for edge in breaks if edge),
        )
    except InputError as error:
        raise InputError(f"Criterion {number}: {error}") from error


def rule_of(form: RuleForm, determinand: Determinand) -> Rule:
    name = form.name.strip()
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give the rule a name of at most {LONGEST_NAME} characters.")
    main, *others = (_criterion(one, number) for number, one in enumerate(form.criteria, start=1))
    return Rule(
        name=name,
        determinand=determinand.name,
        criteria=(replace(main, breaks=()), *others),
        breaks=main.breaks,
        class_names=tuple(filter(None, map(str.strip, form.class_names.split(";")))),
        years=_whole_number(form.years, "The years in a period"),
        first_month=_whole_number(form.first_month, "The first month"),
        first_year=_whole_number(form.first_year, "The first year") if form.first_year.strip() else None,
        fewest_samples=_whole_number(form.fewest_samples, "The fewest samples"),
        both_seasons=form.both_seasons,
        standing=form.standing,
    ).for_data(determinand)


def form_of(rule: Rule) -> RuleForm:
    def text(number: float) -> str:
        return repr(float(number)).removesuffix(".0")

    def row(criterion: Criterion, breaks: tuple[float, ...]) -> CriterionForm:
        fields: dict[str, Any] = {name: getattr(criterion, name) for name in CriterionForm.model_fields}
        numbers = {name: text(fields[name]) for name in ("percentile", "threshold")}
        return CriterionForm.model_validate(fields | numbers | {"breaks": "; ".join(map(text, breaks))})

    # A single break at the limit is the default, and left blank it follows the limit.
    main = row(rule.main, () if rule.breaks == (rule.main.threshold,) else rule.breaks)
    return RuleForm(
        **{name: getattr(rule, name) for name in ("name", "years", "first_month", "fewest_samples", "both_seasons")},
        first_year="" if rule.first_year is None else str(rule.first_year),
        class_names="; ".join(rule.class_names),
        standing=rule.standing,
        criteria=(main, *(row(one, one.breaks) for one in rule.criteria[1:])),
    )


def blank_form(determinand: Determinand) -> RuleForm:
    return RuleForm(criteria=(CriterionForm(unit=next(iter(units_for(determinand)))),))


def units_for(determinand: Determinand) -> dict[str, str]:
    """Labels by value, with the data's own unit first.

    >>> list(units_for(Determinand("Orthophosphate", "mg/l P")))
    ['mg/l P', 'mg/l PO4', 'µg/l P', 'µg/l PO4']
    """
    if determinand.is_nitrate:
        return dict(UNIT_LABELS)
    masses = (f"{mass}{basis}" for mass in ("mg/l", "µg/l") for basis in BASES)
    return {unit: unit for unit in (determinand.unit, *masses) if unit_factor(unit, determinand.unit)}
