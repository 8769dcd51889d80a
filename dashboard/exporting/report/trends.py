"""The report's trends: of the catchment, the reaches and the stations."""

import pandas as pd

from dashboard.exporting.report import charts
from dashboard.exporting.report.parts import MOST_ROWS, Block, ReportData, Section, Table, Words, chart_picture, missing
from dashboard.wording import capitalised, in_sentence, km, trend_finding
from modelling.core.errors import counted
from modelling.core.units import Unit
from modelling.methods.capabilities import Slopes


def trends_section(found: ReportData, unit: Unit) -> Section:
    blocks: list[Block]
    if isinstance(found.trend, str):
        why = missing("The trend of the whole catchment was not tested.", found.trend)
        blocks, finding = [why], why.text
    else:
        finding = trend_finding(found.trend, unit.substance)
        if not found.trend.converged:
            finding += " The model of the errors did not converge, so this may be wrong."
        caption = (
            "The trend that the stations share, without the seasons. A date is marked only if its slope stands out "
            "among all the dates tested. The band is for the departure from the record's average."
        )
        chart = chart_picture(charts.trend_level(found.trend, unit), "The typical sample against year", caption)
        blocks = [Words(finding, "lead"), chart, *(Words(note, "note") for note in found.trend.notes)]
    if isinstance(found.slopes, str):
        blocks.append(missing("There are no slopes for the reaches.", found.slopes))
    else:
        lengths, last = found.catchment.network.length_km, found.slopes.years[-1]
        rose, fell = (km(lengths[found.slopes.direction[:, -1] == sign].sum()) for sign in (1, -1))
        years = f"From {last - found.slopes.span + 1} to {last}"
        model = in_sentence(found.choice.offering(Slopes).model.label)
        blocks.append(
            Words(f"{years}, the {model} estimates a clear rise on {rose} and a clear fall on {fell} of river.")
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
