from collections.abc import Sequence
from typing import Any, NamedTuple

from dash import dcc, get_relative_path, html

from dashboard.exporting import dialog as exporting
from dashboard.results.payloads import tag_of
from dashboard.service import Service
from dashboard.ui.shell.ids import Id, Shared
from dashboard.ui.shell.widgets import PageFrame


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
    return [
        dcc.Location(Shared.ADDRESS, refresh=False),
        dcc.Store(Id.HELD, data={"controls": {}, "tag": tag_of(service.start) if service.start else None}),
        dcc.Store(Shared.DATASET, data=service.start.fingerprint if service.start else None),
        dcc.Store(Shared.CHOICE),
        dcc.Store(Shared.SHOWN),
        dcc.Store(Shared.RESTORE),
        dcc.Store(Shared.RULE, data="eu"),
        _header(pages),
        html.Div(id=Id.PROBLEM),
        html.Div(id=Id.NOTICE, role="status"),
        html.Main([_frame(page) for page in pages]),
        exporting.layout(),
    ]


def _frame(page: Page) -> PageFrame:
    is_map = page.path == "/"  # the other pages describe what is on the map, so it is always drawn
    return PageFrame(page.content, frame_id=page.id, hidden=not is_map, is_drawn_at_once=is_map)


def _header(pages: Sequence[Page]) -> html.Header:
    links = [dcc.Link(page.label, href=get_relative_path(page.path), id=page.link_id) for page in pages]
    actions = [
        dcc.Link("Open data", href=get_relative_path("/data"), id=Id.OPEN, className="button"),
        exporting.button(),
    ]
    return html.Header(
        [
            html.Span("Reachwise", className="brand"),
            html.H1(id=Id.NAME),
            html.Nav(links),
            html.Div(actions, className="actions"),
        ]
    )
