from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from dash import dcc, get_relative_path, html

from dashboard.results.payloads import tag_of
from dashboard.runtime import current_runtime
from dashboard.ui.shell.determinand_switch import switch, switch_status
from dashboard.ui.shell.ids import Id, Shared
from dashboard.ui.shell.widgets import PageFrame


class Page(NamedTuple):
    """`folder` is the page's package in dashboard/pages. One that `has_own_data` does not show the open data set."""

    path: str
    label: str
    folder: str
    has_own_data: bool = False

    @property
    def id(self) -> str:
        return f"page-{self.path.strip('/') or 'map'}"

    @property
    def link_id(self) -> str:
        return f"link-{self.path.strip('/') or 'map'}"


def shell(pages: Mapping[Page, Any], button: Any, dialog: Any) -> list[Any]:
    """`pages` gives each page's layout. The `button` goes at the end of the header, and opens the `dialog`."""
    start = current_runtime().start
    return [
        dcc.Location(Shared.ADDRESS, refresh=False),
        dcc.Store(Id.LINKED, data={"controls": {}, "tag": tag_of(start) if start else None}),
        dcc.Store(Shared.DATASET, data=start.fingerprint if start else None),
        dcc.Store(Shared.CHOICE),
        dcc.Store(Shared.SHOWN),
        dcc.Store(Shared.RESTORE),
        dcc.Store(Shared.KEPT_MODEL),
        dcc.Store(Shared.RULE, data="eu"),
        dcc.Store(Shared.IN_FORCE),
        _header(pages, button),
        switch_status(),
        html.Div(id=Id.PROBLEM),
        html.Div(id=Id.NOTICE, role="status"),
        html.Main([_frame(page, content) for page, content in pages.items()]),
        dialog,
    ]


def _frame(page: Page, content: Any) -> PageFrame:
    is_map = page.path == "/"  # the other pages describe what is on the map, so it is always drawn
    return PageFrame(content, frame_id=page.id, hidden=not is_map, is_drawn_at_once=is_map)


def _header(pages: Iterable[Page], button: Any) -> html.Header:
    links = [dcc.Link(page.label, href=get_relative_path(page.path), id=page.link_id) for page in pages]
    actions = [dcc.Link("Open data", href=get_relative_path("/data"), id=Id.OPEN, className="button"), button]
    return html.Header(
        [
            html.Span("Reachwise", className="brand"),
            html.H1(id=Id.NAME),
            switch(),
            html.Nav(links),
            html.Div(actions, className="actions"),
        ]
    )
