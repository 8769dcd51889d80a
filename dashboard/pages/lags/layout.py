"""The controls, and the frame that a fit's results go in."""

from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.pages.lags import figures, wording
from dashboard.pages.lags.ids import Id, part, reading
from dashboard.pages.lags.results import ANSWERS, COLUMNS
from dashboard.ui.charts import chart
from dashboard.ui.components import card, explanation, graph, lead, select, table
from dashboard.ui.glossary import LAG_WORDS, glossary
from dashboard.ui.shell.long_work import long_work
from dashboard.ui.sliders import Slider, slider_control, sliders_for
from modelling.analysis.lags.fit import LagFit
from modelling.analysis.lags.held_out import HeldOutScores
from modelling.analysis.lags.regression import CHANGE, LAG
from modelling.analysis.lags.settings import FEWEST_LAGS, FIXED, LEAVE_OUT, MOST_LAGS, TIME, WETNESS, ZERO
from modelling.io.read.timestamps import ORDERS

SLIDER_NAMES = {LAG: "Detail along the curve", CHANGE: "Detail in its change"}
AS_WRITTEN = {"": "From the file"}
NO_GAUGE = {"": "None: flow is in the file"}
OPTIONS = {"date_order": ORDERS, "decimal": {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}}
own = partial(part, fit=0)


def layout() -> html.Div:
    check = card("Does it predict flow that it never saw?", long_work(Id.CHECK, 130))
    return html.Div(
        [
            html.Div([*map(dcc.Store, (Id.UPLOAD, Id.REQUEST, Id.FITTED)), *_controls()], className="wide"),
            html.Div(long_work(Id.RESULTS, 240), className="wide"),
            html.Div(check, id=Id.CHECK_CARD, className="wide", hidden=True),
            glossary(LAG_WORDS),
        ],
        className="cards lags-page",
    )


def _controls() -> list[Any]:
    longest = dmc.NumberInput(
        id=Id.LAGS,
        label="Longest lag (steps)",
        placeholder="Automatic",
        min=FEWEST_LAGS,
        max=MOST_LAGS,
        allowDecimal=False,
        hideControls=True,
        size="xs",
        debounce=700,
        w=125,
    )
    model = [
        dcc.Upload(dmc.Button("Open rain and flow…", size="xs"), id=Id.FILE),
        dmc.Button("Simulated example", id=Id.EXAMPLE, variant="default", size="xs"),
        html.Div(select(Id.GAUGE, "Gauge", NO_GAUGE, "", w=215), id=Id.GAUGE_BOX, hidden=True),
        select(Id.VARIES_WITH, "The lag curve", wording.MODELS, WETNESS, w=190),
        longest,
        select(Id.MISSING_RAIN, "Missing rain", {LEAVE_OUT: "Leave out", ZERO: "Count as zero"}, LEAVE_OUT, w=130),
        explanation("Open a CSV or Excel file with columns of time, rain and flow, and a row for each hour or day."),
    ]
    columns = [select(reading(name), f"Column of {name}", {}, None, w=150, placeholder="Choose") for name in COLUMNS]
    answers = [select(reading(name), label, AS_WRITTEN | OPTIONS[name], "", w=130) for name, label in ANSWERS.items()]
    return [
        html.Div(model, className="toolbar"),
        html.Div([*columns, *answers, html.Span(id=Id.FILE_NAME)], id=Id.READING, className="toolbar", hidden=True),
        html.Div(id=Id.FILE_PROBLEM),
    ]


def results(fit: LagFit, request: Any) -> html.Div:
    """The charts start empty, and are drawn for whatever the sliders stand at."""
    sliders = sliders_for(fit.df, fit.df_ranges)
    automatic = {slider.term: slider.automatic for slider in sliders}
    stores = {"request": request, "automatic": automatic, "df": {}, "curves": None}
    detail = [*map(_df_slider, sliders), explanation("More df follow the flow more closely.")]
    top = [html.Div(headline(fit), id=own("headline"), role="status"), html.Div(detail, className="lag-detail")]
    return html.Div(
        [
            *(dcc.Store(own(name), data=data) for name, data in stores.items()),
            dcc.Download(own("download")),
            html.Div(top, className="lag-top wide"),
            _flow_card(fit),
            *_curve_cards(fit),
            card("About the fit", html.Div(about(fit), id=own("about")), wide=True),
        ],
        className="lag-results",
    )


def headline(fit: LagFit) -> list[Any]:
    series = fit.series
    badge = [html.Span("simulated", className="badge")] if series.simulated else []
    name = html.P([html.Strong(series.name), *badge, f" {wording.extent(series)}"], className="lag-name")
    return [name, *lead(wording.finding(fit), fit.warnings, ())]


def about(fit: LagFit) -> html.Ul:
    base_flow = f"{fit.base_flow:.3g} {wording.unit_of(fit.series.flow_label) or 'in the unit of the file'}"
    lines = [
        f"The fit has {fit.total_df:.1f} df in all, looks back {fit.settings.lags} steps, and has a Nash–Sutcliffe "
        f"efficiency of {fit.nash_sutcliffe:.3f}. Its flow without rain is {base_flow}.",
        f"Errors carry over from one step to the next, with a correlation of {fit.correlation:.2f}. "
        "The bands and the automatic detail allow for that, and for larger errors in storms.",
    ]
    if fit.settings.varies_with == WETNESS:
        lines.append(
            f"Wetness is not measured. It is the mean rain of the {fit.settings.wetness_days:g} days before, "
            "with recent days counting most."
        )
    return html.Ul([html.Li(line) for line in (*lines, *fit.notes)])


def check(scores: HeldOutScores) -> list[Any]:
    rows = [(wording.model_name(name), f"{value:.3f}") for name, value in scores.nash_sutcliffe.items()]
    return [
        table(["Lag curve", "Nash–Sutcliffe efficiency"], rows),
        explanation(
            f"Each model was fitted to the earlier flow with automatic detail, then predicted "
            f"{wording.held_out_span(scores)} from rain alone. 1 is perfect, and 0 is no better than that period's "
            "average flow. A curve that changes through time cannot predict beyond its data."
        ),
    ]


def _df_slider(slider: Slider) -> html.Div:
    return slider_control(slider, SLIDER_NAMES[slider.term], lambda name: own(f"df-{name}", term=slider.term))


def _chart(name: str, height: int) -> dcc.Graph:
    return graph(chart("", "", xaxis_visible=False, yaxis_visible=False), height, id=own(name))


def _flow_card(fit: LagFit) -> html.Section:
    labels, first = figures.periods(fit)
    tools = [
        select(own("period"), "Show", labels, first, w=230),  # type: ignore[arg-type]
        dmc.Button("Save results", id=own("save"), variant="default", size="xs"),
    ]
    heading = html.Div([html.H2("Flow under the rain"), *tools], className="lag-heading")
    return html.Section([heading, _chart("hydrograph", 215)], className="card wide lag-flow")


def _curve_cards(fit: LagFit) -> list[html.Section]:
    name, count = fit.settings.varies_with, len(fit.curves.at)
    what = "date" if name == TIME else name
    slider = dmc.Slider(
        id=own("place"),
        min=0,
        max=max(count - 1, 1),
        value=count // 2,
        updatemode="drag",
        label=None,
        size="sm",
        thumbSize=16,
        thumbLabel=f"The {what} that the curve is for",
    )
    chooser = html.Div([slider, html.Span(id=own("caption"), role="status")], className="lag-place", hidden=count == 1)
    heading = html.Div([html.H2("The lag curve"), chooser], className="lag-heading")
    curve = [
        heading,
        _chart("curve", 215),
        explanation("How far one step's rain lifts the river, and for how long, with a 95% band."),
    ]
    surface = [
        html.Div(html.H2(f"The curve at every {what}"), className="lag-heading"),
        _chart("surface", 215),
        explanation("Each row is one lag curve, darker where the river rises more. Click a row to see its curve."),
    ]
    return [
        html.Section(curve, className="card lag-curve" + " wide" * (name == FIXED)),
        html.Section(surface, className="card lag-surface", hidden=name == FIXED),
    ]
