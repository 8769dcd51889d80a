import json
from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, State, html, no_update
from dash.exceptions import PreventUpdate

from dashboard.charts import series_chart
from dashboard.components import explanation, graph, problem, shows_problems
from dashboard.map_page import routes
from dashboard.map_page.ids import Id, slider_part
from dashboard.map_page.layout import SWITCHABLE_TERMS
from dashboard.map_page.sliders import slider_control, sliders_for
from dashboard.service import Service
from dashboard.shell.ids import Shared
from dashboard.wording import describe
from modelling import InputError
from modelling.errors import counted
from modelling.methods import ADDITIVE

KRIGING_CONTROLS = {"period": Id.PERIOD, "trend": Id.TREND, "bandwidth_km": Id.BANDWIDTH, "estimation": Id.ESTIMATION}


def register(app: Dash, service: Service) -> None:
    routes.register(app, service)
    _register_browser_side(app)
    # New data are known to fit with these. Another choice might fail, and leave the old data's results on show.
    app.clientside_callback(
        f"() => {json.dumps([ADDITIVE, service.settings.scale])}",
        [Output(Id.METHOD, "value"), Output(Id.SCALE, "value")],
        Input(Shared.DATASET, "data"),
        prevent_initial_call=True,
    )

    @app.callback(Output(Id.ABOUT, "children"), Input(Shared.DATASET, "data"))
    def describe_data(dataset: str | None) -> list[html.Li]:
        try:
            report = service.report(str(dataset))
        except InputError as error:
            raise PreventUpdate from error  # `choose` shows the message
        return [html.Li(line) for line in (*describe(report), *report.notes)]

    @app.callback(
        Output(Shared.CHOICE, "data"),
        Output(Id.SLIDERS, "children"),
        Output(Id.CHOICE_PROBLEM, "children"),
        Input(Shared.DATASET, "data"),
        Input(Id.METHOD, "value"),
        Input(Id.SCALE, "value"),
        Input(Id.CRITERION, "value"),
        Input(Id.TERMS, "value"),
        *(Input(control, "value") for control in KRIGING_CONTROLS.values()),
        running=[(Output(Id.IS_CHOOSING, "data"), True, False)],
    )
    def choose(
        dataset: str | None, method: str, scale: str, criterion: str, terms: list[str], *kriging: Any
    ) -> tuple[Any, Any, Any]:
        if dataset is None:
            return no_update, no_update, problem(service.start_problem)
        without = [term for term in service.settings.without if term not in SWITCHABLE_TERMS]
        without += [term for term in SWITCHABLE_TERMS if term not in terms]
        request: dict[str, Any] = {
            "dataset": dataset,
            "method": method,
            "scale": scale,
            "criterion": criterion,
            "without": without,
        }
        given = {name: value for name, value in zip(KRIGING_CONTROLS, kriging, strict=True) if value not in ("", None)}
        request["kriging"] = given
        try:
            choice = service.choice(request)
            sliders = sliders_for(service.facts(choice).df, service.df_ranges(choice))
        except InputError as error:
            return no_update, no_update, problem(f"{error} The map has not changed.")
        automatic = {slider.term: slider.automatic for slider in sliders}
        return request | {"automatic": automatic}, [slider_control(slider) for slider in sliders], None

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
        series = service.series(service.choice(shown), str(selection["kind"]), str(selection["id"]))
        sampled = counted(len(series.samples), "sample") if len(series.samples) else "no samples"
        figure = series_chart(series, service.unit(shown | {"unit": unit}))
        return [html.H2(series.title), explanation(f"{series.place}; {sampled}."), graph(figure, 360, id="place-chart")]


def _register_browser_side(app: Dash) -> None:
    def run(name: str, *dependencies: Any, **options: Any) -> None:
        app.clientside_callback(ClientsideFunction("map", name), *dependencies, **options)

    run("openRiver", Output(Id.BASE_MAP, "disabled"), Input(Shared.DATASET, "data"))
    run("setChoosing", Input(Id.IS_CHOOSING, "data"))
    controls = [Input(control, "value") for control in (Id.VIEW, Id.SHOW, Id.OVERLAYS, Shared.UNIT)]
    run("setOptions", *controls, Input(Id.BASE_MAP, "checked"))
    run(
        "ask",
        Input(Shared.CHOICE, "data"),
        Input(slider_part("slider", ALL), "value"),
        Input(Id.SHOW, "value"),
        Input(Shared.RULE, "data"),
        Input(Id.SINCE, "value"),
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
