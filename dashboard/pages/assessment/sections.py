"""The Assessment page's content. What was measured and what was modelled stand apart throughout."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from dash import html

from dashboard.results.findings import assessment_finding
from dashboard.results.palettes import GREY, RAMPS, WHITE
from dashboard.results.payloads import fit_line
from dashboard.results.summary import FitSummary
from dashboard.runtime import Choice
from dashboard.ui.charts import chart
from dashboard.ui.components import card, explanation, lead, panels
from dashboard.ui.glossary import FITTING_WORDS, MAP_WORDS, RULE_WORDS, glossary
from dashboard.ui.grids import HOW_TO_CHOOSE, chance, grid, interval, light, names, number, ranked, text
from dashboard.wording import CHANCES_RUN_LOW, symbols
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import (
    FAILS,
    NO_SAMPLES,
    OVER_LAB_LIMIT,
    PASSES,
    SEASON_MISSING,
    TOO_FEW,
    UNDER_LAB_LIMIT,
)
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY, LIKELY_FAILS, LIKELY_PASSES, NO_ESTIMATE
from modelling.core.units import Unit

RAMP = RAMPS["mean"]
OUTCOMES = (FAILS, OVER_LAB_LIMIT, UNDER_LAB_LIMIT, PASSES, SEASON_MISSING, TOO_FEW, NO_SAMPLES)
VERDICTS = (LIKELY_FAILS, DOUBTFUL, LIKELY_PASSES, NO_ESTIMATE)
CONCENTRATIONS = ("mean", "winter_mean", "max", "statistic", "estimate", "lower_90", "upper_90")
CHANGES = ("change", "change_lower_90", "change_upper_90")


def page(
    found: Assessment,
    everything: Sequence[Assessment],
    suggested: pd.DataFrame,
    choice: Choice,
    summary: FitSummary,
    unit: Unit,
) -> html.Div:
    notes = [str(found.rule), fit_line(choice, summary.scale)]
    cards = [
        card("Classes through time", _through_time(everything), wide=True),
        card(f"Stations in {found.period}: measured", _stations(found, unit), wide=True),
        card(f"Reaches in {found.period}: modelled", _reaches(found, unit), wide=True),
        card("Where a new station would settle most", _suggestions(found, suggested, unit), wide=True),
        glossary(MAP_WORDS | RULE_WORDS | FITTING_WORDS),
    ]
    return html.Div([html.Div(lead(assessment_finding(found), summary.warnings, notes)), *cards], className="stack")


def _in_unit(table: pd.DataFrame, unit: Unit) -> pd.DataFrame:
    return table.assign(**{name: table[name] / unit.size for name in (*CONCENTRATIONS, *CHANGES) if name in table})


def _target(found: Assessment, kind: str) -> dict[str, Any]:
    return {"kind": kind, "year": found.period.middle, "show": "class"}


def _through_time(everything: Sequence[Assessment]) -> html.Div:
    rule, periods = everything[0].rule, [str(found.period) for found in everything]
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
            (km, f"Modelled: all reaches, {by}."),
            (stations, f"Measured: sampled stations, {by}. The set of stations changes."),
        ]
    )


def _stations(found: Assessment, unit: Unit) -> list[Any]:
    label, main, form = unit.label, found.rule.main, ".1f" if unit.size == 1 else ".2f"
    rank = found.stations.outcome.map(OUTCOMES.index)
    rows = _in_unit(found.stations.assign(rank=rank).sort_values(["rank", "statistic"], ascending=[True, False]), unit)
    shown = {"mean": "Mean", "winter_mean": "Oct–Mar mean", "max": "Maximum"}
    shown |= {"statistic": main.statistic_name.capitalize()} if main.statistic == "percentile" else {}
    class_heading = "Class" if found.rule.class_names else f"Class ({main.unit_label})"
    columns = [
        names("name", "Station"),
        light("outcome", "Outcome", OUTCOMES),
        number("samples", "Samples", ",d"),
        *(number(field, f"{heading} ({label})", form) for field, heading in shown.items()),
        text("class", class_heading, **ranked(found.rule.classes)),
        number("change", f"Change ({label})", f"+{form}"),
        text("change_class", "Direction", 140),
    ]
    note = f'From the samples alone, with a "less than" at half its limit. Change is since {found.earlier}.'
    return [grid("stations", rows, columns, _target(found, "station")), explanation(f"{note} {HOW_TO_CHOOSE}")]


def _estimates(found: Assessment, unit: Unit) -> list[dict[str, Any]]:
    form, name = ".1f" if unit.size == 1 else ".2f", found.rule.main.statistic_name
    return [
        chance("p_fail", "Chance of failing"),
        number("estimate", f"Estimated {name} ({unit.label})", form),
        *interval("lower_90", "upper_90", form),
    ]


def _reaches(found: Assessment, unit: Unit) -> list[Any]:
    rows = _in_unit(found.reaches.sort_values(["p_fail", "estimate"], ascending=False), unit)
    rows = rows.assign(caution=np.where(rows.far_from_data, "far from data", ""))
    form = "+.1f" if unit.size == 1 else "+.2f"
    columns = [
        text("reach_id", "Reach", 100),
        light("verdict", "Verdict", VERDICTS),
        text("caution", "Caution", 115),
        number("length_km", "Length (km)"),
        *_estimates(found, unit),
        number("change", f"Change ({unit.label})", form),
        *interval("change_lower_90", "change_upper_90", form),
    ]
    note = (
        f"What a new station on the reach would have found by sampling every month. Change is since {found.earlier}. "
        f"Likely means a chance of {LIKELY:.0%} or more, and the rest are doubtful. Chances are simulated, and good to "
        f"about 2 points. {CHANCES_RUN_LOW} {HOW_TO_CHOOSE}"
    )
    return [grid("reaches", rows, columns, _target(found, "reach")), explanation(note)]


def _suggestions(found: Assessment, suggested: pd.DataFrame, unit: Unit) -> list[Any]:
    if found.why_no_estimate:
        return [explanation(f"No station can be suggested, as no reach has an estimate. {found.why_no_estimate}")]
    if suggested.empty:
        return [explanation("No unmonitored reach is doubtful under this rule in this period.")]
    columns = [text("reach_id", "Reach", 100), number("km_settled", "Doubt removed (km)"), *_estimates(found, unit)]
    note = (
        "Unmonitored, doubtful reaches, ranked by the doubt that monthly samples would remove there and "
        "nearby, given those above."
    )
    return [grid("suggestions", _in_unit(suggested, unit), columns, _target(found, "reach")), explanation(note)]
