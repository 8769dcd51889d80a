from collections.abc import Sequence
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.components import explanation, problem
from dashboard.service import Service
from dashboard.service.uploads import MOST_BYTES
from dashboard.shell.ids import Id, Shared

NO_FILE = "Drop a file here, or choose one"


class Page(NamedTuple):
    path: str
    label: str
    content: Any

    @property
    def id(self) -> str:
        return f"page-{self.label.lower()}"

    @property
    def link_id(self) -> str:
        return f"link-{self.label.lower()}"


def shell(service: Service, pages: Sequence[Page]) -> list[Any]:
    """Every page stays mounted, so that the map keeps its view while another page is read."""
    return [
        dcc.Location(Shared.ADDRESS),
        dcc.Store(Shared.DATASET, data=service.start.fingerprint if service.start else None),
        dcc.Store(Shared.CHOICE),
        dcc.Store(Shared.SHOWN),
        dcc.Store(Shared.RULE, data="eu"),
        dcc.Download(Id.DOWNLOAD),
        _header(pages),
        html.Div(id=Id.PROBLEM),
        html.Main([html.Div(page.content, id=page.id, className="page", hidden=page.path != "/") for page in pages]),
        _open_dialog(service.start_problem),
    ]


def _header(pages: Sequence[Page]) -> html.Header:
    actions = [
        dmc.Button("Open data", id=Id.OPEN, variant="default", size="xs"),
        dmc.Button("Export", id=Id.EXPORT, variant="default", size="xs"),
    ]
    return html.Header(
        [
            html.Span("Reachwise", className="brand"),
            html.H1(id=Id.NAME),
            html.Nav([dcc.Link(page.label, href=page.path, id=page.link_id) for page in pages]),
            html.Div(actions, className="actions"),
        ]
    )


def _upload(component_id: str, label: str, hint: str, multiple: bool = False) -> html.Div:
    chosen = html.Button(NO_FILE, id=f"{component_id}-names", type="button")
    area = dcc.Upload(chosen, id=component_id, multiple=multiple, className="upload")
    return html.Div([html.Strong(label), explanation(hint), area])


def _open_dialog(start_problem: str) -> dmc.Modal:
    units = [
        {"value": "", "label": "As the file says"},
        {"value": "NO3", "label": "mg/l NO₃"},
        {"value": "N", "label": "mg/l N"},
    ]
    fields = [
        html.Div(start_problem and problem(start_problem), id=Id.OPEN_PROBLEM),
        _upload(Id.NETWORK, "River network", "GeoJSON or GeoPackage lines, with reach_id and next_down."),
        _upload(Id.SAMPLES, "Samples", "One or more CSV files, with station_id, date and nitrate_mg_l_no3.", True),
        _upload(
            Id.STATIONS, "Stations, unless the samples have places", "CSV with station_id, and reach_id or lon and lat."
        ),
        html.Div(
            [
                html.Strong("Unit of the results"),
                dmc.SegmentedControl(id=Id.UPLOAD_UNIT, data=units, value="", fullWidth=True),
            ]
        ),
        dmc.Button("Open and fit", id=Id.READ),
        explanation(f"Up to {MOST_BYTES * 3 // 4 // 10**6} MB in all. The server keeps no copy on disk."),
    ]
    return dmc.Modal(
        dmc.Stack(fields, gap="sm"),
        id=Id.DIALOG,
        title="Open data",
        opened=bool(start_problem),
        zIndex=2000,
        size="lg",
        keepMounted=True,
        closeButtonProps={"aria-label": "Close"},
    )
