"""Keeping the model that is on the map in the visitor's project."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, State, no_update

from dashboard.pages.map.ids import Id
from dashboard.runtime import Choice, change_project, current_runtime
from dashboard.runtime.choice import PAGE_SETTINGS
from dashboard.runtime.projects import OpenProject
from dashboard.runtime.workspace import start_project
from dashboard.ui.shell.ids import Shared
from modelling import InputError
from modelling.methods.specification import ModelSpec


def register(app: Dash) -> None:
    @app.callback(
        Output(Shared.KEPT_MODEL, "data"),
        Input(Shared.SHOWN, "data"),
        State(Id.METHOD, "value"),
        State(Shared.KEPT_MODEL, "data"),
        prevent_initial_call=True,
    )
    def keep_model(shown: Any, method: Any, kept: Any) -> Any:
        """Only a choice is kept: not a map that stands in for another, nor the usual one that a tab opens on."""
        with suppress(InputError):  # the map says what is wrong
            choice, start = Choice.parse(shown), start_project()
            is_usual = choice.model in (current_runtime().model, start and start.model)
            if choice.model.method == method:
                if repr(choice) != kept and (kept or not is_usual):
                    change_project(choice.dataset, lambda project: _with_model(project, choice.model))
                return repr(choice)
        return no_update


def _with_model(project: OpenProject, model: ModelSpec) -> OpenProject:
    """Settings that the page has no control for stay as the project has them."""
    chosen = {name: getattr(model.settings, name) for name in PAGE_SETTINGS}
    return replace(project, model=replace(model, settings=replace(project.model.settings, **chosen)))
