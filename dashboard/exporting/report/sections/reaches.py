"""The verdict on each reach: its stations' where it has any, and otherwise the model's."""

from functools import partial

import numpy as np
import pandas as pd

from dashboard.exporting.drawing.canvas import DIAMOND
from dashboard.exporting.drawing.frames import River
from dashboard.exporting.drawing.sheets import panel
from dashboard.exporting.report.blocks import Block, Cell, Number, Picture, Section, Swatch, Table, Words
from dashboard.exporting.report.evidence import Evidence
from dashboard.exporting.report.maps import SHARPNESS, WIDTH, Line, Mark, Panel, draw_maps
from dashboard.exporting.report.measurements import Measurements
from dashboard.exporting.report.phrasing import length_cell, percent, share_cell, value_cell, warning, years
from dashboard.exporting.report.sections.annexes import trust_warnings
from dashboard.results.findings import measured_failing_km
from dashboard.results.palettes import GREY, MARKED, WHITE
from dashboard.results.rounding import chance_text
from dashboard.wording import capitalised, km
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import FAILS, PASSES
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY, LIKELY_FAILS, LIKELY_PASSES, NO_ESTIMATE
from modelling.analysis.assessment.reach_verdicts import MEASURED, MODELLED

HEADING = "The river between the stations"
FAILING, PASSING = "#e0392b", "#3a7fc4"
VERDICT_LINES = {
    NO_ESTIMATE: Line("No estimate", "#c3c9cf"),
    LIKELY_PASSES: Line("Passes or likely passes", "#6aa9d8"),
    DOUBTFUL: Line("Doubtful", "#eda52b", 0.7),
    LIKELY_FAILS: Line("Fails or likely fails", FAILING, 1.8),
}
OUTCOME_MARKS = (
    Mark("Station not judged", WHITE, 2.2, edge=GREY),
    Mark("Station passes", PASSING, 2.8),
    Mark("Station fails", MARKED, 5.6, DIAMOND),
)
MOST_REACHES = 10


def outcome_marks(stations: pd.DataFrame) -> np.ndarray:
    """Each station's position in `OUTCOME_MARKS`, or -1 if it was not sampled."""
    return np.select([stations.outcome == FAILS, stations.outcome == PASSES, stations.samples > 0], [2, 1, 0], -1)


def reaches_section(evidence: Evidence) -> Section:
    measured = evidence.measured
    if isinstance(evidence.assessment, str):
        why = f"There are no verdicts for the reaches. {evidence.assessment}"
        return Section(HEADING, [warning(why)], [warning(why)])
    found = evidence.assessment
    if found.why_no_estimate:  # "0 km likely fails" would read as an all-clear
        why = f"The model has no estimate for the reaches. {found.why_no_estimate}"
        return Section(HEADING, [warning(why)], [Words(why, topic="Between the stations")])
    finding = _finding(found)
    meaning = (
        "A reach with a station that can be judged takes that station’s verdict. Elsewhere, the model estimates what a "
        f"new station would have found. “Likely” means a chance of {LIKELY:.0%} or more, and a "
        "reach that is not likely to pass or to fail is “doubtful”. Estimates show where to sample; they are not "
        "measurements."
    )
    blocks: list[Block] = [
        Words(finding),
        Words(meaning),
        *trust_warnings(evidence),
        _verdict_table(found),
        Picture(
            f"Verdicts in {years(found.period)}: stations are measured, and the reaches between them are modelled",
            f"Map of the river, with each reach coloured by its verdict. {finding}",
            partial(_verdict_map, found, evidence.river),
        ),
        *_suspect_reaches(found, measured),
    ]
    return Section(HEADING, blocks, [Words(finding, topic="Between the stations")])


def _lengths(reaches: pd.DataFrame) -> pd.Series:
    return reaches.length_km.groupby(reaches.verdict).sum().reindex(list(VERDICT_LINES), fill_value=0.0)


def _finding(found: Assessment) -> str:
    lengths = _lengths(found.reaches)
    whole = float(lengths.sum())

    def part(verdict: str) -> str:
        return f"{km(lengths[verdict])} ({percent(lengths[verdict], whole)})" if lengths[verdict] else "none"

    opening = "With the model’s estimates for the reaches that have no station,"
    if lengths[LIKELY_PASSES] == whole:
        return f"{opening} all {km(whole)} of river passes or likely passes."
    said = f"{opening} {part(LIKELY_FAILS)} of the {km(whole)} of river fails or likely fails"
    if measured := measured_failing_km(found):
        amount = "all of it" if np.isclose(measured, lengths[LIKELY_FAILS]) else f"{km(measured)} of it"
        said += f", {amount} on reaches with a failing station"
    said += f". {capitalised(part(DOUBTFUL))} is doubtful, and {part(LIKELY_PASSES)} passes or likely passes."
    return said + f" There is no estimate for {part(NO_ESTIMATE)}." * bool(lengths[NO_ESTIMATE])


def _verdict_table(found: Assessment) -> Table:
    reaches = found.reaches
    is_measured = reaches.basis == MEASURED
    parts = [_lengths(reaches[some]) for some in (is_measured, ~is_measured, reaches.far_from_data)]
    lengths = _lengths(reaches)

    def row(name: Cell, verdicts: list[str]) -> list[Cell]:
        length = lengths[verdicts].sum()
        own = (length_cell(part[verdicts].sum()) for part in parts)
        return [name, length_cell(length), share_cell(length, lengths.sum()), *own]

    shown = [verdict for verdict in reversed(VERDICT_LINES) if verdict != NO_ESTIMATE or lengths[verdict]]
    rows = [row(Swatch(*VERDICT_LINES[verdict][:2]), [verdict]) for verdict in shown]
    headings = ["Verdict", "Length (km)", "Share", "By a station (km)", "By the model (km)", "Far from data (km)"]
    caption = f"Length of river with each verdict, {years(found.period)}"
    note = "River that is far from data is part of the modelled length, and its estimates are the least sure."
    return Table("Reach verdicts", caption, headings, [*rows, row("Whole river", shown)], totals=1, note=note)


def _verdict_map(found: Assessment, river: River) -> bytes:
    verdicts = pd.Index(list(VERDICT_LINES)).get_indexer(found.reaches.verdict)
    lines = list(VERDICT_LINES.values())
    if not (verdicts == 0).any():
        lines[0] = lines[0]._replace(label="")
    return draw_maps(river, [Panel("", outcome_marks(found.stations), verdicts)], OUTCOME_MARKS, lines)


def _suspect_reaches(found: Assessment, measured: Measurements) -> list[Table]:
    reaches, rule, unit = found.reaches, found.rule, measured.unit
    is_modelled = reaches.basis == MODELLED
    suspect = reaches[reaches.verdict.isin([LIKELY_FAILS, DOUBTFUL]) & is_modelled]
    suspect = suspect.sort_values(["p_fail", "estimate"], ascending=[False, rule.main.is_lower_bound])
    rows: list[list[Cell]] = [
        [
            row.reach_id,
            capitalised(row.verdict) + ", far from data" * bool(row.far_from_data),
            length_cell(row.length_km),
            Number(float(row.p_fail), chance_text(row.p_fail)),
            *(value_cell(value, rule, unit) for value in (row.estimate, row.lower_90, row.upper_90)),
        ]
        for row in suspect.itertuples()
    ]
    headings = ["Reach", "Verdict", "Length (km)", "Chance of failing", f"Estimated {measured.own.name}"]
    caption = f"Reaches without a judged station that may fail, {years(found.period)} (modelled, {unit.label})"
    headings += ["90% range: from", "90% range: to"]
    return [Table("Reaches that may fail", caption, headings, rows, 2, most_rows=MOST_REACHES)] if rows else []


def month_section(evidence: Evidence) -> Section:
    """Where there is no rule, the Map page's own map of the period's last date with an estimate."""
    frames, period = evidence.means, evidence.measured.period
    assert frames
    known = np.flatnonzero(~frames.is_blank & (abs(frames.years - period.middle) < period.years / 2))
    if not len(known):
        return Section(HEADING, [warning(f"The model has no estimate for any reach in {years(period)}.")])
    step = int(known[-1])
    finding = " ".join(frames.findings[step].split())
    picture = Picture(
        f"The mean in {frames.phrases[step]}: stations are measured, and reaches are modelled",
        f"Map of the river, with each reach coloured by its estimated mean. {finding}",
        partial(panel, None, frames, [step], WIDTH, SHARPNESS),
    )
    return Section(
        HEADING,
        [Words(finding), *trust_warnings(evidence), picture],
        [Words(finding, topic=f"The latest {frames.noun}")],
    )
