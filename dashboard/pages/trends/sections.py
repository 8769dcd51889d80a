"""The Trends page's sections."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboard.results.summary import stand_in_notes
from dashboard.results.trends import river_sketch
from dashboard.runtime import Choice, get_catchment
from dashboard.ui.charts import BLUE, GREY, INK, RED, add_band, chart, sketch_chart
from dashboard.ui.components import explanation, graph, lead, panels
from dashboard.ui.grids import HOW_TO_CHOOSE, grid, light, names, number, p_value
from dashboard.wording import in_sentence, trend_finding
from modelling.analysis.trends.catchment_trend import CatchmentTrend
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.core.dates import mid_month
from modelling.core.units import Unit
from modelling.methods.capabilities import Slopes

MARKS = {1: ("Rising", RED, "triangle-up", "solid"), -1: ("Falling", BLUE, "triangle-down", "dot")}
DIRECTIONS = ("rising", "no trend shown", "falling", "too few samples")


def trend(found: CatchmentTrend, _choice: Choice, unit: Unit, _area: str) -> list[Any]:
    label, dates = unit.label, mid_month(found.months).astype(str)

    def curve(y_title: str, name: str) -> go.Figure:
        middle, lower, upper = (getattr(found, name + end) / unit.size for end in ("", "_lower", "_upper"))
        figure, hover = chart("Year", y_title, showlegend=True), "%{x|%b %Y}: %{y:.3~r}<extra></extra>"
        add_band(figure, dates, lower, upper, "95% band")
        figure.add_scatter(
            x=dates, y=middle, mode="lines", line={"color": INK, "width": 1.5}, showlegend=False, hovertemplate=hover
        )
        for direction, (words, colour, symbol, _) in MARKS.items():
            marked = np.flatnonzero(found.direction == direction)[::3]
            marker = {"color": colour, "symbol": symbol, "size": 8}
            figure.add_scatter(
                x=dates[marked], y=middle[marked], mode="markers", marker=marker, name=words, hovertemplate=hover
            )
        return figure

    is_straight = found.bandwidth_years >= len(dates) / 12
    smoothing = (
        "which is best taken as straight" if is_straight else f"smoothed over ±{found.bandwidth_years:.1f} years"
    )
    charts = [
        (
            curve(f"Typical sample ({label})", "level"),
            "The trend that the stations share, without the seasons, "
            f"{smoothing}. The band is for the departure from the record's average, and leaves out the error in that "
            "average.",
        ),
        (
            curve(f"Change a year ({label})", "slope").add_hline(0, line={"color": GREY, "width": 1}),
            "Its slope. A date is marked as rising or falling only if it stands out among all the dates tested, "
            "which asks more than the band does.",
        ),
    ]
    warnings = (
        [] if found.converged else ["The model of the errors did not converge, so the bands and marks may be wrong."]
    )
    return [*lead(trend_finding(found, unit.substance), warnings, found.notes), panels(charts, 300)]


def slope_map(slopes: ReachSlopes, column: int, choice: Choice, unit: Unit) -> list[Any]:
    (vertices, reach), direction = river_sketch(choice.dataset), slopes.direction[:, column]
    km = get_catchment(choice.dataset).network.length_km
    figure = sketch_chart(vertices)
    for kind, (words, colour, _, dash) in ({0: ("No trend shown", "#b7c1cb", "", "solid")} | MARKS).items():
        shown = direction[reach] == kind
        figure.add_scatter(
            x=vertices[shown, 0],
            y=vertices[shown, 1],
            mode="lines",
            line={"color": colour, "width": 3 if kind else 1.2, "dash": dash},
            name=f"{words}: {km[direction == kind].sum():,.0f} km",
            customdata=slopes.slope[reach[shown], column] / unit.size,
            hovertemplate="%{customdata:+.2~r} " + unit.label + " a year<extra></extra>",
        )
    note = (
        f"The {in_sentence(choice.offering(Slopes).model.label)}'s slope over these years, marked where it stands out "
        "among all reaches and years, beyond wet and dry spells."
    )
    return [graph(figure, 370), *map(explanation, [note, *stand_in_notes(choice, Slopes)])]


def stations(tests: pd.DataFrame, _choice: Choice, unit: Unit) -> list[Any]:
    rows = tests.assign(sen_slope=tests.sen_slope / unit.size).sort_values("p_value")
    columns = [
        names("name", "Station", 170, filter=False),
        light("direction", "Trend", DIRECTIONS) | {"minWidth": 140, "filter": False},
        number("sen_slope", f"Slope ({unit.label} a year)", "+.2f" if unit.limits else "+.2~r"),
        p_value("p_value", "p"),
        p_value("p_independent", "Classic p"),
    ]
    note = (
        "Seasonal Mann–Kendall and Sen's slope over each station's whole record. The classic p takes months as "
        "independent, and is too small when they are not. By chance alone, 1 station in 20 shows a trend. "
        f"{HOW_TO_CHOOSE}"
    )
    return [grid("station-trends", rows, columns, {"kind": "station"}), explanation(note)]
