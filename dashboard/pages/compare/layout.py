import json
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.pages.compare.ids import SIDES, Id, Tab, preset_id, side_id
from dashboard.pages.compare.options import FLOW_LABELS
from dashboard.pages.compare.presets import FIRST_DATE, PRESETS
from dashboard.pages.compare.requests import AS_MAPPED, AUTOMATIC, BY_HAND, FOLLOWS, HIGH, LOW
from dashboard.runtime import current_runtime
from dashboard.ui.components import explanation, select
from dashboard.ui.shell.long_work import long_work
from dashboard.wording import PERIOD_LABELS
from modelling.analysis.what_if.flow_weights import AS_READ, LEAST_FACTOR, MOST_FACTOR
from modelling.analysis.what_if.robustness import PLAUSIBLE, WIDE
from modelling.methods.registry import method_labels

DETAILS = {LOW: "Low", AUTOMATIC: "Automatic", HIGH: "High", BY_HAND: "By hand"}
FOLLOWING = {FOLLOWS: "Time slider"}
EXTENTS = {PLAUSIBLE: "Plausible", WIDE: "Wide: half to double the df"}
LIMITS = {"1": "50 mg/l NO₃ (11.3 as N)", "0": "40 mg/l NO₃ (9.04 as N)"}
WAIT_FOR_TYPING_MS = 400


def layout() -> html.Div:
    panels = {
        Tab.MAPS: ("Two maps", _two_maps()),
        Tab.ROBUSTNESS: ("Robustness", _robustness()),
        Tab.REFIT: ("Change the data", _refit()),
        Tab.RANKING: ("Rank stations", _ranking()),
        Tab.CUT: ("Cut a tributary", _cut()),
        Tab.PROFILE: ("Long profile", _profile()),
    }
    period = select(Id.PERIOD, "Mean over each", PERIOD_LABELS, "year")
    controls = [period, *(dmc.TabsPanel(content, value=tab) for tab, (_, content) in panels.items())]
    stage = [html.Div(id="compare-view"), long_work(Id.RANKING)]
    parts = [
        dmc.TabsList([dmc.TabsTab(label, value=tab) for tab, (label, _) in panels.items()]),
        html.Div(controls, className="controls"),
        html.Div([*stage, html.Section(id="compare-list")], id="compare-stage"),
        html.Div(id="compare-timeline"),
    ]
    tabs = dmc.Tabs(parts, id=Id.TAB, value=Tab.MAPS, className="compare-page")
    return html.Div([dcc.Store(Id.REQUEST), dcc.Store(Id.CLICKED), tabs], id="compare")


def _wide_list(component_id: str, label: str, **more: Any) -> dmc.Select:
    """A list whose labels are longer than the panel is wide. The data set fills it."""
    chosen = select(component_id, label, {}, None, searchable=True, nothingFoundMessage="Nothing found", **more)
    chosen.comboboxProps |= {"width": 380, "position": "bottom-start"}  # type: ignore[attr-defined]
    return chosen


def _clearable(what: str) -> dict[str, Any]:
    return {"clearable": True, "clearButtonProps": {"aria-label": f"Clear {what}"}}


def _number(component_id: str, label: str, value: float, **more: Any) -> dmc.NumberInput:
    return dmc.NumberInput(id=component_id, label=label, value=value, size="xs", debounce=WAIT_FOR_TYPING_MS, **more)


def _side(side: str, dates: dict[str, str]) -> html.Fieldset:
    return html.Fieldset(
        [
            html.Legend(f"Map {side.upper()}"),
            select(
                side_id(side, "method"),
                "Method",
                method_labels() | {AS_MAPPED: "As on the Map page"},
                current_runtime().method,
            ),
            select(side_id(side, "detail"), "Detail (df)", DETAILS, AUTOMATIC),
            select(side_id(side, "date"), "Date", dates, list(dates)[-1], searchable=True),
            html.Div(_number(side_id(side, "df"), "df in space", 10, min=0.1), id=side_id(side, "hand"), hidden=True),
        ],
        className="compare-side",
    )


def _two_maps() -> list[Any]:
    presets = []
    for name, preset in PRESETS.items():
        settings: dict[str, Any] = {"data-settings": json.dumps([*preset.sides, preset.holds_first])}
        presets.append(html.Button(preset.label, id=preset_id(name), **settings))
    group: dict[str, Any] = {"role": "group", "aria-label": "Ready-made comparisons"}
    return [
        html.Div(presets, className="compare-presets", **group),
        _side(SIDES[0], FOLLOWING | {FIRST_DATE: "The first"}),
        _side(SIDES[1], FOLLOWING),
        dmc.Checkbox(id=Id.SHOW_STATIONS, label="Show the stations", size="xs", checked=False),
        explanation("More df (degrees of freedom) follow the stations more closely. Euclidean ignores the river."),
    ]


def _robustness() -> list[Any]:
    return [
        explanation("Would a reach still be over the limit if the model were smoothed more, or less?"),
        html.Div(select(Id.LIMIT, "Limit", LIMITS, "1"), className="needs-limits"),
        select(Id.EXTENT, "Range of df", EXTENTS, PLAUSIBLE),
        long_work(Id.ROBUSTNESS),
    ]


def _refit() -> list[Any]:
    stations = dmc.MultiSelect(
        id=Id.STATIONS,
        label="Leave out stations",
        placeholder="Choose, or click on map A",
        data=[],
        value=[],
        size="xs",
        searchable=True,
        hidePickedOptions=True,
        comboboxProps={"zIndex": 1500},
    )
    ends = [
        select(end, label, {}, None, searchable=True, placeholder="Month", **_clearable("the date"))
        for end, label in ((Id.FROM, "Leave out from"), (Id.TO, "to (inclusive)"))
    ]
    return [
        explanation("The model is fitted again as soon as you change anything here."),
        stations,
        html.Div(ends, className="compare-pair"),
        select(Id.FLOWS, "Flow weights", FLOW_LABELS, AS_READ),
        _wide_list(Id.TRIBUTARY, "Change one tributary's flow", placeholder="None", **_clearable("the tributary")),
        _number(Id.FACTOR, "Multiply its flow by", 2, min=LEAST_FACTOR, max=MOST_FACTOR, step=0.5),
        explanation("Flow weights say how closely each branch is tied to the river below a confluence."),
        dmc.Button("Undo all changes", id=Id.UNDO, variant="default", size="xs"),
    ]


def _ranking() -> list[Any]:
    return [
        explanation(
            "The model is solved again without each station in turn, with its automatic smoothing held. "
            "Choose a row to see the map without that station."
        ),
        explanation(
            "A station ranks high when it shows something that its neighbours do not. That may be a real difference "
            "or a fault in its results."
        ),
        explanation(
            "Stations that stand in for each other all rank low, and yet the map needs one of them. Before closing "
            "several, leave them out together under Change the data."
        ),
    ]


def _cut() -> list[Any]:
    marks = [{"value": value, "label": f"{value}%"} for value in (0, 50, 100)]
    slider = dmc.Slider(
        id=Id.PERCENT,
        min=0,
        max=100,
        step=5,
        value=30,
        marks=marks,
        size="sm",
        thumbSize=16,
        thumbLabel="Cut, per cent",
    )
    return [
        _wide_list(Id.MOUTH, "Tributary, by its lowest reach"),
        explanation("Or click any reach: the cut is made there and on all that drains to it."),
        html.Div([html.H2("Cut its concentration by"), slider], className="compare-cut"),
        html.Div(
            "Simple mixing, not a forecast. The cut is only diluted by the water that joins below, in fixed flow "
            "shares. Uptake in the river, groundwater's delay and changing flows are left out.",
            className="warning",
        ),
        explanation("The method and df are those of the Map page."),
    ]


def _profile() -> list[Any]:
    return [
        _wide_list(Id.SOURCE, "From the source at"),
        explanation("Or click any reach: the profile runs through it from the furthest source above."),
        explanation(
            "The band is the 90% range of the estimated mean. Samples scatter more widely than that. "
            "The method and df are those of the Map page."
        ),
    ]
