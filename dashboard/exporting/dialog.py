"""The Export dialog. Its work runs as a job, and the browser then fetches the file as plain bytes."""

from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate
from flask import Response, request
from pydantic import Field

from dashboard.exporting.request import FORMATS, MOST_PANELS, ExportRequest
from dashboard.exporting.results import exported
from dashboard.results.assessment import parse_rule
from dashboard.results.zones import ZoneInputs
from dashboard.runtime import Choice, Download, Request, Task, get_catchment, get_project, parse, poll_job
from dashboard.ui.components import explanation, select
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job, long_work, status_of
from dashboard.wording import file_size
from modelling import InputError
from modelling.analysis import playback
from modelling.analysis.assessment.windows import record, rule_and_window, rule_windows

AUTOMATIC = "auto"
SIZES = {AUTOMATIC: "To suit the format"} | {
    size: size.replace("x", " × ") for size in ("960x600", "1280x720", "1920x1080", "3840x2160")
}
SPEEDS = {"0.25": "¼ speed", "0.5": "½ speed", "1": "Normal", "2": "2× speed", "4": "4× speed"}
FORMAT_LABELS = {"gpkg": "GeoPackage", "docx": "Word", "xlsx": "Excel"}
FETCH_SECONDS = 20


class Id(StrEnum):
    OPEN = "export"
    DIALOG = "export-dialog"
    ABOUT = "export-about"
    CHOICES = "export-choices"
    WANTED = "export-wanted"
    JOB = "export-job"
    SIZE = "export-size"
    PLAYBACK = "export-playback"
    SPEED = "export-speed"
    DATES = "export-dates"
    PERIOD = "export-period"
    REPORT_RULE = "export-rule"


def _year(kind: object, end: object) -> dict[str, object]:
    return {"type": "export-year", "kind": kind, "end": end}


def button() -> dmc.Button:
    return dmc.Button("Export", id=Id.OPEN, variant="default", size="xs")


def _row(kind: str, heading: str, text: Any, *controls: Any) -> html.Div:
    def save(suffix: str) -> dmc.Button:
        label = FORMAT_LABELS.get(suffix, suffix.upper())
        named: dict[str, Any] = {"aria-label": f"{heading} as {label}"}
        return dmc.Button(label, id={"type": "export-save", "kind": kind, "format": suffix}, size="xs", **named)

    return html.Div(
        [
            html.Div([html.H3(heading), explanation(text)]),
            html.Div(list(controls), className="toolbar") if controls else None,
            html.Div([save(suffix) for suffix in FORMATS[kind]], className="formats"),
        ],
        className="export-row",
    )


def _years(kind: str) -> list[dmc.Select]:
    return [select(_year(kind, end), end.capitalize(), {}, None, w=84) for end in ("from", "to")]  # type: ignore[arg-type]


def layout() -> html.Div:
    dates = dmc.MultiSelect(
        id=Id.DATES, label="Dates", searchable=True, maxValues=MOST_PANELS, size="xs", comboboxProps={"zIndex": 1500}
    )
    rows = [
        html.Div(
            [html.P(id=Id.ABOUT), select(Id.SIZE, "Size in pixels", SIZES, AUTOMATIC, w=160)], className="opening"
        ),
        _row(
            "report",
            "Report",
            [html.Span(id=Id.REPORT_RULE), " Word can be edited, HTML prints, and Excel has the tables."],
            select(Id.PERIOD, "Period", {}, None, w=170),
        ),
        _row("map", "This map", "With its legend and date. SVG stays sharp at any size."),
        _row(
            "animation",
            "Animation",
            "MP4 for slides, GIF for messages, or HTML with its own slider and zoom.",
            select(Id.PLAYBACK, "Play", playback.MODES, playback.ALL, w=120),
            *_years("animation"),
            select(Id.SPEED, "Speed", SPEEDS, "1", w=104),
        ),
        _row("panel", "Panel of dates", f"Up to {MOST_PANELS} maps side by side, on one colour scale.", dates),
        _row(
            "predictions",
            "Predictions",
            "Every reach and date, with 90% ranges, for a spreadsheet or a GIS.",
            *_years("predictions"),
        ),
        _row("fit", "Files of the fit", "Predictions, the fit at the stations, and the settings."),
    ]
    content = [
        html.Fieldset(rows, id=Id.CHOICES),
        html.Div(long_work(Id.JOB), className="export-status"),
    ]
    dialog = dmc.Modal(
        content,
        id=Id.DIALOG,
        title="Export",
        size=760,
        zIndex=1400,  # above the map's controls
        yOffset="3dvh",
        className="export",
        closeButtonProps={"aria-label": "Close"},  # type: ignore[arg-type]
    )
    return html.Div([dcc.Store(Id.WANTED), dialog])


class ExportForm(Request):
    """What the dialog's browser code sends. `view` has the Map page's controls, and `shown` the choice on its map."""

    kind: str
    format: str
    shown: dict[str, Any]
    view: dict[str, Any]
    rule: Any
    steps: tuple[int, ...]
    years: tuple[int | None, int | None]
    size: str = Field(pattern=f"^({AUTOMATIC}|[0-9]{{1,5}}x[0-9]{{1,5}})$")
    speed: float
    period: str | None = None

    def export_request(self) -> ExportRequest:
        is_picture = self.kind in ("map", "panel", "animation")
        view = self.view | {"since_first": bool(self.shown.get("sinceFirst"))}
        options = (view if is_picture else {"unit": view.get("unit")}) | {"rule": parse_rule(self.rule or "eu")}
        size = None if self.size == AUTOMATIC else self.size.split("x")
        return parse(ExportRequest, dict(self) | {"options": options, "size": size})


def _ready(made: Download, _wanted: Any) -> html.Div:
    again = html.Button("Save again", id="export-again", className="button")
    return html.Div(
        [html.Span(f"{made.name} ({file_size(len(made.content))}) is ready.", role="status"), again],
        className="waiting",
    )


def report_choices(dataset: str | None, sent_rule: Any, chosen: Any) -> tuple[str, list[str], str | None]:
    """Words on the report's rule, its periods from the latest, and the one that the Assessment page shows."""
    try:
        catchment, rule = get_catchment(dataset), parse_rule(sent_rule or "eu")
        rule = rule.for_data(catchment.determinand)
    except InputError:
        return "With no rule that fits these data, it has no verdicts.", [], None
    periods, shown = set(), None
    with suppress(InputError):
        periods.update(rule_windows(catchment, rule))
    with suppress(InputError):
        periods.add(shown := rule_and_window(catchment, rule, chosen or None)[1])
    offered = sorted(periods, reverse=True)
    return f"For the rule “{rule.name}”.", list(map(str, offered)), str(shown or offered[0]) if offered else None


def register(app: Dash) -> None:
    def task(wanted: Any) -> Task:
        if not (isinstance(wanted, dict) and wanted.get("shown") and wanted.get("view")):
            raise InputError("There is no map to export yet.")
        choice, asked = Choice.parse(wanted["shown"]), parse(ExportForm, wanted).export_request()
        if asked.kind == "report":
            asked = replace(asked, zones=ZoneInputs.of(get_project(choice.dataset)))
        return Task(exported, choice, asked)

    def send_file() -> Response:
        progress = poll_job(task(request.get_json()), FETCH_SECONDS)
        if not progress.is_finished:
            raise InputError("The server no longer holds this file. Export it again.")
        headers = {"Content-Disposition": f'attachment; filename="{progress.result.name}"'}
        return Response(progress.result.content, mimetype="application/octet-stream", headers=headers)

    app.server.add_url_rule(f"{app.config.routes_pathname_prefix}_export", "export", send_file, methods=["POST"])
    step = Step(Id.JOB, "Exporting…", lambda wanted: wanted and task(wanted), _ready)
    fill_by_job(app, step, Id.WANTED)

    @app.callback(
        Output(_year(ALL, ALL), "data"),
        Output(_year(ALL, ALL), "value"),
        Input(Id.OPEN, "n_clicks"),
        State(Shared.DATASET, "data"),
        prevent_initial_call=True,
    )
    def offer_years(_clicks: int, dataset: str | None) -> tuple[list[list[str]], list[str]]:
        try:
            first, last, _ = record(get_catchment(dataset))
        except InputError as error:
            raise PreventUpdate from error  # an export says so
        return [[str(year) for year in range(first, last + 1)]] * 4, [str(first), str(last)] * 2

    app.callback(
        [Output(Id.REPORT_RULE, "children"), Output(Id.PERIOD, "data"), Output(Id.PERIOD, "value")],
        Input(Id.OPEN, "n_clicks"),
        [State(Shared.DATASET, "data"), State(Shared.RULE, "data"), State(Shared.PERIOD, "value")],
        prevent_initial_call=True,
    )(lambda _clicks, *chosen: report_choices(*chosen))
    _register_browser_side(app)


def _register_browser_side(app: Dash) -> None:
    def run(name: str, *dependencies: Any) -> None:
        app.clientside_callback(ClientsideFunction("exporting", name), *dependencies, prevent_initial_call=True)

    run(
        "open",
        [Output(Id.DIALOG, "opened"), Output(Id.DIALOG, "keepMounted"), Output(Id.ABOUT, "children")],
        [Output(Id.PLAYBACK, "value"), Output(Id.PLAYBACK, "disabled"), Output(Id.SPEED, "value")],
        [Output(Id.DATES, "data"), Output(Id.DATES, "value")],
        Input(Id.OPEN, "n_clicks"),
        [State(Id.DATES, "data"), State(Id.DATES, "value")],
    )
    run("seasonHasNoYears", Output(_year("animation", ALL), "disabled"), Input(Id.PLAYBACK, "value"))
    run(
        "ask",
        Output(Id.WANTED, "data"),
        Input({"type": "export-save", "kind": ALL, "format": ALL}, "n_clicks"),
        [State(Shared.SHOWN, "data"), State(Shared.RULE, "data")],
        [State(control, "value") for control in (Id.SIZE, Id.PLAYBACK, Id.SPEED, Id.DATES)],
        [State(_year(ALL, ALL), "value"), State(_year(ALL, ALL), "data"), State(Id.PERIOD, "value")],
    )
    run("whileBusy", Output(Id.CHOICES, "disabled"), Input(status_of(Id.JOB), "state"))
    run("save", Input(Id.JOB, "children"), State(Id.WANTED, "data"))
