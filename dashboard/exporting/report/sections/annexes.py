"""The annexes: how the results were made, from what, and how far to trust the model."""

from dataclasses import asdict
from importlib.metadata import version
from typing import Any

from dashboard.exporting.report.blocks import Block, Cell, Number, Section, Subheading, Table, Words
from dashboard.exporting.report.evidence import Evidence
from dashboard.exporting.report.measurements import Measurements
from dashboard.exporting.report.phrasing import amount, count_cell, warning
from dashboard.results.payloads import fit_line
from dashboard.wording import (
    CHANCES_RUN_LOW,
    CRITERION_LABELS,
    ESTIMATION_LABELS,
    PERIOD_LABELS,
    TREND_LABELS,
    describe,
    figures,
)
from modelling.analysis.assessment.coverage import RECORD_COVERS
from modelling.analysis.assessment.measured import STABLE, STRONG
from modelling.analysis.validation import Scores, Skill
from modelling.core.errors import counted
from modelling.core.fit import term_label
from modelling.core.support import RULE
from modelling.core.units import Unit
from modelling.core.wild_values import name_wild_values
from modelling.methods.fields.fit import MONTHLY_FIELDS
from modelling.methods.kriging.fit import MIXTURE
from modelling.methods.registry import ADDITIVE, KRIGING
from modelling.methods.specification import ModelSpec

HONEST_COVERAGE = 0.85
TRUST = "How far to trust the model"
Rows = list[tuple[str, Any]]


def methods_section(evidence: Evidence) -> Section:
    findings, checks = _validation(evidence)
    blocks = [*_station_methods(evidence.measured), Subheading("The model"), *_settings(evidence)]
    return Section("Methods", [*blocks, Subheading(TRUST), *checks], findings, is_annex=True)


def trust_warnings(evidence: Evidence) -> list[Words]:
    """For beside a modelled map."""
    return [words for words in _validation(evidence)[0] if words.style == "warning"]


def _station_methods(measured: Measurements) -> list[Block]:
    rule = measured.rule
    blocks: list[Block] = [Subheading("The rule and its source"), Words(f"{rule} {rule.standing}")] if rule else []
    if rule and measured.directive and not measured.is_by_directive:
        standing = measured.directive[0].rule.standing
        blocks.append(Words(standing, topic="The Directive’s mean, winter mean and maximum"))
    said = [
        "A period’s mean pools all of a station’s samples, and its winter mean all those from October to March.",
        "A “less than” result counts as half its limit, and is the maximum only if nothing was measured.",
    ]
    if rule:
        seasons = ", with some in winter and, unless only the winter counts, some in summer" * rule.both_seasons
        said += [
            f"The rule judges a station that has at least {counted(rule.fewest_samples, 'sample')}{seasons}.",
            "A change is given only where a station has the samples for both periods. Its baseline is thin if the "
            "station was sampled in fewer than half of the earlier period’s years, or if the whole record covers "
            f"under {RECORD_COVERS:.0%} of that period. A maximum of fewer samples tends to be lower, so a thin "
            "baseline tends to show a rise in it.",
        ]
    if rule and measured.directive:
        said.append(
            f"A change of up to and including {STABLE:g} mg/l NO₃ is stable, one of up to and including {STRONG:g} is "
            "weak, and a larger one is strong. These breaks, and the colours of the classes, "
            "have not been checked against the Commission’s reporting guidelines."
        )
    if rule and measured.own.now.confidence_of_failing.notna().any():
        said.append(
            "The confidence of failing is the binomial chance of finding fewer samples beyond the limit than were "
            "found, if the true percentile lay on the limit. It takes the samples to be independent."
        )
    blocks += [Subheading("Figures at stations"), *(Words(text, "bullet") for text in said)]
    if rule and measured.directive:
        blocks.append(Words("The report does not assess eutrophication, which the Directive treats separately."))
    return blocks


def _validation(evidence: Evidence) -> tuple[list[Words], list[Block]]:
    """For the summary, and for the annex."""
    if isinstance(evidence.validation, str):
        why = warning(f"The map could not be checked against stations left out. {evidence.validation}")
        return [why], [why]
    (scores, skill), unit = evidence.validation, evidence.measured.unit
    typical = scores.rmse if scores.rmse_without_wild is None else scores.rmse_without_wild
    finding = (
        f"At stations hidden from the model, samples differed from its estimate by typically "
        f"{amount(typical, unit)} {unit.label}, against {amount(skill.plain_rmse, unit)} for each month’s plain mean "
        f"of the other stations, and {scores.coverage_90:.0%} lay in its 90% range."
    )
    if scores.rmse_without_wild is not None:
        finding += (
            f" These errors leave out {name_wild_values(evidence.measured.catchment)}. With every sample, the map’s is "
            f"{amount(scores.rmse, unit)} {unit.label}."
        )
    doubts = []
    if not skill.is_clearly_better:
        doubts.append(
            "Warning: the map is not clearly better than the plain monthly mean. Away from the stations, do not rely "
            "on it to tell one reach from another."
        )
    if scores.coverage_90 < HONEST_COVERAGE:
        doubts.append("Warning: too few samples lay in their 90% range, so the map is less certain than it says.")
    how = (
        "A tenth of the stations are hidden in turn and predicted from the rest, as an unmonitored reach is. An honest "
        "90% range holds about 90% of samples. Reaches far from any station may be less well predicted than this. "
        "The map counts as clearly better than the plain monthly mean if its squared error is at least a quarter "
        f"lower, and the gain is too consistent over the {skill.stations:,} stations to be chance (at the 5% level). "
        f"This map {'meets' if skill.is_clearly_better else 'does not meet'} that test."
    )
    caption = f"{evidence.choice.model.label}, at stations left out, over the whole record"
    table = Table("Model checks", caption, ["Score", "Value"], _score_rows(scores, skill, unit))
    return [Words(finding, topic=TRUST), *map(warning, doubts)], [Words(finding), Words(how), table]


def _score_rows(scores: Scores, skill: Skill, unit: Unit) -> list[tuple[str, Cell]]:
    def error(name: str, held: float) -> tuple[str, Cell]:
        return f"{name} ({unit.label})", Number(held / unit.size, amount(held, unit))

    rows, plain = (
        [error("Typical error, as a root mean square", scores.rmse)],
        "Typical error of the plain monthly mean",
    )
    if scores.rmse_without_wild is not None:
        rows.append(error("Typical error without wild values", scores.rmse_without_wild))
        plain += ", without wild values"
    rows += [
        error(plain, skill.plain_rmse),
        error("Bias, as estimate less result", scores.bias),
        ("Samples in their 90% range", Number(scores.coverage_90, f"{scores.coverage_90:.1%}")),
        ("Samples scored", count_cell(scores.samples)),
        ("Samples with no estimate", count_cell(scores.unpredicted)),
    ]
    if unit.limits and scores.expected_over_50 is not None and scores.observed_over_50 is not None:
        limit = f"{figures(unit.limits[-1] / unit.size)} {unit.label}"
        rows += [
            (f"Samples over {limit}: expected", count_cell(round(scores.expected_over_50))),
            (f"Samples over {limit}: seen", count_cell(scores.observed_over_50)),
        ]
    return rows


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


def _settings(evidence: Evidence) -> list[Block]:
    model, summary = evidence.choice.model, evidence.summary
    with_terms = dict.fromkeys((ADDITIVE, MONTHLY_FIELDS.name), _additive_rows)
    own_rows = {**with_terms, KRIGING: _kriging_rows}.get(model.method, _option_rows)
    rows = [("Method", fit_line(evidence.choice, summary.scale)), *own_rows(model)]
    by_hand, df = dict(model.df), []
    for term, value in summary.df.items():
        if term == MIXTURE:
            rows.append(("Tail-up share of the mixture", f"{value:.0%}" + " (set by hand)" * (term in by_hand)))
        else:
            df.append(f"{term_label(term)} {value:.1f}" + " (set by hand)" * (term in by_hand))
    rows += [("Degrees of freedom", "; ".join(df))] * bool(df)
    note = "More degrees of freedom follow the samples more closely." * bool(df)
    about = (
        "The model is fitted to the whole record, and is used only for reaches. No figure for a station comes from it. "
        f"A reach is far from data where {RULE}. {CHANCES_RUN_LOW if evidence.measured.rule else ''}"
    )
    cells = [(name, str(value)) for name, value in rows]
    table = Table("Model settings", "The model’s settings", ["Setting", "Value"], cells, 2, note=note)
    return [Words(about.strip()), table, *(Words(note, "note") for note in summary.notes)]


def data_section(evidence: Evidence) -> Section:
    notes = [Words(note, "bullet") for note in evidence.imported.notes] or [Words("Reading the files gave no notes.")]
    made = (
        f"Made by Reachwise {version('reachwise')}. The SHA-256 checksum of the data as they were read is "
        f"{evidence.measured.catchment.fingerprint}."
    )
    blocks: list[Block] = [
        Words(" ".join(describe(evidence.imported))),
        Subheading("Notes from reading the files"),
        *notes,
    ]
    return Section("Data", [*blocks, Words(made, "note")], is_annex=True)
