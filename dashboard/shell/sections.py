"""Pages made of sections that the server fills once the page is opened."""

from collections.abc import Callable
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State

from dashboard.components import shows_problems
from dashboard.service import Service
from dashboard.service.choice import Choice
from dashboard.shell.ids import Shared
from modelling import InputError
from modelling.units import Unit

Content = Callable[[Choice, Unit], Any]


def follow_the_map(app: Dash, page: str, store: str, source: str = Shared.CHOICE, rule: str | None = None) -> None:
    """While the page is open, `store` holds the Map page's choice, the unit and perhaps the rule."""
    watched = [Input(page, "hidden"), Input(source, "data"), Input(Shared.UNIT, "value")]
    watched += [Input(rule, "data")] if rule else []
    app.clientside_callback(
        ClientsideFunction("shell", "whenOpen"), Output(store, "data"), *watched, State(store, "data")
    )


def offer_periods(app: Dash, select: str, store: str, periods: Callable[[Any], list[str]]) -> None:
    """List the request's periods in `select`, latest first, and keep the one chosen while it is among them."""

    @app.callback(
        Output(select, "data"),
        Output(select, "value"),
        Input(store, "data"),
        State(select, "value"),
        prevent_initial_call=True,
    )
    def list_periods(request: Any, chosen: str | None) -> tuple[list[str], str | None]:
        try:
            found = periods(request)
        except InputError:
            return [], None  # the section below the list shows the message
        return found[::-1], chosen if chosen in found else found[-1]


def filler(
    app: Dash, service: Service, page: str, store: str, of: Callable[[Choice], Choice]
) -> Callable[[str, Content], None]:
    """A way to say what fills each container, given `of` the Map page's choice and the unit."""
    follow_the_map(app, page, store)

    def fill(container: str, content: Content) -> None:
        @app.callback(Output(container, "children"), Input(store, "data"), prevent_initial_call=True)
        @shows_problems
        def section(request: Any) -> Any:
            return content(of(service.choice(request)), service.unit(request))

    return fill
