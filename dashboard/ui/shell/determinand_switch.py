"""The header's choice among a data set's determinands."""

import time
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, get_relative_path, html, no_update, set_props

from dashboard.runtime import Request, Task, get_catchment, get_project, parse
from dashboard.runtime.choice import map_settings
from dashboard.runtime.determinands import read_determinand, snapshot_of, turn_to_determinand
from dashboard.runtime.projects import Snapshot
from dashboard.runtime.requests import Text
from dashboard.runtime.workspace import store_start_project
from dashboard.ui.components import options
from dashboard.ui.shell.ids import Id, Shared
from dashboard.ui.shell.long_work import Step, fill_by_job, long_work
from modelling import InputError


class SwitchRequest(Request):
    dataset: Text
    name: str
    attempt: int


def switch() -> html.Div:
    """It is hidden while the data hold one determinand."""
    look: dict[str, Any] = {"size": "xs", "searchable": True, "allowDeselect": False, "aria-label": "Determinand"}
    menu = {"zIndex": 1500, "width": 340, "position": "bottom-start"}
    select = dmc.Select(id=Id.DETERMINAND, data=[], comboboxProps=menu, **look)
    return html.Div([select, dcc.Store(Id.SWITCHING)], id=Id.SWITCH, hidden=True)


def switch_status() -> html.Div:
    return long_work(Id.SWITCHED)


def _offered(dataset: str | None) -> tuple[list[str], str | None]:
    """The determinands' names, and the one that the data set is."""
    snapshot = snapshot_of(get_project(dataset), dataset) if dataset else None
    try:
        own = get_catchment(dataset).determinand.name
    except InputError:
        return [], None
    if not (snapshot and snapshot.files):
        return [], None
    told = snapshot.corrections.determinand
    current = told if told and told in snapshot.determinands else own
    return list(dict.fromkeys([*snapshot.determinands, current])), current


def register(app: Dash) -> None:
    @app.callback(
        Output(Id.DETERMINAND, "data"),
        Output(Id.DETERMINAND, "value"),
        Output(Id.SWITCH, "hidden"),
        Input(Shared.DATASET, "data"),
    )
    def offer(dataset: str | None) -> tuple[Any, str | None, bool]:
        names, current = _offered(dataset)
        return options({name: name for name in names}), current, len(names) < 2

    @app.callback(
        Output(Id.SWITCHING, "data"),
        Input(Id.DETERMINAND, "value"),
        State(Shared.DATASET, "data"),
        State(Id.SWITCHING, "data"),
        prevent_initial_call=True,
    )
    def choose(name: str | None, dataset: str, under_way: Any) -> Any:
        names, current = _offered(dataset)
        if name == current or name not in names:
            return None if under_way else no_update
        store_start_project()
        return {"dataset": dataset, "name": name, "attempt": time.time_ns() // 1000}

    def reading(wanted: Any) -> Task | None:
        if not wanted:
            return None
        sent = parse(SwitchRequest, wanted)
        project = get_project(sent.dataset)
        if not (shown := snapshot_of(project, sent.dataset)):
            raise InputError("The server no longer holds this project. Drop its files on the Data page again.")
        held = tuple(one for one in project.snapshots if one.is_held)
        return Task(read_determinand, shown, sent.name, held, sent.attempt)

    def show(snapshot: Snapshot | None, wanted: Any) -> None:
        sent = parse(SwitchRequest, wanted)
        project = turn_to_determinand(sent.dataset, sent.name, snapshot)
        if snapshot:
            set_props(Shared.RESTORE, {"data": map_settings(project.model)})
            set_props(Shared.DATASET, {"data": snapshot.dataset})
        else:
            set_props(Id.DETERMINAND, {"value": _offered(sent.dataset)[1]})
            set_props(Shared.ADDRESS, {"pathname": get_relative_path("/data")})

    fill_by_job(app, Step(Id.SWITCHED, "Turning to another determinand…", reading, show), Id.SWITCHING)
