"""Files that are dropped on the page, and which project they go to. One click always sends them to the other."""

from dataclasses import asdict, replace
from typing import Any

from dashboard.pages.data.requests import FILE_ROLES, Arrival, EditRequest
from dashboard.runtime import current_runtime, load_upload, save_upload
from dashboard.runtime.projects import OpenProject, StoredFile
from dashboard.runtime.uploads import shown_name
from dashboard.runtime.workspace import Workspace
from modelling.core.errors import check_choice, listed
from modelling.io.project import is_project, open_project
from modelling.io.read import limits
from modelling.io.read.files import File, is_workbook, opened_zip
from modelling.io.read.layers import is_map_file

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".rdb", ".gz", ".xlsx", ".xls")
Notice = dict[str, Any]


def receive(name: str, content: bytes) -> Arrival:
    """Store an upload. It joins no project until all the files that were dropped with it have come."""
    file = File(shown_name(name), content)
    if is_project(file):
        saved = open_project(file)
        project = OpenProject.of(saved)
        project.store(saved)
        return Arrival(saved=save_upload(project))
    stored, inside = StoredFile.of(file), [file]
    if file.is_zipped and not is_workbook(file):
        with opened_zip(file) as archive:
            inside = [File(member, b"") for member in archive.namelist()]
    save_upload(file, stored.token)
    has_map, has_table = any(map(is_map_file, inside)), any(one.suffix in TABLE_SUFFIXES for one in inside)
    return Arrival(files=(stored,), maps=(stored.token,) * has_map, tables=(stored.token,) * has_table)


def title_of(project: OpenProject) -> str:
    return project.corrections.name or project.title or listed((file.name for file in project.files), 2)


def take_in(workspace: Workspace, edit: EditRequest, arrived: Arrival) -> tuple[OpenProject, Notice | None]:
    """The project that has the files now, and what to tell the user, with the edit that would send them elsewhere."""
    if arrived.saved:
        return load_upload(arrived.saved, OpenProject), None
    for file in (*arrived.files, *edit.replaced):
        check_choice("kind of file", file.role, tuple(FILE_ROLES))
    project = workspace.by_id.get(edit.project) or workspace.on_data_page(edit.dataset)
    new = _with_files(OpenProject(current_runtime().model), arrived.files)
    if edit.mistaken == project.id:
        tokens = {file.token for file in arrived.files}
        others = tuple(file for file in project.files if file.token not in tokens)
        workspace.keep(replace(project, files=_as_before(project, others + edit.replaced)))
        return new, None
    if edit.mistaken:
        workspace.projects.pop(edit.mistaken, None)
        return replace(_with_files(project, arrived.files), is_example=False), None
    if not (project.files or project.snapshot):
        return _with_files(project, arrived.files), None
    again = {"project": project.id, "arrived": arrived.model_dump()}
    if project.is_example or _is_another_river(project, arrived):
        text, other_way = "These files start a new project.", f"Add them to “{title_of(project)}” instead"
        return new, {"text": text, "button": other_way, "edit": again | {"mistaken": new.id}}
    names = {file.name for file in arrived.files}
    replaced = [file for file in project.files if file.name in names]
    added = sorted(names - {file.name for file in replaced})
    done = {"Replaced": [file.name for file in replaced], "Added": added}
    return _with_files(project, arrived.files), {
        "text": " ".join(f"{verb} {listed(some, 3)}." for verb, some in done.items() if some),
        "button": f"Start a new project with {'it' if len(names) == 1 else 'them'} instead",
        "edit": again | {"mistaken": project.id, "replaced": list(map(asdict, replaced))},
    }


def _is_another_river(project: OpenProject, arrived: Arrival) -> bool:
    """A new map with new tables, for a project that has had both. Its corrections, such as a unit, must not apply."""
    names, own_names = ({file.name for file in files} for files in (arrived.files, project.files))
    is_mending = names < own_names or (names == own_names and len(names) == 1)
    is_all_new = not {*arrived.maps, *arrived.tables} & {file.token for file in project.files}
    has_had_both = project.snapshot or len({name.casefold().endswith(TABLE_SUFFIXES) for name in own_names}) > 1
    return bool(arrived.maps and arrived.tables and is_all_new and has_had_both and not is_mending)


def _with_files(project: OpenProject, files: tuple[StoredFile, ...]) -> OpenProject:
    """A file takes the place and the role of one of the same name, so that a mended file can simply be dropped."""
    waiting, kept = list(dict.fromkeys(files)), []
    for old in project.files:
        namesakes = [file for file in waiting if file.name == old.name]
        waiting = [file for file in waiting if file.name != old.name]
        is_replaced = any(file.name == old.name for file in files)
        kept += [replace(file, role=old.role) for file in namesakes] if is_replaced else [old]
    limits.check_limit("This upload", len(kept + waiting), limits.MOST_FILES, "files")
    return replace(project, files=tuple(kept + waiting))


def _as_before(project: OpenProject, files: tuple[StoredFile, ...]) -> tuple[StoredFile, ...]:
    """The order of the files is that of the samples, so the same files go back in the order in which they were read."""
    snapshot = project.snapshot
    return snapshot.files if snapshot and set(snapshot.files) == set(files) else files
