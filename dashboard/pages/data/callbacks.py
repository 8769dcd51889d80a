from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, get_relative_path, set_props
from flask import Response, jsonify, request

from dashboard.pages.data import arrivals, editing, overview, results, sections
from dashboard.pages.data.controls import SWITCHES, bring_up_to_date
from dashboard.pages.data.ids import Id, entry, setting
from dashboard.pages.data.requests import ButtonRequest, EditRequest, PageRequest
from dashboard.pages.data.results import Draft, Inputs
from dashboard.runtime import Download, Task, current_runtime, get_catchment, parse
from dashboard.runtime.choice import map_settings
from dashboard.runtime.projects import OpenProject, Snapshot
from dashboard.runtime.workspace import changing_workspace, get_workspace
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.saving import save_file
from modelling import InputError

ANY: Any = ALL
LOST_FILES = "The server no longer holds the files of the data on the map. Drop them, or the saved project, here again."


def register(app: Dash) -> None:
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


def _project(sent: Any) -> OpenProject:
    return parse(PageRequest, sent).project_in(get_workspace())


def _register_edits(app: Dash) -> None:
    def receive() -> Response:
        """One file as the request's body. Through a callback it would be held three times over, as text."""
        return jsonify(arrivals.receive(request.args.get("name", ""), request.get_data(cache=False)).model_dump())

    def edit() -> Response:
        """A route, since Dash drops a callback's request for a later one, and every edit must arrive, in order."""
        return jsonify(editing.apply_edit(parse(EditRequest, request.get_json())))

    for path, view in (("_data/file", receive), ("_project/edit", edit)):
        app.server.add_url_rule(f"{app.config.routes_pathname_prefix}{path}", path, view, methods=["POST"])

    app.clientside_callback(
        ClientsideFunction("dataEdits", "sort"),
        Input(Id.PRESSED, "data"),
        Input(setting(ANY), "value"),
        *(Input(setting(name), "checked") for name in SWITCHES),
        Input(entry("role", ANY), "value"),
        Input(entry("project", ANY), "value"),
        State(entry("answer", ANY), "value"),
        State(entry("answer", ANY), "id"),
        State(Id.REACH, "value"),
        State(Id.STATION, "value"),
        State(Id.IN_CONTROLS, "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("dataEdits", "whenOpen"),
        Input(Id.PAGE, "hidden"),
        Input(Shared.DATASET, "data"),
        Input(Shared.KEPT_MODEL, "data"),
    )


def _register_reading(app: Dash) -> None:
    @app.callback(
        Output(Id.PROJECTS, "children"),
        Output(Id.FILES, "children"),
        Output(Id.CORRECTIONS, "children"),
        Input(Id.WANTED, "data"),
        prevent_initial_call=True,
    )
    def list_files(wanted: Any) -> tuple[Any, Any, Any]:
        workspace = get_workspace()
        try:
            project = parse(PageRequest, wanted).project_in(workspace)
        except InputError:
            return None, [], []  # the status says why
        others = sections.projects(list(workspace.by_id.values()), project)
        return others, sections.files(project), sections.corrections_made(project.corrections)

    def show_parts(draft: Draft | None) -> None:
        set_props(Id.PREVIEW, {"data": draft and draft.map})
        set_props(Id.ACCOUNT, {"children": draft and sections.account(draft)})
        set_props(Id.UNDERSTOOD, {"children": draft and overview.understood(draft)})

    def reading(wanted: Any) -> Task | None:
        try:
            project = _project(wanted)
            if project.files or project.snapshot:
                return Task(results.draft, Inputs.of(project))
            if problem := LOST_FILES if project.datasets else current_runtime().start_problem:
                raise InputError(problem)
        except InputError:
            show_parts(None)
            raise
        show_parts(None)
        return None

    def show(draft: Draft, wanted: Any) -> Any:
        project = _project(wanted)
        bring_up_to_date(draft, project.corrections)
        show_parts(draft)
        return sections.status(draft, project.model, parse(PageRequest, wanted).dataset)

    fill_by_job(app, Step(Id.STATUS, "Reading…", reading, show), Id.WANTED)


def _register_leaving(app: Dash) -> None:
    def opening(pressed: Any) -> Task | None:
        if not pressed:
            return None
        attempt = parse(ButtonRequest, pressed).attempt
        return Task(results.first_map, Inputs.of(_project(pressed)), current_runtime().model, attempt)

    def go_to_map(snapshot: Snapshot, pressed: Any) -> None:
        page, title = parse(PageRequest, pressed), get_catchment(snapshot.dataset).name
        with changing_workspace() as workspace:
            project = page.project_in(workspace)
            workspace.record_map(project, snapshot, title, page.dataset)
        set_props(Shared.RESTORE, {"data": map_settings(project.model)})
        set_props(Shared.DATASET, {"data": snapshot.dataset})
        set_props(Shared.ADDRESS, {"pathname": get_relative_path("/")})

    fill_by_job(app, Step(Id.FITTING, "Making the map…", opening, go_to_map), Id.OPENING)

    def file(pressed: Any) -> Download:
        if parse(ButtonRequest, pressed).action == "report":
            return Download("import-report.zip", results.import_files(_project(pressed)))
        return results.project_file(_project(pressed))

    save_file(app, Id.DOWNLOAD, Id.PROBLEM, [Input(Id.SAVING, "data")], file)
