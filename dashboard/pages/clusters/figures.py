"""The Clusters page's charts. A group has the same colour and symbol in all of them."""

import calendar
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.cluster.hierarchy import leaves_list

from dashboard.ui.charts import BLUE, GREY, INK, chart, sketch_chart
from modelling.analysis.clustering.clusters import Grouping
from modelling.analysis.clustering.covariogram import Covariogram
from modelling.analysis.clustering.gap import Gap
from modelling.core.arrays import Dates, Floats
from modelling.core.dates import mid_month
from modelling.core.units import Unit

# From the colour-blind-safe sets of Okabe and Ito, and of Tol.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#882255", "#56b4e9", "#d55e00", "#332288", "#cc79a7", "#999933", "#444444")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star", "pentagon", "bowtie")
RIVER = "#b7c1cb"
MOST_NAMED_LEAVES = 30


def _marker(group: int, size: float) -> dict[str, Any]:
    return {"color": COLOURS[group - 1], "symbol": SYMBOLS[group - 1], "size": size}


def _escaped(texts: Any) -> list[str]:
    return [escape(text) for text in texts]


def group_map(grouping: Grouping, river: Floats, places: Floats) -> go.Figure:
    figure = sketch_chart(river)
    line, unlisted = {"color": RIVER, "width": 1}, {"showlegend": False, "hoverinfo": "skip"}
    figure.add_scatter(x=river[:, 0].astype("f4"), y=river[:, 1].astype("f4"), mode="lines", line=line, **unlisted)
    for group, members in grouping.stations.groupby("cluster"):
        marker = _marker(group, 11) | {"line": {"color": "white", "width": 0.8}}
        figure.add_scatter(
            x=places[members.index, 0],
            y=places[members.index, 1],
            mode="markers",
            marker=marker | {"opacity": np.where(members.short_record, 0.4, 1.0)},
            name=f"Group {group}",
            text=_escaped(members["name"]),
            hovertemplate=f"%{{text}}<br>Group {group}<extra></extra>",
        )
    x, y = places[grouping.stations.representative].T
    ring = {"symbol": "circle-open", "size": 21, "color": INK, "line_width": 1.6}
    return figure.add_scatter(x=x, y=y, mode="markers", marker=ring, name="Most typical", hoverinfo="skip")


def mean_curves(grouping: Grouping, months: Dates, unit: Unit) -> go.Figure:
    figure = chart("Year", _amount(unit), yaxis_rangemode="tozero", showlegend=True)
    for group, curve in enumerate(grouping.mean_curves / unit.size, 1):
        figure.add_scatter(
            x=mid_month(months).astype(str),
            y=curve,
            mode="lines",
            line={"color": COLOURS[group - 1], "width": 1.6},
            name=f"Group {group}",
            hovertemplate=f"Group {group}, %{{x|%b %Y}}: %{{y:.3~r}} {escape(unit.label)}<extra></extra>",
        )
    return figure


def usual_years(grouping: Grouping, unit: Unit) -> go.Figure:
    figure = chart("Month", _amount(unit), yaxis_rangemode="tozero", showlegend=False)
    for group, year in enumerate(grouping.usual_years / unit.size, 1):
        figure.add_scatter(
            x=calendar.month_abbr[1:],
            y=year,
            mode="lines+markers",
            marker=_marker(group, 7),
            line_width=1.4,
            hovertemplate=f"Group {group}, %{{x}}: %{{y:.3~r}} {escape(unit.label)}<extra></extra>",
        )
    return figure


def _amount(unit: Unit) -> str:
    return f"{escape(unit.substance)} ({escape(unit.label)})"


def dendrogram(tree: Floats, grouping: Grouping, y_title: str, size: float) -> go.Figure:
    leaves = grouping.stations[~grouping.stations.short_record]
    count, order, groups = len(leaves), leaves_list(tree), len(grouping.groups)
    x, height = np.append(np.argsort(order), np.zeros(count - 1)), np.append(np.zeros(count), tree[:, 2] / size)
    group = np.append(leaves.cluster, np.zeros(count - 1, dtype=int))
    outlines: dict[int, list[tuple[float, float]]] = {}
    for node, (one, other) in enumerate(tree[:, :2].astype(int), count):
        x[node], group[node] = (x[one] + x[other]) / 2, group[one] * (group[one] == group[other])
        corners = [(x[one], height[one]), (x[one], height[node]), (x[other], height[node]), (x[other], height[other])]
        outlines.setdefault(group[node], []).extend([*corners, (np.nan, np.nan)])
    named = {"tickvals": x[:count], "ticktext": _escaped(leaves.station_id), "tickfont_size": 9}
    ticks = named if count <= MOST_NAMED_LEAVES else {"showticklabels": False}
    figure = chart("Stations", y_title, showlegend=False).update_xaxes(showgrid=False, **ticks)
    for own, outline in outlines.items():
        line, (across, up) = {"color": COLOURS[own - 1] if own else GREY, "width": 1.2}, np.transpose(outline)
        figure.add_scatter(x=across, y=up, mode="lines", line=line, hoverinfo="skip")
    figure.add_scatter(
        x=x[:count],
        y=height[:count],
        mode="markers",
        marker={"color": [COLOURS[own - 1] for own in leaves.cluster], "size": 5},
        text=_escaped(leaves["name"]),
        customdata=leaves.cluster,
        hovertemplate="%{text}<br>Group %{customdata}<extra></extra>",
    )
    if groups > 1:
        figure.add_hline(height[-groups:][:2].mean(), line={"color": INK, "width": 1, "dash": "dot"})
    return figure


def gap_chart(gap: Gap, suggested: int) -> go.Figure:
    figure, counts = chart("Number of groups", "Gap", xaxis_dtick=1, showlegend=True), np.arange(len(gap.values)) + 1
    figure.add_scatter(
        x=counts,
        y=gap.values,
        error_y={"array": gap.errors, "color": GREY, "thickness": 1, "width": 3},
        mode="lines+markers",
        line={"color": BLUE, "width": 1.5},
        name="Gap, ±1 standard error",
        hovertemplate="%{x} groups: %{y:.2f}<extra></extra>",
    )
    ring = {"symbol": "circle-open", "size": 17, "color": INK, "line_width": 1.6}
    figure.add_scatter(
        x=[suggested], y=[gap.values[suggested - 1]], mode="markers", marker=ring, name="Suggested", hoverinfo="skip"
    )
    return figure.add_hline(0, line={"color": GREY, "width": 1})


def covariogram_chart(found: Covariogram, x_title: str) -> go.Figure:
    seen, figure = found.seen, chart(x_title, "Likeness", xaxis_rangemode="tozero", showlegend=True)
    figure.add_scatter(
        x=seen.distance,
        y=seen.value / found.variance,
        mode="markers",
        marker={"color": INK, "size": 5 + 8 * np.sqrt(seen.pairs / seen.pairs.max())},
        name="Pairs of stations",
        customdata=seen.pairs,
        hovertemplate="%{x:.3~r} km: %{y:.2f}, from %{customdata} pairs<extra></extra>",
    )
    km = np.linspace(0, seen.distance[-1], 80)
    line = {"color": BLUE, "width": 1.8}
    figure.add_scatter(x=km, y=found.at(km) / found.variance, mode="lines", line=line, name="Fitted", hoverinfo="skip")
    return figure.add_hline(0, line={"color": GREY, "width": 1})
