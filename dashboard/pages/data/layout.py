"""The page's layout."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.pages.data.controls import button, controls, reading_controls
from dashboard.pages.data.ids import Id
from dashboard.runtime.uploads import MOST_BYTES, MOST_BYTES_IN_ALL, too_large
from dashboard.ui.components import explanation
from dashboard.ui.shell.long_work import long_work

KEY = {
    "line": "River",
    "line repaired": "Repaired",
    "line not-kept": "Not kept",
    "mark outlet": "Outlet",
    "mark possible": "Possible outlet",
    "mark station": "Station",
    "mark doubtful": "To check",
    "mark left-out": "Left out",
}


def layout() -> html.Div:
    stores = [dcc.Store(store) for store in (Id.WANTED, Id.PRESSED, Id.SAVING, Id.IN_CONTROLS, Id.OPENING, Id.PREVIEW)]
    return html.Div(
        [
            *stores,
            dcc.Download(Id.DOWNLOAD),
            html.Div([_files(), _corrections()], className="data-side"),
            html.Div([_understood(), _preview()], className="data-side"),
            html.Div(id=Id.ACCOUNT, className="wide data-account"),
        ],
        className="cards data-page",
    )


def _files() -> html.Section:
    limits: dict[str, Any] = {"data-most-bytes": MOST_BYTES, "data-too-large": too_large("{}")}
    drop = [
        html.Strong("Drop your files here, or choose them"),
        html.Span("River, samples and any daily flow, or a saved project"),
    ]
    formats = (
        "GeoPackage, GeoJSON, shapefile or .ssn; CSV or Excel; any of them zipped. "
        f"Up to {MOST_BYTES // 10**6} MB a file and {MOST_BYTES_IN_ALL // 10**6} MB in all."
    )
    return html.Section(
        [
            html.H2("Your files"),
            html.Button(drop, id=Id.DROP, className="data-drop", **limits),
            explanation(formats),
            html.Div(id=Id.SENDING, role="status"),
            html.Ul(id=Id.FILES, className="data-list"),
            html.Div(id=Id.PROJECTS, className="data-projects"),
            html.Div(id=Id.PROBLEM),
            long_work(Id.STATUS),
            long_work(Id.FITTING),
        ],
        className="card",
    )


def _corrections() -> html.Section:
    return html.Section(
        [html.H2("Correct it"), *controls(), html.Div(id=Id.CORRECTIONS)], className="card data-correct"
    )


def _understood() -> html.Section:
    content = [html.H2("What was understood"), html.Div(id=Id.UNDERSTOOD), *reading_controls()]
    return html.Section(content, className="card data-understood")


def _preview() -> html.Section:
    key = [html.Span([html.I(className=kind), label]) for kind, label in KEY.items()]
    reach = [
        dmc.TextInput(id=Id.REACH, label="Reach", placeholder="Click the river", size="xs", w=170),
        button("Make it the outlet", "outlets"),
        button("Keep only its basin", "keep_basin"),
        button("Keep only the river above", "keep_upstream_of"),
    ]
    station = [
        dmc.TextInput(id=Id.STATION, label="Station", placeholder="Click a station", size="xs", w=170),
        button("Move it to that reach", "moves"),
        button("Leave it out", "drop_stations"),
    ]
    named: dict[str, Any] = {"aria-label": "Preview map"}
    return html.Section(
        [
            html.H2("Preview"),
            html.Div(id=Id.MAP, role="region", **named),
            html.Div(key, className="data-key"),
            html.P(id="data-chosen", className="explanation", role="status"),
            html.Div(reach, className="toolbar"),
            html.Div(station, className="toolbar"),
        ],
        className="card data-preview",
    )
