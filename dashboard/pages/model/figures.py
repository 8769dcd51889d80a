"""The Model page's charts."""

import calendar
from html import escape

import numpy as np
import plotly.graph_objects as go
from scipy.special import ndtri

from dashboard.results.series import Series
from dashboard.ui.charts import BLUE, GREY, RED, add_band, chart, series_chart, thinned
from modelling.core.arrays import Floats
from modelling.core.scale import Scale
from modelling.core.units import Unit
from modelling.methods.term_results import Effect, ResidualChecks

Z_90 = float(ndtri(0.95))
MONTH_TICKS = {"tickvals": (np.arange(0, 12, 2) + 0.5) / 12, "ticktext": calendar.month_abbr[1::2]}
AS_GOOD = 4  # a criterion that is no further than this above its best
DOTS = {"color": GREY, "size": 3, "opacity": 0.3}


def effect_chart(effect: Effect, level: float, scale: Scale, unit: Unit) -> go.Figure:
    is_slope = effect.term.startswith("varying")

    def shown(values: Floats) -> Floats:
        return values if is_slope else scale.back(level + values) / unit.size

    x_title = {"trend": "Year", "season": "Time of year"}.get(effect.term) or effect.term.partition("(")[2][:-1]
    y_title = f"Change in slope ({scale.label} scale)" if is_slope else f"Typical sample ({unit.label})"
    figure = chart(escape(x_title.rpartition(":")[2]), y_title)
    if not is_slope:
        some, partial = thinned(len(effect.sample_x)), shown(effect.partial_residuals)
        figure.add_scatter(
            x=effect.sample_x[some], y=partial[some], mode="markers", marker=DOTS, name="Samples", hoverinfo="skip"
        )
        figure.update_yaxes(range=np.quantile(partial, [0.005, 0.995]))
    add_band(
        figure,
        effect.x,
        shown(effect.curve - Z_90 * effect.error),
        shown(effect.curve + Z_90 * effect.error),
        "90% band",
    )
    for side in (-1, 1):
        figure.add_scatter(
            x=effect.x,
            y=shown(effect.curve + side * Z_90 * effect.adjusted_error),
            mode="lines",
            line={"color": BLUE, "width": 1, "dash": "dot"},
            name="With correlation",
            showlegend=side > 0,
            hoverinfo="skip",
        )
    line = {"color": BLUE, "width": 2.2}
    figure.add_scatter(
        x=effect.x,
        y=shown(effect.curve),
        mode="lines",
        line=line,
        showlegend=False,
        hovertemplate="%{y:.3~r}<extra></extra>",
    )
    return figure.update_xaxes(**MONTH_TICKS) if effect.term == "season" else figure


def surface_chart(surface: tuple[Floats, Floats, Floats], level: float, scale: Scale, unit: Unit) -> go.Figure:
    years, seasons, departures = surface
    change = (scale.back(level + departures) - scale.back(np.array(level))) / unit.size
    label = unit.label
    figure = chart(
        "Year", "Time of year", yaxis=MONTH_TICKS | {"showgrid": False}, xaxis_showgrid=False, xaxis_tickformat="d"
    )
    return figure.add_heatmap(
        x=years,
        y=seasons,
        z=change,
        zmid=0,
        colorscale="PuOr",
        colorbar={"title": {"text": f"Departure ({label})", "side": "right"}, "thickness": 10, "outlinewidth": 0},
        hoverongaps=False,
        hovertemplate="%{x}: %{z:+.2~r} " + label + "<extra></extra>",
    )


def station_chart(full: Series, simple: Series, simple_name: str, unit: Unit) -> go.Figure:
    return series_chart(full, unit).add_scatter(
        x=simple.dates.astype(str),
        y=simple.mean / unit.size,
        mode="lines",
        line={"color": "#8a2be2", "width": 1.4, "dash": "dash"},
        name=simple_name,
        hovertemplate="%{x|%b %Y}: %{y:.3~r}<extra></extra>",
    )


def profile_chart(label: str, df: Floats, excess: Floats, criterion: str) -> go.Figure:
    figure = chart(
        f"{escape(label)} df", f"{criterion} above best", showlegend=False, xaxis_nticks=4, yaxis_range=[-3, 50]
    )
    chosen, excess = [int(np.argmin(np.abs(excess)))], excess - excess.min()
    hover = "%{x:.1f} df: %{y:+.1f}<extra></extra>"
    figure.add_scatter(x=df, y=excess, mode="lines", line={"color": BLUE, "shape": "spline"}, hovertemplate=hover)
    figure.add_scatter(
        x=df[chosen], y=excess[chosen], mode="markers", marker={"color": BLUE, "size": 9}, hovertemplate=hover
    )
    figure.add_hline(AS_GOOD, line={"color": GREY, "width": 1, "dash": "dot"})
    near = np.flatnonzero(excess < 50)
    figure.update_xaxes(title_font_size=11)  # eight charts share a row
    return figure.update_xaxes(range=[df[min(near[-1] + 1, len(df) - 1)], df[max(near[0] - 1, 0)]])


def spread_chart(checks: ResidualChecks, unit: Unit) -> go.Figure:
    some = thinned(len(checks.fitted))
    figure = chart(f"Estimate ({unit.label})", "Residual (standard deviations)", showlegend=False)
    figure.add_scatter(
        x=checks.fitted[some] / unit.size, y=checks.residuals[some], mode="markers", marker=DOTS, hoverinfo="skip"
    )
    return figure.add_hline(0, line={"color": BLUE, "width": 1.5})


def quantile_chart(checks: ResidualChecks) -> go.Figure:
    residuals = np.sort(checks.residuals[np.isfinite(checks.residuals)])
    expected = ndtri((np.arange(len(residuals)) + 0.5) / len(residuals))
    some = np.union1d(thinned(len(residuals))[::5], np.flatnonzero(np.abs(expected) > 2.3))
    figure = chart("Expected under a bell curve", "Residual (standard deviations)", showlegend=False)
    figure.add_scatter(
        x=expected[some], y=residuals[some], mode="markers", marker=DOTS | {"opacity": 0.7}, hoverinfo="skip"
    )
    return figure.add_scatter(x=expected[[0, -1]], y=expected[[0, -1]], mode="lines", line_color=BLUE, hoverinfo="skip")


def lag_chart(checks: ResidualChecks) -> go.Figure:
    figure, days = chart("Days between samples at one station", "Correlation of residuals"), np.arange(1, 121)
    figure.add_scatter(
        x=checks.lag_days,
        y=checks.lag_correlation,
        error_y={"array": Z_90 / np.sqrt(checks.lag_pairs), "thickness": 1, "width": 0},
        mode="markers",
        marker_color=GREY,
        name="Seen, with 90% range",
        hovertemplate="%{x:.0f} days: %{y:.2f}<extra></extra>",
    )
    fitted = checks.correlation.share * np.exp(-days / checks.correlation.range_days)
    return figure.add_scatter(x=days, y=fitted, line_color=RED, name="Fitted", hoverinfo="skip")
