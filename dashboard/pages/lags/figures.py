"""The flow under the rain, the lag curve and the lag surface."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from dashboard.pages.lags import wording
from dashboard.ui.charts import BAND, BLUE, GREY, INK, chart
from modelling import RainAndFlow
from modelling.analysis.lags.fit import LagFit
from modelling.analysis.lags.settings import TIME, WETNESS
from modelling.core.arrays import Floats

WHOLE = "whole"
MOST_STEPS_DRAWN = 20_000
FEWEST_STEPS_A_MONTH = 100
DATE_TICKS = [
    {"dtickrange": [None, 86_399_999], "value": "%-d %b %H:%M"},
    {"dtickrange": [86_400_000, 2_000_000_000], "value": "%-d %b %Y"},
    {"dtickrange": [2_000_000_000, None], "value": "%b %Y"},
]
FITTED, RAIN, NO_RAIN = "#d9620f", "#3a81c0", "#c5ccd4"
BELOW_ZERO, ABOVE_ZERO = "rgb(179,88,6)", ("#ffffff", "#9ecae1", "#3182bd", "#08306b")


def _period_of(series: RainAndFlow) -> np.ndarray:
    is_fine = series.steps_in(30) >= FEWEST_STEPS_A_MONTH
    return series.times.astype("datetime64[M]" if is_fine else "datetime64[Y]")


def periods(fit: LagFit) -> tuple[dict[str, str], str]:
    """The months (or years) to look at, and the one with the most flow."""
    period = _period_of(fit.series)
    pattern = "%B %Y" if period.dtype == "datetime64[M]" else "%Y"
    labels = {str(one): pd.Timestamp(one).strftime(pattern) for one in np.unique(period)}
    highest = str(
        period[pd.Series(fit.series.flow * np.isfinite(fit.fitted)).groupby(period).transform("sum").argmax()]
    )
    return {WHOLE: "The whole record"} | labels | {highest: f"{labels[highest]} (most flow)"}, highest


def _envelope(values: Floats, stride: int) -> Floats:
    """The lowest and the highest of every `stride` steps, so that thinning loses no peak."""
    if stride == 1:
        return values.astype(np.float32)
    starts = np.arange(0, len(values), 2 * stride)
    ends = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    return np.column_stack(ends).ravel().astype(np.float32)


def hydrograph(fit: LagFit, period: str) -> go.Figure:
    series, labels = fit.series, _period_of(fit.series)
    shown = np.isin(labels, [one for one in np.unique(labels) if str(one) == period] or labels)
    stride = -(-int(shown.sum()) // MOST_STEPS_DRAWN)
    along = {"x0": str(series.times[shown][0]), "dx": stride * (series.step / np.timedelta64(1, "ms")), "mode": "lines"}
    figure = chart(
        "",
        escape(wording.axis_title("Flow", series.flow_label)),
        xaxis={"type": "date", "title": None, "tickformatstops": DATE_TICKS, "hoverformat": "%-d %b %Y %H:%M"},
        yaxis={"domain": [0, 0.7], "rangemode": "tozero", "fixedrange": True},
        hovermode="x unified",
        hoversubplots="axis",
        uirevision=period,
    )
    rain_axis = {"domain": [0.75, 1], "autorange": "reversed", "nticks": 3, "side": "right"}
    figure.update_layout(yaxis2=figure.layout.yaxis.to_plotly_json() | rain_axis)
    figure.update_layout(yaxis2_title_text=escape(wording.axis_title("Rain", series.rain_label)))

    def add(name: str, values: Floats, is_exact: bool = stride == 1, **look: Any) -> None:
        hover = {"hovertemplate": "%{y:.3~r}"} if is_exact else {"hoverinfo": "skip"}
        figure.add_scatter(y=_envelope(values[shown], stride), name=name, **hover, **along, **look)

    def add_bars(name: str, heights: Floats, colour: str) -> None:
        line = {"color": colour, "width": 0.7, "shape": "hvh"}
        add(name, heights, False, yaxis="y2", fill="tozeroy", fillcolor=colour, line=line)

    # Plotly fills across a gap, so the gaps get bars of their own, and an unseen line answers the pointer.
    rain, is_missing = np.nan_to_num(series.rain), np.isnan(series.rain)
    add_bars("Rain", rain, RAIN)
    if is_missing[shown].any():
        add_bars("Rain not measured", is_missing * (rain[shown].max() or 1), NO_RAIN)
    add("Rain", series.rain, yaxis="y2", line_width=0, showlegend=False)
    add("Simulated flow" if series.simulated else "Measured flow", series.flow, line={"color": INK, "width": 1.2})
    add("Flow modelled from rain", fit.fitted, line={"color": FITTED, "width": 1.4})
    return figure.update_layout(legend_traceorder="normal")


def curves(fit: LagFit) -> dict[str, Any]:
    """Everything that the browser needs to show any of the curves without asking again."""
    found, (lags, unit) = fit.curves, wording.lag_axis(fit)
    title = escape(wording.response_title(fit.series)).replace(" per ", "<br>per ")
    x_title = f"{unit.capitalize()} after the rain"
    low, high = min(found.lower.min(), 0), max(found.upper.max(), 0)
    curve = chart(x_title, title, yaxis_range=[low - 0.03 * (high - low), high * 1.04], xaxis_range=[0, lags[-1]])
    curve.add_hline(0, line={"color": GREY, "width": 1})
    edge = {"x": lags.tolist(), "mode": "lines", "line_width": 0, "hoverinfo": "skip"}
    curve.update_layout(showlegend=False).add_scatter(**edge).add_scatter(fill="tonexty", fillcolor=BAND, **edge)
    hover = f"%{{x}} {unit}: %{{y:.3~r}}<extra></extra>"
    curve.add_scatter(x=lags.tolist(), mode="lines", line={"color": BLUE, "width": 2}, hovertemplate=hover)
    places, place_title = _places(fit)
    surface = chart(x_title, place_title)
    surface.add_heatmap(
        x=lags.tolist(),
        y=places,
        z=found.response.tolist(),
        colorbar={"thickness": 12, "outlinewidth": 0, "title": {"text": title, "side": "right", "font_size": 11}},
        hovertemplate=f"%{{y}}, %{{x}} {unit}: %{{z:.3~r}}<extra></extra>",
        **_colours(found.response),
    )
    if fit.settings.varies_with == WETNESS:
        surface.update_yaxes(ticksuffix="%")
    return {
        "curve": curve,
        "surface": surface,
        "rows": np.stack([found.lower, found.upper, found.response], axis=1).tolist(),
        "places": places,
        "captions": wording.captions(fit),
    }


def _places(fit: LagFit) -> tuple[list[Any], str]:
    found, name = fit.curves, fit.settings.varies_with
    if found.percentiles is None:
        return (fit.series.stamps(found.at), "Date") if name == TIME else ([0], "")
    if name == WETNESS:
        return found.percentiles.tolist(), "Ground, dry to wet"
    return found.at.tolist(), escape(name)


def _colours(response: Floats) -> dict[str, Any]:
    """White at zero, on one scale either side of it."""
    high = float(np.abs(response).max()) or 1.0
    low = min(float(response.min()), 0.0)
    zero = -low / (high - low)
    stops = list(zip(np.linspace(zero, 1, len(ABOVE_ZERO)).tolist(), ABOVE_ZERO, strict=True))
    if low < 0:
        stops.insert(0, (0.0, sample_colorscale([[0, "rgb(255,255,255)"], [1, BELOW_ZERO]], -low / high)[0]))
    return {"colorscale": stops, "zmin": low, "zmax": high}
