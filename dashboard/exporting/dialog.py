from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update

from dashboard.components import problem
from dashboard.service import Service
from dashboard.shell.ids import Id, Shared
from modelling import InputError


def button() -> dmc.Button:
    return dmc.Button("Export", id="export", variant="default", size="xs")


def layout() -> html.Div:
    return html.Div(dcc.Download("download"))


def register(app: Dash, service: Service) -> None:
    @app.callback(
        Output("download", "data"),
        Output(Id.PROBLEM, "children"),
        Input("export", "n_clicks"),
        State(Shared.SHOWN, "data"),
        running=[(Output("export", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def export(_: int, shown: Any) -> tuple[Any, Any]:
        try:
            if not shown:
                raise InputError("There is no map to export yet.")
            return dcc.send_bytes(service.export(service.choice(shown)), "reachwise-fit.zip"), None
        except InputError as error:
            return no_update, problem(error)
