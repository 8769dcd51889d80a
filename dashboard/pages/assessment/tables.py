"""The Assessment page's tables. Their figures are written here, so that none contradicts its verdict."""

from typing import Any

import numpy as np
import pandas as pd

from dashboard.results.rounding import CONFIDENCE_EDGES, chance_texts, change_texts, statistic_texts
from dashboard.ui.components import explanation, table
from dashboard.ui.grids import HOW_TO_CHOOSE, grid, light, names, number, ranked, text
from dashboard.wording import CHANCES_RUN_LOW, capitalised, symbols
from modelling.analysis.assessment.assess import Assessment, needs_slopes
from modelling.analysis.assessment.criterion import STATISTIC_NAMES, Criterion
from modelling.analysis.assessment.directive import DIRECTIVE_RULES
from modelling.analysis.assessment.measured import FAILS, NO_SAMPLES, OUTCOMES, PASSES, SHORTFALLS
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY, LIKELY_FAILS, LIKELY_PASSES, NO_ESTIMATE
from modelling.analysis.assessment.reach_verdicts import MEASURED
from modelling.core.errors import counted
from modelling.core.units import Unit

Column = dict[str, Any]

HEADINGS = {"mean": "Mean", "winter_mean": "Oct–Mar mean", "max": "Maximum"}
REACH_VERDICTS = (FAILS, LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES, PASSES, NO_ESTIMATE)


class Rows:
    """The rows of a table. A column of figures sorts by its numbers and shows the text that is kept beside them."""

    def __init__(self, found: Assessment, rows: pd.DataFrame, unit: Unit) -> None:
        self.found, self.rows, self.unit = found, rows.copy(), unit

    def written(self, field: str, heading: str, texts: Any, **more: Any) -> list[Column]:
        self.rows[f"{field}_text"] = texts
        shown = {"valueFormatter": {"function": f"params.data.{field}_text"}}
        return [number(field, heading) | shown | more, {"field": f"{field}_text", "hide": True}]

    def statistics(self, field: str) -> list[str]:
        return statistic_texts(self.rows[field].to_numpy(), self.found.rule, self.unit)

    def changes(self, field: str) -> list[str]:
        return change_texts(self.rows[field].to_numpy(), self.unit)

    def statistic(self, field: str, heading: str) -> list[Column]:
        return self.written(field, f"{heading} ({self.unit.label})", self.statistics(field))

    def interval(self, field: str, lower: list[str], upper: list[str]) -> list[Column]:
        texts = [f"{low} to {high}" if low else "" for low, high in zip(lower, upper, strict=True)]
        return self.written(field, "90% range", texts, minWidth=135)

    def estimates(self) -> list[Column]:
        return [
            *self.written("p_fail", "Chance of failing", chance_texts(self.rows.p_fail.to_numpy())),
            *self.statistic("estimate", capitalised(self.found.rule.main.statistic_name)),
            *self.interval("lower_90", self.statistics("lower_90"), self.statistics("upper_90")),
        ]

    def cautions(self, marks: dict[str, Any]) -> list[Column]:
        """A column of the phrases that apply to each row, unless none does."""
        applies = np.column_stack(list(marks.values()))
        self.rows["caution"] = [", ".join(np.array(list(marks))[row]) for row in applies]
        return [names("caution", "Caution", 125) | {"flex": 2}] if applies.any() else []

    def grid(self, name: str, kind: str, columns: list[Column]) -> Any:
        return grid(name, self.rows, columns, {"kind": kind, "year": self.found.period.middle, "show": "class"})


def _worst_first(stations: pd.DataFrame, outcome: str, statistic: str, is_lower_bound: bool) -> pd.DataFrame:
    ordered = stations.assign(rank=stations[outcome].map(OUTCOMES.index))
    return ordered.sort_values(["rank", statistic], ascending=[True, is_lower_bound])


def _criteria(found: Assessment) -> dict[str, Criterion]:
    """By the column of the stations' table that holds each one's statistic."""
    others = enumerate(found.rule.criteria[1:], start=2)
    return {"statistic": found.rule.main} | {f"statistic_{number}": one for number, one in others}


def _class_and_change(rows: Rows, statistic: str = "") -> list[Column]:
    rule, stations = rows.found.rule, rows.rows
    stations["class"] = [symbols(one) if one in rule.classes else "" for one in stations["class"]]
    heading, change = (f"Class of {statistic}", f"Change in {statistic}") if statistic else ("Class", "Change")
    heading += "" if rule.class_names else f" ({rule.main.unit_label})".replace("/l ", "/l\u00a0")
    columns = [text("class", heading, 120, **ranked(list(map(symbols, rule.classes))))]
    if stations.change.notna().any():
        columns += rows.written("change", f"{change} ({rows.unit.label})", rows.changes("change"))
        columns += [text("change_class", "Direction", 130)] * bool((stations.change_class != "").any())
    is_judged = ~stations.outcome.isin(SHORTFALLS)
    by_level = [
        one.is_met(stations[field].to_numpy()) for field, one in _criteria(rows.found).items() if not one.rising
    ]
    marks = {
        "fails because it is rising": (stations.outcome == FAILS) & ~np.any(by_level, axis=0) & needs_slopes(rule),
        "thin baseline": stations.thin_baseline,
        "period unfinished": stations.unfinished & is_judged,
        "sampled in few years": is_judged & (2 * stations.years_sampled < rows.found.period.years),
        "a sample is beyond the limit": ~is_judged & (stations.samples_beyond_limit > 0),
    }
    return columns + rows.cautions(marks)


def _about_the_samples(found: Assessment) -> str:
    change = f"Change is since {found.earlier}."
    if found.stations.change.isna().all():
        change = f"No station can be compared with {found.earlier}."
    return f'From the samples alone, with a "less than" at half its limit. {change} {found.baseline_note}'


def stations_table(found: Assessment, unit: Unit) -> list[Any]:
    main = found.rule.main
    rows = Rows(found, _worst_first(found.stations, "outcome", "statistic", main.is_lower_bound), unit)
    columns = [
        names("name", "Station", 190),
        light("outcome", "Outcome", OUTCOMES),
        number("samples", "Samples", ",d"),
    ]
    note = _about_the_samples(found)
    tested = {one.statistic_name: field for field, one in _criteria(found).items()}
    for name, field in tested.items():
        columns += rows.statistic(field, capitalised(name))
    if found.stations.confidence_of_failing.notna().any():
        for field, heading in (("confidence_of_failing", "failing"), ("confidence_of_passing", "passing")):
            texts = chance_texts(rows.rows[field].to_numpy(), CONFIDENCE_EDGES)
            columns += rows.written(field, f"Confidence of {heading}", texts)
        note += (
            " The confidences are binomial: they count the samples beyond the limit, and few samples leave both low."
        )
    else:
        for field, heading in HEADINGS.items():
            if STATISTIC_NAMES[field] not in tested:
                columns += rows.statistic(field, heading)
    columns += _class_and_change(rows)
    return [rows.grid("stations", "station", columns), explanation(f"{note} {HOW_TO_CHOOSE}")]


def directive_tables(found: Assessment, directive: pd.DataFrame, unit: Unit) -> list[Any]:
    """The stations by class under each of the three statistics, and then each station with its worst outcome."""
    outcomes = directive[[f"{name}_outcome" for name in HEADINGS]]
    rows = Rows(found, _worst_first(found.stations.join(outcomes), "worst_outcome", "max", False), unit)
    columns = [
        names("name", "Station", 190),
        light("worst_outcome", "Worst of the three", OUTCOMES),
        number("samples", "Samples", ",d"),
    ]
    for name, heading in HEADINGS.items():
        is_short = rows.rows[f"{name}_outcome"].isin(SHORTFALLS)
        texts = [
            f"({one})" if one and short else one for one, short in zip(rows.statistics(name), is_short, strict=True)
        ]
        marked = {"light bad": f'params.data.{name}_outcome == "{FAILS}"'}
        columns += rows.written(name, f"{heading} ({unit.label})", texts, cellClassRules=marked)
        columns.append({"field": f"{name}_outcome", "hide": True})
    columns += _class_and_change(rows, found.rule.main.statistic_name)
    note = f"▲ marks a statistic that fails, and brackets one that cannot be judged. {_about_the_samples(found)}"
    return [_by_class(directive), rows.grid("stations", "station", columns), explanation(f"{note} {HOW_TO_CHOOSE}")]


def _by_class(directive: pd.DataFrame) -> Any:
    classes, is_sampled = DIRECTIVE_RULES["mean"].classes, directive.worst_outcome != NO_SAMPLES

    def row(name: str) -> list[str]:
        counts = [int((directive[f"{name}_class"] == one).sum()) for one in classes]
        return [HEADINGS[name], *(f"{count:,}" for count in (*counts, is_sampled.sum() - sum(counts)))]

    *passing, failing = map(symbols, classes)
    corner = f"{counted(int(is_sampled.sum()), 'station')} sampled, by class (mg/l NO₃)"
    return table([corner, *passing, f"{failing}: fails", "Not judged"], map(row, HEADINGS))


def _reach_ids(found: Assessment) -> Column:
    """Wide enough for the longest, since ids often differ only at their ends."""
    return text("reach_id", "Reach", int(np.clip(24 + 8.5 * found.reaches.reach_id.str.len().max(), 90, 300)))


def reaches_table(found: Assessment, unit: Unit) -> list[Any]:
    reaches, is_measured = found.reaches, found.reaches.basis == MEASURED
    verdicts = reaches.verdict.mask(is_measured, np.where(reaches.verdict == LIKELY_FAILS, FAILS, PASSES))
    station = reaches.decided_by.map(dict(zip(found.stations.station_id, found.stations.name, strict=True)))
    # A measured verdict has no chance and no range.
    shown = reaches.assign(
        **{name: reaches[name].mask(is_measured) for name in ("p_fail", "lower_90", "change_lower_90")},
        verdict=verdicts,
        rank=verdicts.map(REACH_VERDICTS.index) + (verdicts == LIKELY_PASSES),  # passes of either kind stand together
        concern=reaches.p_fail.where(reaches.verdict != LIKELY_PASSES),  # a tiny chance ranks nothing
        basis=reaches.basis.mask(is_measured, "measured at " + station.astype(str)),
    )
    order = [True, False, found.rule.main.is_lower_bound]
    rows = Rows(found, shown.sort_values(["rank", "concern", "estimate"], ascending=order), unit)
    columns = [
        _reach_ids(found),
        light("verdict", "Verdict", REACH_VERDICTS) | {"minWidth": 130},
        names("basis", "Basis", 180),
        number("length_km", "Length (km)", ".2f"),
        *rows.estimates(),
    ]
    if reaches.change.notna().any():
        columns += rows.written("change", f"Change ({unit.label})", rows.changes("change"))
        columns += rows.interval("change_lower_90", rows.changes("change_lower_90"), rows.changes("change_upper_90"))
    marks = {
        "its stations disagree": rows.rows.stations_disagree,
        "far from data": rows.rows.far_from_data,
        "thin baseline": rows.rows.thin_baseline,
        "period unfinished": rows.rows.unfinished & (rows.rows.verdict != NO_ESTIMATE),
    }
    columns += rows.cautions(marks)
    is_extreme = found.rule.main.statistic in ("max", "min")
    note = (
        "A reach with a station that can be judged takes that station's verdict, and the worst if it has several. "
        "Elsewhere the model says what a new station would have found by sampling "
        f"{'as often as the others did' if is_extreme else 'every month'}. Likely means a chance of {LIKELY:.0%} or "
        f"more. Chances are simulated, and good to about 2 points. {CHANCES_RUN_LOW} {HOW_TO_CHOOSE}"
    )
    is_clear = reaches.verdict.eq(LIKELY_PASSES).all()
    opening = [explanation("No reach fails or is doubtful under this rule in this period.")] * int(is_clear)
    return [*opening, rows.grid("reaches", "reach", columns), explanation(note)]


def suggestions_table(found: Assessment, suggested: pd.DataFrame, unit: Unit) -> list[Any]:
    if found.why_no_estimate:
        return [explanation(f"No station can be suggested, as the model has no estimate. {found.why_no_estimate}")]
    if suggested.empty:
        return [explanation("No unmonitored reach is doubtful under this rule in this period.")]
    rows = Rows(found, suggested, unit)
    columns = [_reach_ids(found), number("km_settled", "Doubt removed (km)"), *rows.estimates()]
    note = (
        "Unmonitored, doubtful reaches, ranked by the doubt that monthly samples would remove there and "
        "nearby, given those above."
    )
    return [rows.grid("suggestions", "reach", columns), explanation(note)]
