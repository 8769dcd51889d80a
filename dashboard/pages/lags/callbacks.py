"""The page's callbacks."""

from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, no_update, set_props

from dashboard.pages.lags import figures, results, wording
from dashboard.pages.lags import layout as parts
from dashboard.pages.lags.ids import Id, part, reading
from dashboard.pages.lags.results import ANSWERS, COLUMNS, LagChoice, parse_df
from dashboard.runtime import Download, Task, get_catchment, parse, zipped
from dashboard.runtime.uploads import decoded_upload
from dashboard.ui.components import options, problem
from dashboard.ui.shell.address import LinkedControl, keep_in_address
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.saving import save_file
from modelling import InputError
from modelling.analysis.lags.settings import LEAVE_OUT, WETNESS
from modelling.io.read.rain_and_flow import likely_column
from modelling.io.write.lags import write_lags


def register(app: Dash) -> None:
    settings = (Id.VARIES_WITH, Id.LAGS, Id.MISSING_RAIN)
    keep_in_address(
        app, {control: LinkedControl(control, unless=Id.UPLOAD) for control in settings}
    )  # a link cannot carry a series
    _register_files(app)
    _register_gauges(app)
    _register_fitting(app)
    _register_results(app)


def _register_files(app: Dash) -> None:
    outputs = {
        "contents": Output(Id.FILE, "contents"),  # emptied, so that the same file can be chosen again
        "upload": Output(Id.UPLOAD, "data"),
        "name": Output(Id.FILE_NAME, "children"),
        "is_example": Output(Id.READING, "hidden"),
        "columns": [Output(reading(name), "data") for name in COLUMNS],
        "reading": [Output(reading(name), "value") for name in (*COLUMNS, *ANSWERS)],
        "models": Output(Id.VARIES_WITH, "data"),
        "model": Output(Id.VARIES_WITH, "value"),
        "missing_rain": Output(Id.MISSING_RAIN, "value"),
        "lags": Output(Id.LAGS, "value"),
    }

    @app.callback(
        output=outputs,
        inputs=[Input(Id.FILE, "contents"), Input(Id.EXAMPLE, "n_clicks"), State(Id.FILE, "filename")],
        prevent_initial_call=True,
    )
    def open_series(data_url: str | None, _clicks: int, name: str | None) -> Any:
        """A file that cannot be read leaves the page as it was."""
        try:
            upload, columns = (
                results.save_series(decoded_upload(name, data_url)) if ctx.triggered_id == Id.FILE else (None, [])
            )
        except InputError as error:
            set_props(Id.FILE_PROBLEM, {"children": problem(error)})
            return no_update
        set_props(Id.FILE_PROBLEM, {"children": None})
        likely = [likely_column(columns, role) for role in COLUMNS]
        covariates = {column: wording.model_name(column) for column in columns if column not in likely}
        return {
            "contents": None,
            "upload": upload,
            "name": name,
            "is_example": upload is None,
            "columns": [columns] * len(COLUMNS),
            "reading": [*likely, *[""] * len(ANSWERS)],
            "models": options(wording.MODELS | covariates),
            "model": WETNESS,
            "missing_rain": LEAVE_OUT,
            "lags": "",
        }


def _register_gauges(app: Dash) -> None:
    @app.callback(
        Output(Id.GAUGE, "data"),
        Output(Id.GAUGE, "value"),
        Output(Id.GAUGE_BOX, "hidden"),
        Input(Shared.DATASET, "data"),
        Input(Id.EXAMPLE, "n_clicks"),
    )
    def offer_gauges(dataset: Any, _clicks: int) -> tuple[Any, str, bool]:
        try:
            gauges = {gauge.id: gauge.label for gauge in get_catchment(parse(str, dataset)).gauges}
        except InputError:  # there is no data set, which this page does not need
            gauges = {}
        return options(parts.NO_GAUGE | gauges), "", not gauges


def _register_fitting(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("lags", "request"),
        Output(Id.REQUEST, "data"),
        Input(Id.PAGE, "hidden"),
        Input(Id.UPLOAD, "data"),
        *(Input(control, "value") for control in (Id.VARIES_WITH, Id.LAGS, Id.MISSING_RAIN)),
        *(Input(reading(name), "value") for name in (*COLUMNS, *ANSWERS)),
        Input(Id.GAUGE, "value"),
        State(Shared.DATASET, "data"),
        State(Id.REQUEST, "data"),
    )
    fit = Step(
        Id.RESULTS,
        "Fitting the lag curve…",
        lambda request: Task(results.automatic_lags, LagChoice.parse(request)),
        parts.results,
    )
    fill_by_job(app, fit, Id.REQUEST)
    app.clientside_callback(
        ClientsideFunction("lags", "fitted"),
        Output(Id.FITTED, "data"),
        Output(Id.CHECK_CARD, "hidden"),
        Input(part("request", ALL), "data"),
        State(Id.FITTED, "data"),
        prevent_initial_call=True,
    )
    check = Step(
        Id.CHECK,
        "Checking on unseen flow…",
        lambda request: request and Task(results.held_out_lags, LagChoice.parse(request)),
        lambda scores, request: parts.check(scores),
    )
    fill_by_job(app, check, Id.FITTED)


def _register_results(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("lags", "setDf"),
        Output(part("df"), "data"),
        Output(part("df-slider", term=ALL), "value"),
        Output(part("df-value", term=ALL), "children"),
        Output(part("df-reset", term=ALL), "className"),
        Input(part("df-slider", term=ALL), "value"),
        Input(part("df-reset", term=ALL), "n_clicks"),
        State(part("automatic"), "data"),
    )
    app.clientside_callback(
        ClientsideFunction("lags", "showCurve"),
        Output(part("curve"), "figure"),
        Output(part("surface"), "figure"),
        Output(part("caption"), "children"),
        Output(part("place"), "value"),
        Input(part("curves"), "data"),
        Input(part("place"), "value"),
        Input(part("surface"), "clickData"),
    )

    @app.callback(
        Output(part("headline"), "children"),
        Output(part("hydrograph"), "figure"),
        Output(part("curves"), "data"),
        Output(part("about"), "children"),
        Input(part("df"), "data"),
        Input(part("period"), "value"),
        State(part("request"), "data"),
    )
    def show(df: Any, period: Any, request: Any) -> tuple[Any, ...]:
        try:
            fit = results.lags(LagChoice.parse(request), parse_df(df))
        except InputError as error:
            return problem(error), no_update, no_update, no_update
        return parts.headline(fit), figures.hydrograph(fit, str(period)), figures.curves(fit), parts.about(fit)

    def file(_clicks: int, df: Any, request: Any) -> Download:
        fit = results.lags(LagChoice.parse(request), parse_df(df))
        return Download("rain-and-flow.zip", zipped(lambda folder: write_lags(fit, folder)))

    states = [State(part("df"), "data"), State(part("request"), "data")]
    save_file(app, part("download"), Id.FILE_PROBLEM, [Input(part("save"), "n_clicks"), *states], file)
