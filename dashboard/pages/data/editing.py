"""What each button and control does to the visitor's project."""

import zlib
from dataclasses import fields, replace
from typing import Any

from dashboard.pages.data.arrivals import Notice, take_in
from dashboard.pages.data.controls import COLUMN
from dashboard.pages.data.requests import FILE_ROLES, LOST_PROJECT, EditRequest
from dashboard.runtime import current_runtime, parse
from dashboard.runtime.projects import OpenProject, digest_of
from dashboard.runtime.workspace import Workspace, changing_workspace, get_workspace, start_project, store_start_project
from modelling import InputError
from modelling.core.errors import check_choice
from modelling.io.read.importing.corrections import Corrections

CORRECTIONS = tuple(field.name for field in fields(Corrections) if field.name != "set_aside")


def apply_edit(edit: EditRequest) -> dict[str, Any]:
    """Which project the page is to show afterwards. Its `revision` changes whenever that has to be drawn again."""
    notice, problem = None, ""
    try:
        if edit.arrived or edit.setting or edit.action:
            with changing_workspace() as workspace:
                notice = _apply(workspace, edit)
    except InputError as error:
        problem = str(error)
    workspace = get_workspace()
    project, start = workspace.on_data_page(edit.dataset), start_project()
    if not (workspace.projects or problem or edit.project in ("", project.id, start and start.id)):
        problem = LOST_PROJECT
    if start and project.id == start.id:
        store_start_project()
    held = (project.lost_files, project.snapshot and project.snapshot.is_held)
    revision = digest_of(project, held, sorted(workspace.by_id))[:16]
    shown = {"dataset": edit.dataset, "project": project.id, "revision": revision}
    return {"shown": shown, "notice": notice, "problem": problem}


def _apply(workspace: Workspace, edit: EditRequest) -> Notice | None:
    notice = None
    if edit.arrived:
        project, notice = take_in(workspace, edit, edit.arrived)
    elif edit.action == "clear":
        project = OpenProject(current_runtime().model)
    elif edit.action == "turn_to":
        if str(edit.value) not in workspace.by_id:
            raise InputError(LOST_PROJECT)
        project = workspace.by_id[str(edit.value)]
    else:
        project = _edited(edit.project_in(workspace), edit)
        if edit.action == "remove" and not project.files:  # its name and corrections go with its last file
            workspace.projects.pop(project.id, None)
            project = OpenProject(current_runtime().model)
    workspace.turn_to(project, edit.dataset)
    return notice


def _edited(project: OpenProject, edit: EditRequest) -> OpenProject:
    if edit.action == "remove":
        return replace(project, files=tuple(file for file in project.files if file.token != edit.value))
    if edit.action == "role":
        check_choice("kind of file", edit.role, tuple(FILE_ROLES))
        files = (replace(file, role=edit.role) if file.token == edit.value else file for file in project.files)
        return replace(project, files=tuple(files))
    if edit.action == "read_again":
        return replace(project, snapshot=None)
    if edit.action == "as_saved" and (saved := project.snapshot):
        corrections = replace(saved.corrections, name=project.corrections.name)
        return replace(project, files=saved.files, corrections=corrections)
    if not project.files and edit.setting != "name":
        raise InputError("This project has no files to correct. Drop them here first.")
    if edit.setting == "determinand":
        # Before the first map, a column that has been named may be meant for this very determinand.
        keeps_columns = project.snapshot is None or project.snapshot.are_tables_long
        name = str(edit.value) if edit.value else None
        return replace(project, corrections=project.corrections.for_determinand(name, keeps_columns))
    return replace(project, corrections=_corrected(project.corrections, edit))


def _corrected(corrections: Corrections, edit: EditRequest) -> Corrections:
    if edit.setting:
        return _with_setting(corrections, edit.setting, edit.value)
    if edit.action == "undo":
        return _without(corrections, *str(edit.value).partition(" ")[::2])
    if edit.action.startswith("answer"):
        setting = edit.action.removeprefix("answer").strip()
        answers = [(setting, str(edit.value))] if setting else [pair for pair in edit.answers if pair[1].strip()]
        if not answers:
            raise InputError("Give an answer first.")
        for setting, answer in dict.fromkeys(answers):
            corrections = corrections.answered(setting, answer.strip())
        return corrections
    return _after_map_action(corrections, edit.action, edit.reach.strip(), edit.station.strip())


def _with_setting(corrections: Corrections, name: str, value: Any) -> Corrections:
    value = None if value == "" or value is False else value
    if name.startswith(COLUMN):
        role = name.removeprefix(COLUMN)
        others = [pair for pair in corrections.columns if pair[0] != role]
        return replace(corrections, columns=(*others, *([(role, value)] if value else [])))
    check_choice("correction", name, CORRECTIONS)
    if name == "flags":
        value = [text.rpartition("=")[::2] for text in parse(list[str], value or [])]
    rest = {key: held for key, held in corrections.to_json().items() if key != name}
    return Corrections.from_json(rest | ({} if value is None else {name: value}))


def key_of(item: object) -> str:
    """Names one item of a list of corrections, wherever another tab's changes may have moved it."""
    return str(zlib.crc32(repr(item).encode()))


def _without(corrections: Corrections, name: str, key: str) -> Corrections:
    check_choice("correction", name, CORRECTIONS)
    held = getattr(corrections, name)
    is_list = isinstance(held, tuple)
    rest: Any = tuple(one for one in held if key_of(one) != key) if is_list else getattr(Corrections(), name)
    return replace(corrections, **{name: rest})


def _after_map_action(corrections: Corrections, name: str, reach: str, station: str) -> Corrections:
    if name == "drop_stations" and station:
        return replace(corrections, drop_stations=tuple(dict.fromkeys([*corrections.drop_stations, station])))
    if name == "moves" and station and reach:
        kept = tuple(one for one in corrections.drop_stations if one != station)
        return replace(
            corrections, moves=tuple((dict(corrections.moves) | {station: reach}).items()), drop_stations=kept
        )
    if name in ("outlets", "keep_basin", "keep_upstream_of") and reach:
        return corrections.answered(name, reach)
    raise InputError("Choose a station or a reach first: click it on the map, or type its id.")
