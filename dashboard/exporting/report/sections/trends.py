"""Trends over the whole record: of the catchment, the reaches and the stations."""

from functools import partial

import pandas as pd

from dashboard.exporting.report import charts
from dashboard.exporting.report.blocks import Block, Cell, Number, Picture, Section, Table, Words
from dashboard.exporting.report.evidence import Evidence
from dashboard.exporting.report.phrasing import or_none
from dashboard.wording import capitalised, figures, in_sentence, km, trend_finding
from modelling.core.errors import counted
from modelling.core.units import Unit
from modelling.methods.capabilities import Slopes

MOST_ROWS = 15


def trends_section(evidence: Evidence) -> Section:
    blocks: list[Block]
    trend, unit = evidence.trend, evidence.measured.unit
    first, last = (month.item() for month in evidence.measured.catchment.months[[0, -1]])
    span = f"{first:%B %Y} to {last:%B %Y}"
    if isinstance(trend, str):
        finding = "The trend of the whole catchment was not tested."
        blocks = [Words(f"{finding} {trend}")]
    else:
        finding = f"Over the whole record, {span}, {in_sentence(trend_finding(trend, unit.substance))}"
        if not trend.converged:
            finding += " The model of the errors did not converge, so this may be wrong."
        reading = (
            "The line is the trend that the stations share, without the seasons. A date is marked only if its slope "
            "stands out among all the dates tested. The band is for the departure from the record’s average."
        )
        about = f"Chart of the typical sample against the year. {finding}"
        blocks = [
            Words(finding),
            Picture(
                f"The trend of the whole catchment, {span}",
                about,
                partial(charts.trend_level, trend, unit, evidence.river.simulated),
            ),
            Words(" ".join([reading, *trend.notes]), "note"),
        ]
    blocks += [*_station_trends(evidence.station_trends, unit), Words(_reach_slopes(evidence))]
    return Section("Longer-term trends", blocks, [Words(finding, topic="Trend")])


def _reach_slopes(evidence: Evidence) -> str:
    slopes = evidence.slopes
    if isinstance(slopes, str):
        return f"There are no slopes for the reaches. {slopes}"
    lengths, last = evidence.measured.catchment.network.length_km, slopes.years[-1]
    rose, fell = (lengths[slopes.direction[:, -1] == sign].sum() for sign in (1, -1))
    model = in_sentence(evidence.choice.offering(Slopes).model.label)
    span = f"From {last - slopes.span + 1} to {last}"
    if not rose + fell:
        return f"{span}, the {model} finds no clear rise or fall on any reach."
    return f"{span}, the {model} estimates a clear rise on {km(rose)} and a clear fall on {km(fell)} of river."


def _station_trends(tests: pd.DataFrame, unit: Unit) -> list[Block]:
    tested = int(tests.p_value.notna().sum())
    if not tested:
        return [Words("No station has a long enough record for a test of its own trend.")]
    rising, falling = (or_none(int((tests.direction == way).sum())) for way in ("rising", "falling"))
    shows = "no trend at any" if rising == falling == "none" else f"a rise at {rising} and a fall at {falling}"
    words = Words(
        f"Of the {counted(tested, 'station')} with a long enough record, the seasonal Mann–Kendall test shows {shows}. "
        "By chance alone, 1 station in 20 would show a trend."
    )
    clear = tests[tests.direction.isin(["rising", "falling"])].sort_values("sen_slope", ascending=False)
    is_named = bool(((tests["name"] != tests.station_id) & (tests["name"] != "")).any())
    rows: list[list[Cell]] = [
        [
            row.station_id,
            *[row.name] * is_named,
            capitalised(row.direction),
            _slope(row.sen_slope, unit),
            _p(row.p_value),
        ]
        for row in clear.itertuples()
    ]
    headings = ["Station", *["Name"] * is_named, "Trend", f"Slope ({unit.label} a year)", "p"]
    caption = "Stations with a trend over their whole record, highest slope first (measured)"
    table = Table("Station trends", caption, headings, rows, 2 + is_named, most_rows=MOST_ROWS)
    return [words, table] if rows else [words]


def _slope(held: float, unit: Unit) -> Number:
    size = figures(float(f"{abs(held) / unit.size:.2g}"))
    return Number(held / unit.size, ("−" if held < 0 else "+") + size)


def _p(value: float) -> Number:
    return Number(value, "<0.001" if value < 0.001 else f"{value:.3f}")
