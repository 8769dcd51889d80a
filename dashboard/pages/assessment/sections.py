"""The Assessment page's content. What was measured comes first, and each verdict says which kind it is."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from dash import html

from dashboard.pages.assessment import tables
from dashboard.results.findings import assessment_finding, period_label
from dashboard.results.palettes import GREY, RAMPS, WHITE
from dashboard.results.payloads import fit_line
from dashboard.results.summary import FitSummary
from dashboard.runtime import Choice
from dashboard.ui.charts import chart
from dashboard.ui.components import card, lead, panels
from dashboard.ui.glossary import FITTING_WORDS, MAP_WORDS, RULE_WORDS, glossary
from dashboard.wording import symbols
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import NO_SAMPLES
from modelling.core.units import Unit

RAMP = RAMPS["mean"]


def page(
    found: Assessment,
    everything: Sequence[Assessment],
    suggested: pd.DataFrame,
    choice: Choice,
    summary: FitSummary,
    unit: Unit,
) -> html.Div:
    notes = [str(found.rule), fit_line(choice, summary.scale)]
    warnings = [*filter(None, [found.period_note]), *summary.warnings]
    if found.directive is None:
        stations = card(f"Stations in {found.period}: measured", tables.stations_table(found, unit), wide=True)
    else:
        heading = f"Stations in {found.period}: the Directive's three statistics, measured"
        stations = card(heading, tables.directive_tables(found, found.directive, unit), wide=True)
    by = "" if found.directive is None else f", by the {found.rule.main.statistic_name}"
    cards = [
        stations,
        card(f"Reaches in {found.period}{by}: measured or modelled", tables.reaches_table(found, unit), wide=True),
        card("Classes through time", _through_time(everything), wide=True),
        card("Where a new station would settle most", tables.suggestions_table(found, suggested, unit), wide=True),
        glossary(MAP_WORDS | RULE_WORDS | FITTING_WORDS),
    ]
    return html.Div([html.Div(lead(assessment_finding(found), warnings, notes)), *cards], className="stack")


def _through_time(everything: Sequence[Assessment]) -> html.Div:
    rule, periods = everything[0].rule, [period_label(found) for found in everything]
    colours = [RAMP[place] for place in np.linspace(0, len(RAMP) - 1, len(rule.classes)).round().astype(int)]

    def stacked(y_title: str, amounts: list[pd.Series], other: str) -> go.Figure:
        figure = chart("Period", y_title, barmode="stack", xaxis_type="category", legend_traceorder="normal")
        table = pd.DataFrame(amounts).fillna(0)
        table[other] = table.drop(columns=[*rule.classes, NO_SAMPLES], errors="ignore").sum(axis=1)
        for name, colour in zip([*rule.classes, other], [*colours, WHITE], strict=True):
            if name in table and table[name].any():
                label = escape(symbols(name))
                marker: dict[str, Any] = {"color": colour, "line": {"color": WHITE, "width": 1}}
                if name == other:
                    marker |= {"line": {"color": GREY, "width": 1}, "pattern": {"shape": "/", "fgcolor": GREY}}
                look = {"marker": marker, "hovertemplate": "%{y:,.0f}"}
                figure.add_bar(x=periods, y=table[name].to_numpy(), name=label, showlegend=True, **look)
        return figure

    by = f"by the class of their {rule.classed_by}"
    km = stacked("River (km)", [found.reaches.groupby("class").length_km.sum() for found in everything], "No estimate")
    stations = stacked("Stations", [found.stations["class"].value_counts() for found in everything], "Not judged")
    return panels(
        [
            (stations, f"Measured: sampled stations, {by}. The set of stations changes."),
            (km, f"All reaches, {by}: measured where a station can be judged, and otherwise modelled."),
        ]
    )
