"""The daily flow that was read, in a form that can be checked at a glance."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.ui.charts import chart
from dashboard.ui.components import card, explanation, graph, table
from dashboard.wording import figures
from modelling.io.read.report import GaugeFacts, ImportReport

COLOURS = ("#1d5f9b", "#a36a00", "#2f7d5b", "#8b4a9c", "#6b7785", "#b5443a")
BY_AREA = (
    "A reach without a gauge takes the flow of the gauge that is most alike in size and shares its water, or else of "
    "the nearest, scaled by drainage area."
)
WITHOUT_AREA = (
    "The network has no usable column of drainage area. Flows and loads are therefore given only on the gauges' own "
    "reaches. Elsewhere a gauge only tells wet days from dry ones. Add a column 'area_km2' to scale its flow."
)


def flow_cards(report: ImportReport) -> list[Any]:
    gauges = report.gauges
    if not gauges:
        return []
    rows = [
        (
            one.label,
            one.reach_id or "not placed",
            f"{one.first_date} to {one.last_date}",
            f"{one.days_missing:,}",
            f"{one.days_dry:,}",
            figures(one.mean_m3_s, separator=","),
        )
        for one in gauges
    ]
    headings = ["Gauge", "Reach", "Record", "Days missing", "Days dry", "Mean flow (m³/s)"]
    content = [table(headings, rows, (0, 1, 2)), graph(_monthly_flows(gauges[: len(COLOURS)]), 220)]
    more = f" The chart shows the first {len(COLOURS)} gauges." * (len(gauges) > len(COLOURS))
    if report.has_areas is not None:
        content.append(explanation((BY_AREA if report.has_areas else WITHOUT_AREA) + more))
    return [card("Daily flow", content, wide=True)]


def _monthly_flows(gauges: Sequence[GaugeFacts]) -> go.Figure:
    figure = chart("", "Monthly mean flow (m³/s)", showlegend=True, yaxis_rangemode="tozero")
    for gauge, colour in zip(gauges, COLOURS, strict=False):
        months = np.datetime64(gauge.first_date, "M") + np.arange(len(gauge.monthly_m3_s))
        figure.add_scatter(
            x=months.astype(str),
            y=gauge.monthly_m3_s,
            mode="lines",
            name=escape(gauge.label),
            line={"color": colour, "width": 1.3},
            hovertemplate="%{x|%b %Y}: %{y:.3~r} m³/s",
        )
    return figure
