from collections.abc import Sequence
from typing import Any, NamedTuple

from dash import dcc, html

from dashboard.exporting import dialog as exporting
from dashboard.service import Service
from dashboard.shell.ids import Id, Shared


class Page(NamedTuple):
    path: str
    label: str
    content: Any

    @property
    def id(self) -> str:
        return f"page-{self.path.strip('/') or 'map'}"

    @property
    def link_id(self) -> str:
        return f"link-{self.path.strip('/') or 'map'}"


def shell(service: Service, pages: Sequence[Page]) -> list[Any]:
    """Every page stays mounted, so that the map keeps its view while another page is read."""
    return [
        dcc.Location(Shared.ADDRESS),
        dcc.Store(Shared.DATASET, data=service.start.fingerprint if service.start else None),
        dcc.Store(Shared.CHOICE),
        dcc.Store(Shared.SHOWN),
        dcc.Store(Shared.RULE, data="eu"),
        _header(pages),
        html.Div(id=Id.PROBLEM),
        html.Main([html.Div(page.content, id=page.id, className="page", hidden=page.path != "/") for page in pages]),
        exporting.layout(),
    ]


def _header(pages: Sequence[Page]) -> html.Header:
    actions = [dcc.Link("Open data", href="/data", id=Id.OPEN, className="button"), exporting.button()]
    return html.Header(
        [
            html.Span("Reachwise", className="brand"),
            html.H1(id=Id.NAME),
            html.Nav([dcc.Link(page.label, href=page.path, id=page.link_id) for page in pages]),
            html.Div(actions, className="actions"),
        ]
    )
