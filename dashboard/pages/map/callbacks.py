from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, State, html
from dash.exceptions import PreventUpdate

from dashboard.pages.map import keeping, routes, settings
from dashboard.pages.map.ids import Id, slider_part
from dashboard.results.map import data_report
from dashboard.results.series import place_series
from dashboard.runtime import Choice, Request, parse, parse_unit
from dashboard.ui.charts import series_chart
from dashboard.ui.components import explanation, graph, shows_problems
from dashboard.ui.shell.ids import Shared
from dashboard.wording import describe
from modelling import InputError
from modelling.core.errors import counted


class Selection(Request):
    kind: str
    id: str


def register(app: Dash) -> None:
    routes.register(app)
    _register_browser_side(app)
    settings.register(app)
    keeping.register(app)

    @app.callback(Output(Id.ABOUT, "children"), Input(Shared.DATASET, "data"))
    def describe_data(dataset: str | None) -> list[html.Li]:
        try:
            report = data_report(str(dataset))
        except InputError as error:
            raise PreventUpdate from error  # `choose` shows the message
        return [html.Li(line) for line in (*describe(report), *report.notes)]

    @app.callback(
        Output(Id.PLACE_CONTENT, "children"),
        Input(Id.SELECTION, "data"),
        Input(Shared.SHOWN, "data"),
        Input(Shared.UNIT, "value"),
        prevent_initial_call=True,
    )
    @shows_problems
    def show_place(selection: Any, shown: Any, unit: str) -> Any:
        if not (selection and shown):
            return None
        place = parse(Selection, selection)
        series = place_series(Choice.parse(shown), place.kind, place.id)
        sampled = counted(len(series.samples), "sample") if len(series.samples) else "no samples"
        figure = series_chart(series, parse_unit(shown | {"unit": unit}))
        return [html.H2(series.title), explanation(f"{series.place}; {sampled}."), graph(figure, 400, id="place-chart")]


def _register_browser_side(app: Dash) -> None:
    def run(name: str, *dependencies: Any, **options: Any) -> None:
        app.clientside_callback(ClientsideFunction("map", name), *dependencies, **options)

    run("openRiver", Output(Id.BASE_MAP, "disabled"), Input(Shared.DATASET, "data"))
    run("setChoosing", Input(Id.IS_CHOOSING, "data"))
    controls = [Input(control, "value") for control in (Id.VIEW, Id.SHOW, Id.OVERLAYS, Shared.UNIT)]
    run("setOptions", *controls, Input(Id.BASE_MAP, "checked"))
    run(
        "ask",
        Output(Id.PLAYBACK, "disabled"),
        Input(Shared.CHOICE, "data"),
        Input(slider_part("slider", ALL), "value"),
        Input(Id.SHOW, "value"),
        Input(Shared.RULE, "data"),
        Input(Shared.IN_FORCE, "data"),
        Input(Id.SINCE, "value"),
        Input(Id.PLAYBACK, "value"),
        State(slider_part("slider", ALL), "id"),
    )
    run(
        "reset",
        Output(slider_part("slider", MATCH), "value"),
        Input(slider_part("reset", MATCH), "n_clicks"),
        State(slider_part("slider", MATCH), "marks"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "(method, trend) => [method !== 'kriging', method === 'kriging', trend === 'none']",
        [Output(Id.KRIGING, "hidden"), Output(Id.DF_HEADING, "hidden"), Output(Id.BANDWIDTH, "disabled")],
        [Input(Id.METHOD, "value"), Input(Id.TREND, "value")],
    )
    run("closePlace", Input(Id.CLOSE_PLACE, "n_clicks"), prevent_initial_call=True)
    app.clientside_callback("selection => !selection", Output(Id.PLACE, "hidden"), Input(Id.SELECTION, "data"))
