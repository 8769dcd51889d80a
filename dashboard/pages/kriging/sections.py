"""The Kriging page's sections: each result with a line of plain explanation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import html

from dashboard.results.summary import FitSummary, fit_summary
from dashboard.runtime import Choice
from dashboard.ui.charts import AMBER, BLUE, GREY, chart
from dashboard.ui.components import explanation, graph, lead, panels, table
from dashboard.wording import ESTIMATION_LABELS, TREND_LABELS, capitalised, decimals_for
from modelling.core.arrays import Floats
from modelling.core.units import Unit
from modelling.methods.kriging.fit import MIXTURE
from modelling.methods.kriging.studies import Compared, Structure, Studies
from modelling.methods.registry import KRIGING, METHODS

COLOURS = (BLUE, AMBER, GREY)
SYMBOLS = ("circle", "square", "diamond")
PARTS = {
    "tail-up": "Carried by the water",
    "Euclidean": "Shared by nearby land",
    "nugget": "Peculiar to a station",
    "sampling": "From having few samples",
}


def summary(fit: FitSummary, choice: Choice, _unit: Unit) -> list[Any]:
    settings = choice.model.options_of(KRIGING)
    trend = (
        "no trend"
        if settings.trend == "none"
        else f"a {TREND_LABELS[settings.trend].lower()} trend over {settings.bandwidth_km:g} km"
    )
    text = (
        f"Kriging maps each {settings.period}'s mean from the stations' means, weighting them by how alike such places "
        f"have been. Here it has {trend}, the {fit.scale.label} scale and a covariance from "
        f"{ESTIMATION_LABELS[settings.estimation]}. To change these, choose Kriging on the Map page."
    )
    return lead(text, fit.warnings, fit.notes)


def _compared(x_title: str, y_title: str, curves: Mapping[str, Compared]) -> go.Figure:
    figure = chart(x_title, y_title, xaxis_rangemode="tozero", yaxis_rangemode="tozero", showlegend=len(curves) > 1)
    for (name, (seen, expected)), colour, symbol in zip(curves.items(), COLOURS, SYMBOLS, strict=False):
        size = 5 + 7 * np.sqrt(seen.pairs / seen.pairs.max(initial=1))
        figure.add_scatter(
            x=seen.distance,
            y=seen.value,
            mode="markers",
            name=capitalised(name),
            marker={"color": colour, "symbol": symbol, "size": size, "line_width": 0},
            customdata=seen.pairs,
            hovertemplate="%{x:.1f} km: %{y:.3~r}, from %{customdata} pairs<extra></extra>",
        )
        figure.add_scatter(
            x=expected.distance, y=expected.value, mode="lines", line_color=colour, showlegend=False, hoverinfo="skip"
        )
    return figure


def curves(found: Structure, choice: Choice, _unit: Unit) -> html.Div:
    on_scale = f"({fit_summary(choice.by(KRIGING)).scale.label} scale)"
    return panels(
        [
            (
                _compared("Distance along the flow (km)", "Covariance ÷ flow weight", {"Seen": found.along_flow}),
                "The covariogram of stations that share water. Dots are the data, larger for more pairs; "
                "the line is what the fit expects of them.",
            ),
            (
                _compared("Straight-line distance (km)", f"Covariance {on_scale}", {"Seen": found.across_map}),
                "The covariogram of all stations. Above zero, they tend to be high or low together.",
            ),
            (
                _compared("Distance (km)", f"Semivariance {on_scale}", found.torgegram),
                "The Torgegram: how much pairs differ. If flow-connected pairs differ least, the river matters.",
            ),
        ],
        300,
    )


def shares(found: Structure, *_: Any) -> list[Any]:
    names = [f"{PARTS[part]} ({part})" for part in found.shares]
    figure = chart(
        "Share of the variance", "", xaxis_tickformat=".0%", xaxis_range=[0, 1.08], yaxis_autorange="reversed"
    )
    values = list(found.shares.values())
    figure.add_bar(
        x=values,
        y=names,
        orientation="h",
        marker_color=BLUE,
        texttemplate="%{x:.0%} ",
        textposition="outside",
        hoverinfo="skip",
    )
    ranges = found.ranges_km
    text = (
        f"Likeness has a range of {ranges['tail-up']:,.0f} km along the flow and "
        f"{ranges['Euclidean']:,.0f} km over land."
    )
    return [graph(figure, 200), explanation(f"{text} A range stops at the size of the catchment.")]


def studies(found: Studies, choice: Choice, unit: Unit) -> html.Div:
    def errors(x_title: str, lines: Mapping[str, tuple[Floats, Floats]], **layout: Any) -> go.Figure:
        figure = chart(x_title, f"Typical error ({unit.label})", showlegend=len(lines) > 1, **layout)
        for (name, (x, y)), colour, symbol in zip(lines.items(), COLOURS, SYMBOLS, strict=False):
            look = {"line_color": colour, "marker_symbol": symbol, "hovertemplate": "%{y:.3~r}<extra></extra>"}
            figure.add_scatter(x=x, y=y / unit.size, name=name, mode="lines+markers", **look)
        return figure

    def log_axis(values: Floats) -> dict[str, Any]:
        return {"xaxis_type": "log", "xaxis_tickvals": values, "xaxis_tickformat": ".2~r"}

    by_mixture = errors("Tail-up share of the mixture", {"": found.by_mixture}, xaxis_tickformat=".0%")
    by_mixture.add_vline(fit_summary(choice.by(KRIGING)).df[MIXTURE], line={"color": GREY, "dash": "dot"})
    by_range = errors("Both ranges multiplied by", {"": found.by_range_factor}, **log_axis(found.by_range_factor[0]))
    trends = {TREND_LABELS[trend]: line for trend, line in found.by_bandwidth.items()}
    by_bandwidth = errors("Bandwidth of the trend (km)", trends, **log_axis(found.by_bandwidth["none"][0]))
    return panels(
        [
            (
                by_mixture,
                "The error at stations left out, from land alone to water alone. "
                "The dotted line is the automatic mixture.",
            ),
            (by_range, "A flat curve means that the ranges need not be known well."),
            (by_bandwidth, "A trend helps only where its curve is below the line for none."),
        ]
    )


def scores(found: tuple[Mapping[str, Floats], float], choice: Choice, unit: Unit) -> list[Any]:
    (errors, coverage), period = found, choice.model.options_of(KRIGING).period
    label, typical = unit.label, {method: np.sqrt(np.mean(own**2)) / unit.size for method, own in errors.items()}
    places = decimals_for(min(typical.values()))
    rows = [
        (METHODS[method].label, f"{typical[method]:.{places}f}", f"{own.mean() / unit.size:+z.{places}f}")
        for method, own in errors.items()
    ]
    text = (
        f"Errors in {len(next(iter(errors.values()))):,} station means by {period}, "
        "with a tenth of the stations hidden in "
        f"turn. Kriging's 90% intervals hold {coverage:.0%} of the hidden means."
    )
    return [table(["Method", f"Typical error ({label})", f"Bias ({label})"], rows), explanation(text)]
