"""Buttons that save a file."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import Dash, Input, Output, State, dcc, no_update, set_props

from dashboard.runtime import Download
from dashboard.ui.components import problem
from modelling import InputError


def save_file(
    app: Dash, download: Any, problem_box: str, watched: Sequence[Input | State], make: Callable[..., Download]
) -> None:
    """Send the file that `make(*values)` gives to the `dcc.Download`, or else say in the box why there is none."""

    @app.callback(Output(download, "data"), *watched, prevent_initial_call=True)
    def save(*values: Any) -> Any:
        try:
            made = make(*values)
        except InputError as error:
            set_props(problem_box, {"children": problem(error)})
            return no_update
        set_props(problem_box, {"children": None})
        return dcc.send_bytes(made.content, made.name)
