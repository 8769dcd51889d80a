from typing import Any

import dash_leaflet as dl
import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.pages.map.ids import Id
from dashboard.runtime import current_runtime
from dashboard.ui.components import explanation, options, select
from dashboard.ui.glossary import FITTING_WORDS, KRIGING_WORDS, MAP_WORDS, RULE_WORDS, SMOOTHING_WORDS, glossary
from dashboard.ui.shell.ids import Shared
from dashboard.wording import CRITERION_LABELS, ESTIMATION_LABELS, PERIOD_LABELS, RULE_LABELS, TREND_LABELS, capitalised
from modelling import KrigingSettings, ModelSettings
from modelling.analysis.playback import ALL, MODES
from modelling.core.fit import term_label
from modelling.core.scale import AUTOMATIC, Scale
from modelling.core.units import UNIT_LABELS
from modelling.methods.additive.scale_choice import POWERS
from modelling.methods.registry import method_labels
from modelling.methods.settings import INTERACTIONS

SWITCHABLE_TERMS = (*INTERACTIONS, "station")
SHOWN = {
    "mean": "Nitrate",
    "chance": "Chance of being over the limit",
    "margin": "Uncertainty",
    "class": "Rule: class",
    "fails": "Rule: chance of failing",
    "change": "Rule: change",
}
THINNED = "Only the larger rivers are drawn: zoom in for the rest. The sentence and the bars count every reach."
SINCE = {"previous": "The period before", "first": "The first period"}


def layout() -> html.Div:
    stores = (Id.SELECTION, Id.IS_CHOOSING, Id.WANTED_DF, Id.CARRIED, Id.AWAITED, Id.FITTED)
    parts = [_controls(current_runtime().settings), _stage(), _place_panel(), _time_bar()]
    return html.Div([*parts, *(dcc.Store(store) for store in stores)], className="map-page")


def _named(name: str) -> dict[str, Any]:
    return {"aria-label": name}


def _switch(component_id: str, labels: dict[str, str]) -> dmc.SegmentedControl:
    return dmc.SegmentedControl(
        id=component_id, data=options(labels), value=next(iter(labels)), size="xs", fullWidth=True
    )


def _ticks(component_id: str, labels: dict[str, Any], value: list[str]) -> dmc.CheckboxGroup:
    boxes = [dmc.Checkbox(value=name, label=label, size="xs") for name, label in labels.items()]
    return dmc.CheckboxGroup(dmc.Stack(boxes, gap=6), id=component_id, value=value)


def _controls(settings: ModelSettings) -> html.Aside:
    overlays = {
        "over40": html.Span("Outline over 40 mg/l NO₃", id="over-40-label"),
        "over50": html.Span("Outline over 50 mg/l NO₃", id="over-50-label"),
        "drains": "Shade what drains to a failing reach",
        "stations": "Stations",
        "fade": "Fade where uncertain",
    }
    return html.Aside(
        [
            select(Id.METHOD, "Method", method_labels(), current_runtime().method),
            html.Div(
                [html.H2("Detail"), explanation("More degrees of freedom (df) follow the samples more closely.")],
                id=Id.DF_HEADING,
            ),
            _kriging(),
            html.Div(id=Id.SLIDERS),
            select(Id.SHOW, "Show", SHOWN, "mean", className="in-line"),
            select(Id.PLAYBACK, "Play", MODES, ALL, className="in-line playback"),
            html.Div(
                [
                    select(Shared.MAP_RULE, "Rule", RULE_LABELS, "eu", className="in-line"),
                    select(Id.SINCE, "Change since", SINCE, "previous", className="since"),
                ],
                className="rule-controls",
            ),
            html.Div(
                [_switch(Id.VIEW, {"lines": "Lines", "nodes": "Nodes"}), _switch(Shared.UNIT, UNIT_LABELS)],
                className="pair",
            ),
            _ticks(Id.OVERLAYS, overlays, ["over40", "over50", "drains", "stations"]),
            html.Div(id="finder"),
            html.Details([html.Summary("Advanced"), _advanced(settings)]),
            html.Details([html.Summary("About the data and the fit"), html.Ul(id=Id.ABOUT), html.Ul(id="about-fit")]),
            glossary(MAP_WORDS | RULE_WORDS | FITTING_WORDS | SMOOTHING_WORDS | KRIGING_WORDS, "narrow"),
        ],
        className="controls",
        id="controls",
        **_named("Map settings"),
    )


def _kriging() -> html.Div:
    defaults, sources = KrigingSettings(), {name: capitalised(label) for name, label in ESTIMATION_LABELS.items()}
    bandwidth = dmc.NumberInput(
        id=Id.BANDWIDTH,
        label="Bandwidth (km)",
        value=defaults.bandwidth_km,
        min=1,
        max=1000,
        step=5,
        size="xs",
        debounce=400,
    )
    controls = [
        select(Id.PERIOD, "Mean over each", PERIOD_LABELS, defaults.period),
        html.Div([select(Id.TREND, "Trend", TREND_LABELS, defaults.trend), bandwidth], className="pair wide-first"),
        select(Id.ESTIMATION, "Covariance from", sources, defaults.estimation),
    ]
    return html.Div(dmc.Stack(controls, gap=6), id=Id.KRIGING, hidden=True)


def scale_labels(settings: ModelSettings) -> dict[str, str]:
    scales = [Scale(power) for power in POWERS] + ([] if settings.scale == AUTOMATIC else [Scale.parse(settings.scale)])
    return {AUTOMATIC: "Chosen from the data"} | {scale.name: scale.label.capitalize() for scale in scales}


def _advanced(settings: ModelSettings) -> dmc.Stack:
    terms = {term: term_label(term).capitalize() for term in INTERACTIONS} | {"station": "Station effects"}
    return dmc.Stack(
        [
            select(Id.SCALE, "Scale of the model", scale_labels(settings), str(settings.scale)),
            select(Id.CRITERION, "Automatic smoothing by", CRITERION_LABELS, settings.criterion),
            _ticks(Id.TERMS, terms, [term for term in SWITCHABLE_TERMS if term not in settings.without]),
            dmc.Checkbox(id=Id.BASE_MAP, label="Base map (loads from OpenStreetMap)", size="xs", checked=False),
        ],
        gap="xs",
    )


def _stage() -> html.Div:
    river_map = dl.Map(
        [dl.ScaleControl(position="bottomright", imperial=False), dl.ZoomControl(position="topright")],
        id=Id.MAP,
        center=[0, 0],
        zoom=2,
        zoomSnap=0,
        zoomDelta=0.5,
        maxZoom=17,
        zoomControl=False,
        zoomAnimation=False,
        keyboard=False,
        trackViewport=False,
    )
    messages = html.Div([html.Div(id=Id.CHOICE_PROBLEM), html.Div(id="fit-messages")], className="messages")
    cancel = html.Button("Cancel", id="cancel-fit", className="button", hidden=True)
    over_map = [
        html.Button("Whole river", id="whole-river", className="button"),
        html.Div([html.Span(className="spinner"), html.Span(id="busy-text"), cancel], id="busy", role="status"),
        html.Div(THINNED, id="thinned", hidden=True),
        html.Div(id="present-help"),
        html.Div(id="hover", hidden=True),
    ]
    return html.Div(
        [
            html.Div([html.P(id="present-name"), html.P(id="finding"), html.P(id="fit-line")], className="headline"),
            messages,
            html.Div([river_map, *over_map], id="map-frame"),
            html.Div(id="legend"),
            html.P(id="skill"),
        ],
        className="stage",
    )


def _time_bar() -> html.Div:
    present = html.Button("Present", id="present", className="button", title="Full screen (F)")
    return html.Div([html.Div(id="timeline"), present], className="time-bar")


def _place_panel() -> html.Aside:
    content = [html.Button("×", id=Id.CLOSE_PLACE, className="close", **_named("Close")), html.Div(id=Id.PLACE_CONTENT)]
    return html.Aside(
        [*content, html.Div(id="place-now")], id=Id.PLACE, className="place", hidden=True, **_named("The chosen place")
    )
