"""Turning a project to another of the determinands in its files, with all its corrections kept."""

from dataclasses import replace

from dashboard.runtime.cache import cached
from dashboard.runtime.datasets import get_catchment
from dashboard.runtime.progress import report_progress
from dashboard.runtime.projects import OpenProject, Snapshot, load_files
from dashboard.runtime.workspace import changing_workspace
from modelling import InputError
from modelling.io.project import Project
from modelling.io.read.importing.assembly import Import
from modelling.methods.specification import ModelSpec

MOST_KEPT = 8


def snapshot_of(project: OpenProject, dataset: str) -> Snapshot | None:
    """Another tab may have turned the project to another determinand since this one's map was made."""
    return next((one for one in project.snapshots if one.dataset == dataset), None)


@cached
def read_determinand(shown: Snapshot, name: str, held: tuple[Snapshot, ...], attempt: int) -> Snapshot | None:
    """None if the user must first be asked something. One that is `held` already is not read again."""
    corrections = shown.corrections.for_determinand(name, shown.are_tables_long)
    for earlier in held:
        if (earlier.files, earlier.corrections) == (shown.files, corrections):
            return earlier
    if shown.is_from_another_reader:
        return None
    try:
        project = Project.of(Import(load_files(shown.files), corrections).run(report_progress), ModelSpec())
    except InputError:
        return None
    snapshot = Snapshot.of(project, shown.files)
    snapshot.store(project)
    return snapshot


def turn_to_determinand(dataset: str, name: str, snapshot: Snapshot | None) -> OpenProject:
    """Edits that wait on the Data page stay. Without a `snapshot`, that page is where the rest is settled."""
    with changing_workspace() as workspace:
        project = workspace.project_of(dataset)
        are_long = bool(project.snapshot and project.snapshot.are_tables_long)
        project = replace(project, corrections=project.corrections.for_determinand(name, are_long))
        if snapshot:
            others = tuple(one for one in project.snapshots if one != snapshot)[:MOST_KEPT]
            title = get_catchment(snapshot.dataset).name
            workspace.record_map(replace(project, other_snapshots=others), snapshot, title, dataset)
        else:
            workspace.turn_to(project, dataset)
    return project
