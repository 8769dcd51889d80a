"""How the report's map was made, from what, and how far to trust it."""

from dataclasses import asdict
from typing import Any

from dashboard.exporting.report.parts import ReportData, Section, Table, Words, amount, missing
from dashboard.results.summary import map_skill
from dashboard.wording import CRITERION_LABELS, ESTIMATION_LABELS, PERIOD_LABELS, TREND_LABELS, describe, figures
from modelling.analysis.validation import Skill
from modelling.core.fit import term_label
from modelling.core.units import Unit
from modelling.core.wild_values import name_wild_values
from modelling.methods.fields.fit import MONTHLY_FIELDS
from modelling.methods.kriging.fit import MIXTURE
from modelling.methods.registry import ADDITIVE, KRIGING
from modelling.methods.specification import ModelSpec

HONEST_COVERAGE = 0.85
TRUST = "How far to trust the map"
Rows = list[tuple[str, Any]]


def _skill_finding(skill: Skill, unit: Unit) -> str:
    error = f"{amount(skill.plain_rmse, unit)} {unit.label}"
    plain = f"each month's plain mean of the other stations, whose typical error is {error}"
    if skill.is_clearly_better:
        return f"The map is clearly better than {plain}."
    return (
        f"Warning: the map is not clearly better than {plain}. Away from the stations, do not rely on it to tell one "
        "reach from another."
    )


def validation_section(found: ReportData, unit: Unit) -> Section:
    scores = found.scores
    if isinstance(scores, str):
        why = missing("The map could not be checked against stations left out.", scores)
        return Section("Validation", [why], [(TRUST, why.text)])
    typical = scores.rmse if scores.rmse_without_wild is None else scores.rmse_without_wild
    finding = (
        f"At stations hidden from the model, samples differed from its estimate by typically "
        f"{amount(typical, unit)} {unit.label}, and {scores.coverage_90:.0%} lay in its 90% range."
    )
    if scores.coverage_90 < HONEST_COVERAGE:
        finding += " That is too few: away from stations, the map is less certain than it says."
    skill = map_skill(found.choice)
    finding += f" {_skill_finding(skill, unit)}"
    rows = [(f"Typical error (root mean square, {unit.label})", amount(scores.rmse, unit))]
    plain = "Typical error of the plain monthly mean"
    if scores.rmse_without_wild is not None:
        finding += (
            f" These errors leave out {name_wild_values(found.catchment)}. With every sample, the map's is "
            f"{amount(scores.rmse, unit)} {unit.label}."
        )
        rows.append((f"Typical error without wild values ({unit.label})", amount(typical, unit)))
        plain += ", without wild values"
    rows += [
        (f"{plain} ({unit.label})", amount(skill.plain_rmse, unit)),
        (f"Bias (estimate less result, {unit.label})", amount(scores.bias, unit, "+")),
        ("Samples in their 90% range", f"{scores.coverage_90:.1%}"),
        ("Samples scored", f"{scores.samples:,}"),
        ("Samples with no estimate", f"{scores.unpredicted:,}"),
    ]
    if unit.limits:
        limit = f"{figures(unit.limits[-1] / unit.size)} {unit.label}"
        rows += [
            (f"Samples over {limit}: expected", f"{scores.expected_over_50:,.0f}"),
            (f"Samples over {limit}: seen", f"{scores.observed_over_50:,}"),
        ]
    how = (
        "A tenth of the stations are hidden in turn and predicted from the rest, as an unmonitored reach is. An honest "
        "90% range holds about 90% of samples. Reaches far from any station may be less well predicted than this. "
        "The map counts as clearly better than the plain monthly mean if its squared error is at least a quarter "
        f"lower, and the gain is too consistent over the {skill.stations:,} stations to be chance (at the 5% level)."
    )
    table = Table(f"{found.choice.model.label}, at stations left out.", ["Score", "Value"], rows)
    return Section("Validation", [Words(finding, "lead"), Words(how), table], [(TRUST, finding)])


def _additive_rows(model: ModelSpec) -> Rows:
    settings = model.settings
    return [
        ("Automatic smoothing by", CRITERION_LABELS[settings.criterion]),
        ("Terms left out", ", ".join(map(term_label, settings.without)) or "None"),
        ("Further terms", ", ".join(map(repr, settings.extra_terms)) or "None"),
        ("B-splines", f"{settings.basis_size}; for the trend, {settings.trend_basis_size or 'from the span'}"),
        ("Smallest flow share", f"{settings.smallest_share:g}"),
        ("Wild values and crowded stations", "Held back" if settings.robust else "Given full weight"),
    ]


def _kriging_rows(model: ModelSpec) -> Rows:
    kriging = model.options_of(KRIGING)
    bandwidth = f", bandwidth {kriging.bandwidth_km:g} km" * (kriging.trend != "none")
    return [
        ("Mean over each", PERIOD_LABELS[kriging.period]),
        ("Trend", TREND_LABELS[kriging.trend] + bandwidth),
        ("Covariance from", ESTIMATION_LABELS[kriging.estimation]),
        ("Covariance types", f"Tail-up {kriging.tail_up}; Euclidean {kriging.euclidean}"),
    ]


def _option_rows(model: ModelSpec) -> Rows:
    """For a method that has no wording here, its own options as they are named."""
    options = model.options_of(model.method)
    return [(name.replace("_", " ").capitalize(), value) for name, value in asdict(options).items()] if options else []


def settings_section(found: ReportData) -> Section:
    model, summary = found.choice.model, found.summary
    with_terms = dict.fromkeys((ADDITIVE, MONTHLY_FIELDS.name), _additive_rows)
    own_rows = {**with_terms, KRIGING: _kriging_rows}.get(model.method, _option_rows)
    rows = [("Method", found.means.line), *own_rows(model)]
    for term, value in summary.df.items():
        how = "set by hand" if term in dict(model.df) else "automatic"
        name, shown = (
            ("Tail-up share of the mixture", f"{value:.0%}")
            if term == MIXTURE
            else (f"Degrees of freedom: {term_label(term)}", f"{value:.1f}")
        )
        rows.append((name, f"{shown} ({how})"))
    caption = "How the map was made." + " More degrees of freedom follow the samples more closely." * (
        MIXTURE not in summary.df
    )
    table = Table(caption, ["Setting", "Value"], rows, 2)
    return Section("Settings", [table, *(Words(note, "note") for note in summary.notes)])


def data_section(found: ReportData) -> Section:
    notes = [Words(note, "note") for note in found.imported.notes] or [
        Words("Reading the files gave no notes.", "note")
    ]
    return Section("The data and import notes", [Words(" ".join(describe(found.imported))), *notes])
