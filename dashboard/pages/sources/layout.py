"""The page's controls, and the containers that its callbacks fill."""

from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.ui.components import select
from dashboard.ui.shell.long_work import long_work
from modelling.analysis.sources.cuts import USUAL_CUT


class Id(StrEnum):
    CHOICE = "sources-choice"
    REQUEST = "sources-request"
    STATION = "sources-station"
    REACH = "sources-reach"
    PERIOD = "sources-period"
    CUT = "sources-cut"
    FILE = "sources-file"
    POINTS = "sources-points"
    FORGET = "sources-forget"
    MAP = "sources-map"
    CONTENT = "sources-content"
    SAVE = "sources-save"
    DOWNLOAD = "sources-download"
    PROBLEM = "sources-problem"


HIDDEN = {"display": "none"}


def layout() -> html.Div:
    def button(label: str, **more: Any) -> dmc.Button:
        return dmc.Button(label, variant="default", size="xs", **more)

    toolbar = [
        select(Id.STATION, "Go to a station", {}, None, w=260, searchable=True, placeholder="Name or id", limit=100),
        dmc.TextInput(id=Id.REACH, label="Or a reach's id", value="", size="xs", w=150, debounce=True),
        select(Id.PERIOD, "Period", {}, None, w=165, placeholder="The latest"),
        dmc.NumberInput(
            id=Id.CUT, label="Size of cut (%)", value=USUAL_CUT, min=1, max=100, size="xs", w=110, debounce=500
        ),
        dcc.Upload(button("Open point sources…"), id=Id.FILE),
        button("Remove them", id=Id.FORGET, style=HIDDEN),
        html.Div(button("Save as CSV", id=Id.SAVE), className="toolbar saving"),
    ]
    parts = [html.Div(toolbar, className="toolbar"), html.Div(id=Id.PROBLEM), long_work(Id.CONTENT, 240)]
    stores = [dcc.Store(Id.CHOICE), dcc.Store(Id.REQUEST), dcc.Store(Id.POINTS, data=[]), dcc.Download(Id.DOWNLOAD)]
    return html.Div([*stores, html.Div(parts, className="wide")], className="cards sources")
