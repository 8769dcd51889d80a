from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, get_relative_path, set_props
from flask import Response, jsonify, request

from dashboard.pages.data import editing, results, sections
from dashboard.pages.data.controls import bring_up_to_date
from dashboard.pages.data.ids import Id, action, entry, setting
from dashboard.pages.data.requests import Batch, BatchRequest, ButtonRequest, EditRequest
from dashboard.pages.data.results import Draft
from dashboard.runtime import Choice, Download, Task, current_runtime, parse
from dashboard.runtime.uploads import shown_name
from dashboard.ui.components import problem
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.saving import save_file
from modelling import InputError

ANY: Any = ALL


def register(app: Dash) -> None:
    _register_uploads(app)
    _register_edits(app)
    _register_reading(app)
    _register_leaving(app)
    app.clientside_callback(
        ClientsideFunction("data", "draw"),
        Input(Id.PREVIEW, "data"),
        Input(Id.REACH, "value"),
        Input(Id.STATION, "value"),
        Input(Id.PAGE, "hidden"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("data", "findStation"),
        Input(entry("stations", ANY), "selectedRows"),
        prevent_initial_call=True,
    )


def _register_uploads(app: Dash) -> None:
    def receive() -> Response:
        """One file as the request's body. Through a callback it would be held three times over, as text."""
        name = shown_name(request.args.get("name", ""))
        return jsonify(results.receive(name, request.get_data(cache=False)))

    app.server.add_url_rule(f"{app.config.routes_pathname_prefix}_data/file", "data-file", receive, methods=["POST"])


def _register_edits(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("dataEdits", "sort"),
        Input(action(ANY, ANY), "n_clicks"),
        Input(setting(ANY), "value"),
        Input(setting("all_waters"), "checked"),
        Input(entry("role", ANY), "value"),
        State(entry("answer", ANY), "value"),
        State(Id.REACH, "value"),
        State(Id.STATION, "value"),
        State(Id.IN_CONTROLS, "data"),
        State(Id.WANTED, "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output(Shared.FILES, "data"),
        Output(Id.PROBLEM, "children"),
        Input(Id.EDIT, "data"),
        State(Shared.FILES, "data"),
        State(Shared.DATASET, "data"),
        prevent_initial_call=True,
    )
    def apply(sent: Any, batch: Any, dataset: str | None) -> tuple[Any, Any]:
        unreadable, readable = "The page's list of files could not be read. Drop the files again.", editing.EMPTY
        try:
            edit = parse(EditRequest, sent, unreadable)
            if edit.is_first_visit:
                set_props(Id.ADD, {"checked": False})
                return results.open_files(dataset) if dataset else editing.EMPTY, None
            readable = parse(BatchRequest, batch or editing.EMPTY, unreadable).model_dump(exclude_unset=True)
            if edit.arrived:
                set_props(Id.ADD, {"checked": True})
            return editing.edited(readable, edit), None
        except InputError as error:
            return readable, problem(error)

    app.clientside_callback(
        ClientsideFunction("dataEdits", "whenOpen"),
        Output(Id.WANTED, "data"),
        Input(Id.PAGE, "hidden"),
        Input(Shared.FILES, "data"),
        State(Id.WANTED, "data"),
    )


def _register_reading(app: Dash) -> None:
    @app.callback(
        Output(Id.FILES, "children"),
        Output(Id.CORRECTIONS, "children"),
        Output(Id.OPENING, "data"),
        Input(Id.WANTED, "data"),
        prevent_initial_call=True,
    )
    def list_files(batch: Any) -> tuple[Any, Any, None]:
        if not batch["files"]:
            set_props(Id.PREVIEW, {"data": None})
        try:
            corrections = Batch.parse(batch).corrections
        except InputError:
            return [], [], None  # the status says why
        return sections.files(batch["files"]), sections.corrections_made(corrections), None

    def reading(wanted: Any) -> Task | None:
        batch = Batch.parse(wanted)
        if not (batch.files or batch.project):
            set_props(Id.ACCOUNT, {"children": None})
            if current_runtime().start_problem:
                raise InputError(current_runtime().start_problem)
            return None
        return Task(results.draft, batch, current_runtime().model)

    def show(draft: Draft, wanted: Any) -> Any:
        bring_up_to_date(draft, Batch.parse(wanted).corrections)
        set_props(Id.PREVIEW, {"data": draft.map})
        set_props(Id.ACCOUNT, {"children": sections.account(draft)})
        return sections.status(draft, results.settings_not_in_force(draft.project.model) if draft.project else "")

    fill_by_job(app, Step(Id.STATUS, "Reading…", reading, show), Id.WANTED)


def _register_leaving(app: Dash) -> None:
    def opening(wanted: Any) -> Task | None:
        if not wanted:
            return None
        pressed = parse(ButtonRequest, wanted)
        return Task(results.open_draft, Batch.parse(pressed.batch), current_runtime().model, pressed.attempt)

    def go_to_map(opened: tuple[str, dict[str, Any]], wanted: Any) -> None:
        set_props(Shared.RESTORE, {"data": opened[1]})
        set_props(Shared.DATASET, {"data": opened[0]})
        set_props(Shared.ADDRESS, {"pathname": get_relative_path("/")})
        set_props(Id.ADD, {"checked": False})

    fill_by_job(app, Step(Id.FITTING, "Making the map…", opening, go_to_map), Id.OPENING)

    def file(wanted: Any, shown: Any) -> Download:
        pressed = parse(ButtonRequest, wanted)
        batch = Batch.parse(pressed.batch)
        if pressed.action == "report":
            return Download("import-report.zip", results.import_files(batch))
        return results.project_file(batch, Choice.parse(shown) if shown else None)

    save_file(app, Id.DOWNLOAD, Id.PROBLEM, [Input(Id.SAVING, "data"), State(Shared.SHOWN, "data")], file)
