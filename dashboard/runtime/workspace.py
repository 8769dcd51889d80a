"""A visitor's projects, which every tab and every process reads from the storage.

A cached function must not read them, since they change. A callback reads them, and passes on what the function needs.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass, field, replace

from dashboard.runtime.cache import cached_in_memory, exclusive
from dashboard.runtime.context import current_runtime, current_visitor
from dashboard.runtime.projects import OpenProject, Snapshot, digest_of
from dashboard.runtime.uploads import storage_key
from modelling.io.project import Project

MOST_PROJECTS, MOST_DATASETS = 12, 50


@dataclass
class Workspace:
    """`projects` are by id, with the one that was changed last at the end.

    While a data set is on the map, the Data page shows its project unless `turned_to` names another for it.
    """

    projects: dict[str, OpenProject] = field(default_factory=dict)
    turned_to: dict[str, str] = field(default_factory=dict)

    def project_of(self, dataset: str) -> OpenProject:
        """It is empty if the server has lost the project, or if there is no data set."""
        for project in self.projects.values():
            if dataset in project.datasets:
                return project
        if (start := start_project()) and dataset == current_visitor().public_dataset:
            return self.projects.get(start.id, start)
        empty = OpenProject(current_runtime().model, datasets=(dataset,) * bool(dataset), id=digest_of(dataset)[:16])
        return self.projects.get(empty.id, empty)

    @property
    def by_id(self) -> dict[str, OpenProject]:
        start = start_project()
        return ({start.id: start} if start else {}) | self.projects

    def on_data_page(self, dataset: str) -> OpenProject:
        return self.by_id.get(self.turned_to.get(dataset, "")) or self.project_of(dataset)

    def keep(self, project: OpenProject) -> None:
        """Those with nothing in them make way first, and then those that were changed longest ago."""
        others = [one for one in self.projects.values() if one.id != project.id]
        while len(others) >= MOST_PROJECTS:
            others.remove(next((one for one in others if not (one.files or one.snapshot)), others[0]))
        self.projects = {one.id: one for one in (*others, project)}

    def turn_to(self, project: OpenProject, dataset: str) -> None:
        self.keep(project)
        self.turned_to = {one: other for one, other in self.turned_to.items() if other in self.projects}
        self.turned_to[dataset] = project.id

    def record_map(self, project: OpenProject, snapshot: Snapshot, title: str, before: str) -> None:
        """The project has become a data set, which takes the place of the one `before` on the map."""
        dataset = snapshot.dataset
        for other in list(self.projects.values()):
            self.projects[other.id] = replace(other, datasets=tuple(one for one in other.datasets if one != dataset))
        datasets = (*(one for one in project.datasets if one != dataset), dataset)[-MOST_DATASETS:]
        for one in (before, dataset):
            self.turned_to.pop(one, None)
        # A new tab opens on the server's data, and its Data page should still show the visitor's latest work.
        mapped = replace(project, snapshot=snapshot, datasets=datasets, title=title)
        self.turn_to(mapped, current_visitor().public_dataset)


def _key() -> str:
    return storage_key(current_visitor().name, "workspace", "")


def get_workspace() -> Workspace:
    return current_runtime().storage.uploads.get(_key()) or Workspace()


@contextmanager
def changing_workspace() -> Iterator[Workspace]:
    """One change at a time, whichever tab or process makes it. It is stored unless it raises."""
    with exclusive(_key()):
        workspace = get_workspace()
        before = deepcopy(workspace)
        yield workspace
        if workspace != before:
            current_runtime().storage.uploads.set(_key(), workspace)


def get_project(dataset: str) -> OpenProject:
    """The visitor's project for a data set. That of the server's own data is each visitor's to change."""
    return get_workspace().project_of(dataset)


def change_project(dataset: str, change: Callable[[OpenProject], OpenProject]) -> OpenProject:
    """Store what `change` makes of the project as it is now, so that no other tab's change is undone."""
    with changing_workspace() as workspace:
        project = workspace.project_of(dataset)
        if (changed := change(project)) != project:
            workspace.keep(changed)
    return changed


def start_project() -> OpenProject | None:
    runtime = current_runtime()
    return _described_start(runtime.start.fingerprint) if runtime.start else None


def store_start_project() -> None:
    """Once for all visitors, so that any process can read its files."""
    runtime, start = current_runtime(), start_project()
    if start and runtime.start_project:
        with runtime.context():
            start.store(runtime.start_project)


@cached_in_memory(1)
def _described_start(dataset: str) -> OpenProject:
    runtime = current_runtime()
    project: Project = runtime.start_project  # type: ignore[assignment]
    start = OpenProject.of(replace(project, model=replace(project.model, settings=runtime.settings)))
    return replace(start, id=digest_of(dataset, start.model)[:16], is_example=project.catchment.simulated)
