"""The tab's callbacks. The polygons and the choices about them are kept in the visitor's project."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from dashboard.pages.assessment.zones import layout, results, sections
from dashboard.pages.assessment.zones.layout import REMOVE, SETTING, SHEET, UNSET, ZONES, Id
from dashboard.results.zones import ZoneInputs, read_layer
from dashboard.runtime import Choice, Download, Request, Task, change_project, get_catchment, get_project, parse
from dashboard.runtime.downloads import file_name
from dashboard.runtime.projects import OpenProject, StoredFile, digest_of
from dashboard.runtime.requests import Text
from dashboard.runtime.uploads import decoded_upload, save_upload
from dashboard.ui.components import problem
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.saving import save_file
from modelling import InputError, Rule
from modelling.analysis.designation.designate import Designation
from modelling.core.errors import check_choice
from modelling.io.read import limits
from modelling.io.zone_inputs import ROLES, PolygonChoice, Role, ZoneSettings

Change = Callable[[OpenProject], OpenProject]
OF_NETWORK, OF_POLYGONS = ("body_column", "area_column", "area_unit"), ("layer", "name_column", "crs")


class ZonesRequest(Request):
    """The page's own request, and its period."""

    page: dict[str, Any]
    period: Text | None


class Upload(Request):
    names: list[str]
    contents: list[str]


class Setting(Request):
    name: Text
    value: Text | None


def register(app: Dash, store: str, period: str, choice_and_rule: Callable[[Any], tuple[Choice, Rule]]) -> None:
    """`store` holds the page's request, which `choice_and_rule` reads, and `period` is the id of that control."""

    def arguments(request: Any) -> tuple[Choice, Rule, str | None, ZoneInputs]:
        sent = parse(ZonesRequest, request)
        choice, rule = choice_and_rule(sent.page)
        return choice, rule, sent.period, ZoneInputs.of(get_project(choice.dataset))

    def content(zones: Designation, request: Any) -> Any:
        return sections.tab(zones, get_catchment(arguments(request)[0].dataset))

    def file(*values: Any) -> Download:
        if not any(trigger["value"] for trigger in ctx.triggered):
            raise PreventUpdate  # the list was drawn, and nothing was pressed
        choice, *others = arguments(values[-1])
        zones, project = results.designation(choice, *others), get_project(choice.dataset)  # type: ignore[arg-type]
        about = get_catchment(choice.dataset).name, str(zones.assessment.period)
        if ctx.triggered_id == Id.SAVE:
            return Download(file_name("zones", *about, suffix="zip"), results.zone_files(choice, zones, project))
        zone_id = str(ctx.triggered_id["name"])
        sheet = results.evidence_sheet(choice, zones, project, zone_id)
        return Download(file_name("evidence", zone_id, *about, suffix="html"), sheet)

    def task(request: Any) -> Task | None:
        if not request:
            return None
        return Task(results.designation, *arguments(request)) if parse(ZonesRequest, request).page.get("rule") else None

    _register_request(app, store, period)
    _register_edits(app, store)
    fill_by_job(app, Step(Id.CONTENT, "Tracing the zones…", task, content), Id.REQUEST)
    buttons = [Input(Id.SAVE, "n_clicks"), Input({"type": SHEET, "name": ALL}, "n_clicks")]
    save_file(app, Id.DOWNLOAD, Id.SAVE_PROBLEM, [*buttons, State(Id.REQUEST, "data")], file)


def _register_request(app: Dash, store: str, period_control: str) -> None:
    @app.callback(
        Output(Id.REQUEST, "data"),
        *(Output(layout.controls_of(role), "children") for role in ROLES),
        Input(Id.TAB, "value"),
        Input(store, "data"),
        Input(period_control, "value"),
        Input(Id.EDITED, "data"),
        State(Id.REQUEST, "data"),
        prevent_initial_call=True,
    )
    def ask(tab: Any, page: Any, period: Any, _edited: Any, before: Any) -> list[Any]:
        """Nothing is worked out until the tab is open."""
        if tab != ZONES or not page:
            raise PreventUpdate
        try:
            dataset = Choice.parse(page).dataset
            inputs, network = ZoneInputs.of(get_project(dataset)), results.network_columns(dataset)
        except InputError:
            return [{"page": page, "period": period}, *[no_update] * len(ROLES)]  # the content says why
        request = {"page": page, "period": period, "inputs": digest_of(inputs)}
        shown = [layout.controls(role, inputs.layer(dataset, role), inputs.settings, network) for role in ROLES]
        return [no_update if request == before else request, *shown]


def _register_edits(app: Dash, store: str) -> None:
    def edited(page: Any, change: Callable[[str], Change]) -> Any:
        """A change that is refused leaves the project as it was."""
        try:
            dataset = Choice.parse(page).dataset
            before, after = get_project(dataset), change_project(dataset, change(dataset))
        except InputError as error:
            set_props(Id.PROBLEM, {"children": problem(error)})
            return
        if ZoneInputs.of(after) != ZoneInputs.of(before):
            set_props(Id.PROBLEM, {"children": None})
            set_props(Id.EDITED, {"data": digest_of(ZoneInputs.of(before), ZoneInputs.of(after))})

    for role in ROLES:
        upload = layout.upload_of(role)

        @app.callback(
            Output(upload, "contents"),  # emptied, so that the same file can be chosen again
            Input(upload, "contents"),
            State(upload, "filename"),
            State(store, "data"),
            prevent_initial_call=True,
        )
        def open_polygons(contents: Any, names: Any, page: Any, role: Role = role) -> None:
            if contents:
                edited(page, lambda dataset: _with_upload(dataset, role, {"names": names, "contents": contents}))

    @app.callback(
        Input({"type": SETTING, "name": ALL}, "value"),
        Input({"type": REMOVE, "name": ALL}, "n_clicks"),
        State(store, "data"),
        prevent_initial_call=True,
    )
    def choose(_values: Any, _clicks: Any, page: Any) -> None:
        """Controls that have only been drawn report the project's own values, which changes nothing."""
        control, value = ctx.triggered_id, ctx.triggered[0]["value"]
        if not isinstance(control, dict):
            return
        if control.get("type") == SETTING:
            edited(page, lambda dataset: _with_setting(parse(Setting, {"name": control.get("name"), "value": value})))
        elif value:
            edited(page, lambda dataset: _with_files(control.get("name"), ()))


def _with_upload(dataset: str, role: Role, sent: Any) -> Change:
    """Files that only leave a question open are kept, so that it can be answered."""
    upload, stored = parse(Upload, sent), []
    limits.check_limit("This upload", len(upload.names), limits.MOST_FILES, "files")
    for name, data_url in zip(upload.names, upload.contents, strict=False):
        file = decoded_upload(name, data_url)
        stored.append(StoredFile.of(file, role))
        save_upload(file, stored[-1].token)
    stored.sort(key=lambda file: not file.name.casefold().endswith(".shp"))  # the first gives the layer its name
    layer = read_layer(dataset, tuple(stored), PolygonChoice(role))
    if not (layer.polygons or layer.layers or layer.asks_crs):
        raise InputError(f"{layer.problem} Nothing was changed.")
    return _with_files(role, tuple(stored))


def _with_files(role: Any, files: tuple[StoredFile, ...]) -> Change:
    check_choice("kind of polygons", role, ROLES)
    return lambda project: replace(
        project,
        polygon_files=(*(file for file in project.polygon_files if file.role != role), *files),
        zone_settings=project.zone_settings.with_choice(PolygonChoice(role)),
    )


def _with_setting(setting: Setting) -> Change:
    role: Any
    role, _, name = setting.name.rpartition("/")
    check_choice("setting", name, OF_POLYGONS if role in ROLES else OF_NETWORK)
    value: dict[str, Any] = {name: None if setting.value == UNSET else setting.value or None}

    def changed(settings: ZoneSettings) -> ZoneSettings:
        if role not in ROLES:
            return replace(settings, **value)
        before = settings.choice_for(role)
        if getattr(before, name) == value[name]:
            return settings
        # Another layer has other columns, and perhaps another coordinate system.
        return settings.with_choice(replace(PolygonChoice(role) if name == "layer" else before, **value))

    return lambda project: replace(project, zone_settings=changed(project.zone_settings))
