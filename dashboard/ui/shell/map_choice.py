"""For the pages that describe the data set and the model that are chosen on the Map page."""

from collections.abc import Callable
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State
from dash.exceptions import PreventUpdate

from dashboard.runtime import Choice, Task, parse_unit
from dashboard.ui.components import options
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step
from modelling import InputError


def follow_the_map(app: Dash, page: str, store: str, source: str = Shared.CHOICE, rule: str | None = None) -> None:
    """While the page is open, `store` holds the Map page's choice, the unit and perhaps the rule."""
    watched = [Input(page, "hidden"), Input(source, "data"), Input(Shared.UNIT, "value")]
    watched += [Input(rule, "data")] if rule else []
    app.clientside_callback(
        ClientsideFunction("shell", "whenOpen"), Output(store, "data"), *watched, State(store, "data")
    )


def map_step(container: str, doing: str, task: Callable[..., Task | None], content: Callable[..., Any]) -> Step:
    """A step for a store that follows the map.

    It runs `task(choice, *values)`, and shows `content(result, choice, unit, *values)`.
    """
    return Step(
        container,
        doing,
        lambda request, *values: task(Choice.parse(request), *values) if request else None,
        lambda found, request, *values: content(found, Choice.parse(request), parse_unit(request), *values),
    )


def fill_select(app: Dash, control: str, store: str, offer: Callable[[Any], tuple[dict[str, str], str | None]]) -> None:
    """`offer` turns the store's request into labels by value, and a default. A chosen value stays if it is offered."""

    @app.callback(
        Output(control, "data"),
        Output(control, "value"),
        Input(store, "data"),
        State(control, "value"),
        prevent_initial_call=True,
    )
    def list_options(request: Any, chosen: Any) -> tuple[list[dict[str, str]], str | None]:
        try:
            labels, default = offer(request)
        except InputError as error:
            raise PreventUpdate from error  # the page's content shows the message
        return options(labels), chosen if str(chosen) in labels else default
