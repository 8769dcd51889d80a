"""The look that every chart shares, and the chart of a place through time."""

from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.results.series import Series
from modelling.core.arrays import Floats, runs
from modelling.core.catchment import ABOVE, BELOW
from modelling.core.units import Unit

INK, BLUE, BAND, GREY, GRID = "#1c2733", "#1d5f9b", "rgba(58,129,192,0.22)", "#6b7785", "#e8ecf0"
AMBER, RED = "#a36a00", "#d5321a"
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
MOST_POINTS = 2500


def chart(x_title: str, y_title: str, **layout: Any) -> go.Figure:
    axis = {"gridcolor": GRID, "zeroline": False, "linecolor": "#c5ccd4", "automargin": True, "title_standoff": 6}
    figure = go.Figure(
        layout={
            "template": "none",
            "font": {"family": FONT, "size": 12, "color": INK},
            "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
            "xaxis": axis | {"title_text": x_title},
            "yaxis": axis | {"title_text": y_title},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "font_size": 11},
            "hovermode": "closest",
        }
    )
    return figure.update_layout(**layout)


def sketch_chart(vertices: Floats) -> go.Figure:
    """For a river drawn in km, with a scale bar under it."""
    (left, bottom), (right, top) = np.nanmin(vertices, axis=0), np.nanmax(vertices, axis=0)
    across = max(right - left, top - bottom)
    power = 10 ** np.floor(np.log10(across / 4))
    length, y = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= across / 4), bottom - across / 30
    figure = chart("", "", xaxis_visible=False, yaxis={"visible": False, "scaleanchor": "x"}, showlegend=True)
    figure.add_shape(type="line", x0=left, x1=left + length, y0=y, y1=y, line={"color": GREY, "width": 2})
    return figure.add_annotation(x=left + length, y=y, text=f"{length:g} km", xanchor="left", showarrow=False)


def add_band(figure: go.Figure, x: Any, lower: Any, upper: Any, name: str) -> None:
    """One closed shape for each unbroken run, since Plotly would fill across a gap."""
    known = np.isfinite(lower)
    unbroken = [run for run in runs(known) if known[run.start]]
    xs = [value for run in unbroken for value in (*x[run].tolist(), *x[run][::-1].tolist(), None)]
    ys = [value for run in unbroken for value in (*upper[run].tolist(), *lower[run][::-1].tolist(), None)]
    figure.add_scatter(x=xs, y=ys, fill="toself", fillcolor=BAND, mode="none", name=name, hoverinfo="skip")


def thinned(count: int) -> np.ndarray:
    """Positions of as many points as a chart can usefully show."""
    return np.sort(np.random.default_rng(0).permutation(count)[:MOST_POINTS])


def series_chart(series: Series, unit: Unit) -> go.Figure:
    per_unit, label = unit.size, escape(unit.label)
    figure, dates = (
        chart("Date", f"{escape(unit.substance)} ({label})", yaxis_rangemode="tozero"),
        series.dates.astype(str),
    )
    figure.update_layout(legend={"xref": "container", "yref": "container", "y": 1, "yanchor": "top"})
    add_band(figure, dates, series.lower / per_unit, series.upper / per_unit, f"90% range of {series.subject}")
    hover = "%{x|%b %Y}: %{y:.3~r} " + label + "<extra></extra>"
    near = ~series.far
    near[:-1] |= ~series.far[1:]
    near[1:] |= ~series.far[:-1]
    for shown, name, dash in ((near, "Estimated mean", "solid"), (series.far, "Mean, far from data", "dot")):
        if shown.any():
            line, means = {"color": BLUE, "width": 1.6, "dash": dash}, np.where(shown, series.mean / per_unit, np.nan)
            figure.add_scatter(x=dates, y=means, mode="lines", line=line, name=name, hovertemplate=hover)
    samples = series.samples
    if len(samples):
        censored = [samples.censoring == BELOW, samples.censoring == ABOVE]
        figure.add_scatter(
            x=samples.dates.astype(str),
            y=samples.values / per_unit,
            mode="markers",
            name="Samples (▽ under a lab limit)" if censored[0].any() else "Samples",
            marker={
                "color": INK,
                "size": 4,
                "symbol": np.select(censored, ["triangle-down-open", "triangle-up-open"], "circle"),
            },
            customdata=np.column_stack(
                [np.select(censored, ["&lt;", "&gt;"], ""), [escape(name) for name in series.sample_stations]]
            ),
            hovertemplate="%{x|%d %b %Y}: %{customdata[0]}%{y:.3~r} " + label + "<br>%{customdata[1]}<extra></extra>",
        )
    looks = [("At risk", AMBER, "dash"), ("Limit", RED, "solid")][2 - len(unit.limits) :]
    for limit, (name, colour, dash) in zip(unit.limits, looks, strict=True):
        figure.add_scatter(
            x=dates[[0, -1]],
            y=[limit / per_unit] * 2,
            mode="lines",
            line={"color": colour, "width": 1.3, "dash": dash},
            name=f"{name}: {limit / per_unit:.3g} {label}",
            hoverinfo="skip",
        )
    return figure
