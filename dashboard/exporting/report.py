"""The report: one HTML file that prints well. What was measured and what was modelled stand apart throughout."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd

from dashboard.exporting import report_charts
from dashboard.exporting.drawing.frames import Frames, capitalised, figures, km
from dashboard.exporting.drawing.sheets import panel
from dashboard.exporting.pages import data_address, rendered
from dashboard.service.choice import Choice
from dashboard.service.results import FitFacts
from dashboard.wording import (
    CRITERION_LABELS,
    ESTIMATION_LABELS,
    PERIOD_LABELS,
    TREND_LABELS,
    assessment_finding,
    describe,
    trend_finding,
)
from modelling import Catchment
from modelling.assessment.assess import Assessment
from modelling.assessment.measured import FAILS, OVER_LAB_LIMIT, PASSES
from modelling.assessment.modelled import DOUBTFUL, LIKELY, LIKELY_FAILS, LIKELY_PASSES, NO_ESTIMATE
from modelling.catchment import BELOW, MEASURED
from modelling.errors import counted
from modelling.fit import term_label
from modelling.io.report import ImportReport
from modelling.kriging.period_fit import MIXTURE
from modelling.methods import ADDITIVE, KRIGING, METHODS
from modelling.support import RULE
from modelling.trends.catchment_trend import CatchmentTrend
from modelling.trends.reach_slopes import ReachSlopes
from modelling.units import Unit
from modelling.validation import Scores

PAGE_WIDTH, SHARPNESS = 800, 2.5
PANELS, FEWEST_ROWS, MOST_ROWS = 6, 10, 20
HONEST_COVERAGE = 0.85
TRUST = "How far to trust the map"


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that the report draws on. A part that could not be worked out is the reason why, as text."""

    catchment: Catchment
    choice: Choice
    facts: FitFacts
    imported: ImportReport
    means: Frames
    margins: Frames
    assessments: tuple[list[Assessment], Frames] | str
    trend: CatchmentTrend | str
    slopes: ReachSlopes | str
    station_trends: pd.DataFrame
    scores: Scores | str


@dataclass(frozen=True)
class Words:
    text: str
    style: str = ""
    kind = "words"


@dataclass(frozen=True)
class Picture:
    address: str
    about: str
    caption: str
    kind = "picture"


@dataclass(frozen=True)
class Table:
    """The first `texts` columns hold words, and the rest numbers."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    texts: int = 1
    kind = "table"


Block = Words | Picture | Table


@dataclass(frozen=True)
class Section:
    """Each of its `findings`, a topic and its words, also goes at the head of the report."""

    heading: str
    blocks: Sequence[Block]
    findings: Sequence[tuple[str, str]] = ()


def report(found: Evidence) -> bytes:
    unit = found.means.unit
    sections = [
        _maps(found),
        _assessment(found, unit),
        _trends(found, unit),
        _validation(found, unit),
        _settings(found),
        _data(found),
    ]
    return rendered(
        "report.html",
        catchment=found.catchment,
        unit=unit,
        imported=found.imported,
        sections=sections,
        findings=[*_measured(found.catchment, unit), *(one for section in sections for one in section.findings)],
        warnings=found.means.warnings,
        today=datetime.now(UTC).date(),
    )


def _missing(what: str, why: str) -> Words:
    return Words(f"{what} {why}", "missing")


def _amount(value: float, unit: Unit, sign: str = "") -> str:
    """With more digits where rounding would make it look like a limit."""
    if np.isnan(value):
        return "–"
    if not unit.limits:
        return ("−" if value < 0 else sign) + figures(abs(value), separator=",")
    is_close = any(0 < abs(value - limit) < 0.06 for limit in unit.limits)
    return f"{value / unit.size:{sign}.{1 + (unit.size > 1 or abs(value) < 1) + 2 * is_close}f}".replace("-", "−")


def _map(frames: Frames, steps: Sequence[int], caption: str) -> Picture:
    about = f"Map. {frames.legend_title}: {', '.join(frames.labels[step] for step in steps)}"
    return Picture(data_address(panel(None, frames, steps, PAGE_WIDTH, SHARPNESS), "image/png"), about, caption)


def _chart(svg: bytes, about: str, caption: str) -> Picture:
    return Picture(data_address(svg, "image/svg+xml"), f"Chart. {about}", caption)


def _measured(catchment: Catchment, unit: Unit) -> list[tuple[str, str]]:
    """Single samples can be over the limit on a river whose every mean is under it."""
    if not unit.limits:
        return []
    samples, limit = catchment.samples, unit.limits[-1]
    over = np.where(samples.censoring == MEASURED, samples.values > limit, samples.values >= limit)
    over &= samples.censoring != BELOW
    text = (
        f"{over.sum():,} of {counted(len(samples), 'sample')} measured over {figures(limit / unit.size)} {unit.label}"
    )
    if over.any():
        stations = counted(len(np.unique(samples.station[over])), "station")
        text += f", at {stations}, most recently on {samples.dates[over].max()}"
    return [("The samples", f"{text}.")]


def _maps(found: Evidence) -> Section:
    frames = found.means
    totals, noun, telling = frames.totals, frames.noun, frames.most_telling_step
    known = np.flatnonzero(~frames.is_blank)
    latest, is_over = int(known[-1]) if len(known) else telling, bool((totals.over + totals.at_risk).any())
    findings = [(f"The latest {noun}" + " with an estimate" * bool(frames.is_blank[-1]), frames.finding(latest))]
    if is_over:
        findings.append((f"The worst {noun}", frames.finding(telling)))
    if far := frames.river.km[frames.far[:, latest]].sum():
        caution = f"{km(far)} of {km(frames.river.km.sum())} is far from any recent sample, and is drawn dashed."
        findings.append(("Where data are thin", f"In {frames.phrases[latest]}, {caution}"))
    which = f"The {noun} with most river over the limits." if is_over else f"The latest {noun} with an estimate."
    reading = (
        "Colour is the model's estimate of the mean on each reach, and line width follows flow. Diamonds are stations, "
        f"coloured by what was measured. Reaches are marked as far from data where {RULE}; treat those with caution."
    )
    blocks: list[Block] = [Words(reading), _map(frames, [telling], which)]
    a_year = 12 if noun == "month" else 1
    alike = known[known % a_year == telling % a_year]
    if len(alike) > 1:
        spread = np.unique(alike[np.linspace(0, len(alike) - 1, PANELS).round().astype(int)]).tolist()
        blocks.append(_map(frames, spread, f"{'The same month, a' if a_year > 1 else 'A'}cross the record."))
    if is_over:
        caption = f"The length of river whose estimated mean is over each limit, by {noun}."
        blocks.append(_chart(report_charts.lengths_over_limits(frames), "Length against year", caption))
    doubt = "How far the mean could be from its estimate, either way, with 90% confidence. Single samples scatter more."
    return Section("Maps", [*blocks, _map(found.margins, [telling], doubt)], findings)


def _assessment(found: Evidence, unit: Unit) -> Section:
    if isinstance(found.assessments, str):
        missing = _missing("There is no assessment.", found.assessments)
        return Section("Assessment", [missing], [("The rule", missing.text)] if unit.limits else [])
    everything, frames = found.assessments
    latest = everything[-1]
    rule, statistic = latest.rule, latest.rule.main.statistic_name
    meaning = (
        "Stations are judged by their samples alone. Reaches are judged by what the model expects a new station to "
        f'find there by sampling every month. "Likely" means a chance of {LIKELY:.0%} or more, and a reach that is not '
        'likely to pass or to fail is "doubtful". This is not a legal designation.'
    )
    blocks: list[Block] = [
        Words(assessment_finding(latest), "lead"),
        Words(f"{rule} {rule.standing}"),
        Words(meaning),
        _periods(everything),
        _map(frames, [len(everything) - 1], f"Reaches (modelled) and stations (measured), by their {statistic}."),
        _stations(latest, unit),
        _reaches(latest, unit),
    ]
    return Section("Assessment", blocks, [(f"The rule ({rule.name})", assessment_finding(latest))])


def _periods(everything: Sequence[Assessment]) -> Table:
    def row(one: Assessment) -> list[str]:
        outcomes, reaches = one.stations.outcome, one.reaches
        lengths = (
            reaches.length_km[reaches.verdict == verdict].sum()
            for verdict in (LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES, NO_ESTIMATE)
        )
        counts = (outcomes.isin([FAILS, PASSES]).sum(), (outcomes == FAILS).sum())
        return [str(one.period), *(f"{count:,}" for count in counts), *map(km, lengths)]

    headings = ["Period", "Stations judged", "Stations failing", "Likely fails", "Doubtful", "Likely passes"]
    caption = "Each of the rule's periods. The set of stations changes; the lengths are modelled."
    return Table(caption, [*headings, "No estimate"], [row(one) for one in everything])


def _stations(found: Assessment, unit: Unit) -> Table:
    """Every station that fails or may fail, and then the highest of the rest."""
    stations = found.stations.assign(flagged=found.stations.outcome.isin([FAILS, OVER_LAB_LIMIT]))
    sampled = stations[stations.samples > 0].sort_values(["flagged", "statistic"], ascending=False)
    shown = sampled.head(max(int(sampled.flagged.sum()), FEWEST_ROWS))
    rows = [
        (
            *(row["name"], capitalised(row["outcome"]), row["samples"], _amount(row["statistic"], unit)),
            _amount(row["change"], unit, "+"),
        )
        for row in shown.to_dict("records")
    ]
    headings = ["Station", "Outcome", "Samples", f"{capitalised(found.rule.main.statistic_name)} ({unit.label})"]
    caption = (
        f"Measured in {found.period}: {len(shown):,} of the {counted(len(sampled), 'station')} sampled, "
        "with all that fail and then the highest."
    )
    return Table(caption, [*headings, f"Change since {found.earlier}"], rows, 2)


def _reaches(found: Assessment, unit: Unit) -> Table:
    reaches = found.reaches.dropna(subset="estimate").sort_values(["p_fail", "estimate"], ascending=False)
    flagged = int(reaches.verdict.isin([LIKELY_FAILS, DOUBTFUL]).sum())
    rows = [
        (
            *(row.reach_id, capitalised(row.verdict) + ", far from data" * bool(row.far_from_data), km(row.length_km)),
            "over 99%" if row.p_fail > 0.99 else "under 1%" if row.p_fail < 0.01 else f"{row.p_fail:.0%}",
            *(_amount(row.estimate, unit), f"{_amount(row.lower_90, unit)} to {_amount(row.upper_90, unit)}"),
        )
        for row in reaches.head(int(np.clip(flagged, FEWEST_ROWS, MOST_ROWS))).itertuples()
    ]
    estimate = f"Estimated {found.rule.main.statistic_name} ({unit.label})"
    caption = (
        f"Modelled in {found.period}: the {counted(len(rows), 'reach', 'reaches')} most likely to fail. In all, "
        f"{flagged:,} likely fail or are doubtful; the Assessment page exports every reach."
    )
    return Table(caption, ["Reach", "Verdict", "Length", "Chance of failing", estimate, "90% range"], rows, 2)


def _trends(found: Evidence, unit: Unit) -> Section:
    blocks: list[Block]
    if isinstance(found.trend, str):
        missing = _missing("The trend of the whole catchment was not tested.", found.trend)
        blocks, finding = [missing], missing.text
    else:
        finding = trend_finding(found.trend, unit.substance)
        if not found.trend.converged:
            finding += " The model of the errors did not converge, so this may be wrong."
        caption = (
            "The trend that the stations share, without the seasons. A date is marked only if its slope stands out "
            "among all the dates tested. The band is for the departure from the record's average."
        )
        chart = _chart(report_charts.trend_level(found.trend, unit), "The typical sample against year", caption)
        blocks = [Words(finding, "lead"), chart, *(Words(note, "note") for note in found.trend.notes)]
    if isinstance(found.slopes, str):
        blocks.append(_missing("There are no slopes for the reaches.", found.slopes))
    else:
        lengths, last = found.catchment.network.length_km, found.slopes.years[-1]
        rose, fell = (km(lengths[found.slopes.direction[:, -1] == sign].sum()) for sign in (1, -1))
        years = f"From {last - found.slopes.span + 1} to {last}"
        blocks.append(
            Words(f"{years}, the additive model shows a clear rise on {rose} and a clear fall on {fell} of river.")
        )
    return Section("Trends", [*blocks, *_station_trends(found.station_trends, unit)], [("The trend", finding)])


def _station_trends(tests: pd.DataFrame, unit: Unit) -> list[Block]:
    counts = ", ".join(f"{direction}: {count:,}" for direction, count in tests.direction.value_counts().items())
    words = Words(
        f"Each station's whole record, by the seasonal Mann–Kendall test ({counts}). "
        "By chance alone, 1 station in 20 shows a trend."
    )
    clear = tests[tests.direction.isin(["rising", "falling"])].sort_values("sen_slope", ascending=False)
    rows = [
        (row.name, capitalised(row.direction), f"{row.sen_slope / unit.size:+.2g}".replace("-", "−"), _p(row.p_value))
        for row in clear.head(MOST_ROWS).itertuples()
    ]
    caption = f"Measured: {len(rows)} of the {counted(len(clear), 'station')} with a trend, highest slope first."
    table = Table(caption, ["Station", "Trend", f"Slope ({unit.label} a year)", "p"], rows, 2)
    return [words, table] if rows else [words]


def _p(value: float) -> str:
    return "under 0.001" if value < 0.001 else f"{value:.3f}"


def _validation(found: Evidence, unit: Unit) -> Section:
    scores = found.scores
    if isinstance(scores, str):
        missing = _missing("The map could not be checked against stations left out.", scores)
        return Section("Validation", [missing], [(TRUST, missing.text)])
    finding = (
        f"At stations hidden from the model, samples differed from its estimate by typically "
        f"{_amount(scores.rmse, unit)} {unit.label}, and {scores.coverage_90:.0%} lay in its 90% range."
    )
    if scores.coverage_90 < HONEST_COVERAGE:
        finding += " That is too few: away from stations, the map is less certain than it says."
    rows = [
        (f"Typical error (root mean square, {unit.label})", _amount(scores.rmse, unit)),
        (f"Bias (estimate less result, {unit.label})", _amount(scores.bias, unit, "+")),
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
        "90% range holds about 90% of samples. Reaches far from any station may be less well predicted than this."
    )
    table = Table(f"{METHODS[found.choice.method]}, at stations left out.", ["Score", "Value"], rows)
    return Section("Validation", [Words(finding, "lead"), Words(how), table], [(TRUST, finding)])


def _settings(found: Evidence) -> Section:
    choice, facts = found.choice, found.facts
    settings, kriging = choice.settings, choice.kriging
    rows: list[tuple[str, Any]] = [("Method", found.means.line)]
    if choice.method == ADDITIVE:
        rows += [
            ("Automatic smoothing by", CRITERION_LABELS[settings.criterion]),
            ("Terms left out", ", ".join(map(term_label, settings.without)) or "None"),
            ("Further terms", ", ".join(map(repr, settings.extra_terms)) or "None"),
            ("B-splines", f"{settings.basis_size}; for the trend, {settings.trend_basis_size or 'from the span'}"),
            ("Smallest flow share", f"{settings.smallest_share:g}"),
            ("Wild values and crowded stations", "Held back" if settings.robust else "Given full weight"),
        ]
    elif choice.method == KRIGING:
        bandwidth = f", bandwidth {kriging.bandwidth_km:g} km" * (kriging.trend != "none")
        rows += [
            ("Mean over each", PERIOD_LABELS[kriging.period]),
            ("Trend", TREND_LABELS[kriging.trend] + bandwidth),
            ("Covariance from", ESTIMATION_LABELS[kriging.estimation]),
            ("Covariance types", f"Tail-up {kriging.tail_up}; Euclidean {kriging.euclidean}"),
        ]
    for term, value in facts.df.items():
        how = "set by hand" if term in dict(choice.df) else "automatic"
        name, amount = (
            ("Tail-up share of the mixture", f"{value:.0%}")
            if term == MIXTURE
            else (f"Degrees of freedom: {term_label(term)}", f"{value:.1f}")
        )
        rows.append((name, f"{amount} ({how})"))
    caption = "How the map was made." + " More degrees of freedom follow the samples more closely." * (
        choice.method != KRIGING
    )
    table = Table(caption, ["Setting", "Value"], rows, 2)
    return Section("Settings", [table, *(Words(note, "note") for note in facts.notes)])


def _data(found: Evidence) -> Section:
    notes = [Words(note, "note") for note in found.imported.notes] or [
        Words("Reading the files gave no notes.", "note")
    ]
    return Section("The data and import notes", [Words(" ".join(describe(found.imported))), *notes])
