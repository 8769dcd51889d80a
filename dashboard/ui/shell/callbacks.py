import logging
from collections.abc import Sequence
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, html, set_props

from dashboard.runtime import get_catchment
from dashboard.ui.components import problem
from dashboard.ui.shell import determinand_switch
from dashboard.ui.shell.ids import Id, Shared
from dashboard.ui.shell.layout import Page
from modelling import InputError


def report_fault(error: Exception) -> None:
    """A fault of ours must not leave a page that looks as if it were up to date."""
    logging.getLogger(__name__).error("A callback failed.", exc_info=error)
    message = (
        "Something went wrong on the server, and this page may be out of date. Reload it. The server's log says more."
    )
    set_props(Id.PROBLEM, {"children": problem(message)})


def register(app: Dash, pages: Sequence[Page]) -> None:
    determinand_switch.register(app)
    app.clientside_callback(
        ClientsideFunction("shell", "showPage"),
        [Output(page.id, "hidden") for page in pages] + [Output(page.link_id, "className") for page in pages],
        Input(Shared.ADDRESS, "pathname"),
        [State(page.link_id, "href") for page in pages],
    )

    with_own_data = [page for page in pages if page.has_own_data]

    @app.callback(
        Output(Id.NAME, "children"),
        Input(Shared.DATASET, "data"),
        *(Input(page.id, "hidden") for page in with_own_data),
    )
    def name_the_data(dataset: str | None, *are_hidden: bool) -> Any:
        if not all(are_hidden):
            return next(page.label for page, is_hidden in zip(with_own_data, are_hidden, strict=True) if not is_hidden)
        try:
            catchment = get_catchment(dataset)
        except InputError:
            return "No data"
        name = html.Span(catchment.name, className="name", title=catchment.name)
        return [name, html.Span("simulated", className="badge")] if catchment.simulated else name
