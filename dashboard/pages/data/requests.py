"""What the Data page sends: which project it shows, and what the user did to it."""

from typing import Any

from pydantic import Field

from dashboard.runtime.projects import UNSORTED, OpenProject, StoredFile
from dashboard.runtime.requests import Request
from dashboard.runtime.workspace import Workspace
from modelling import InputError

FILE_ROLES = {UNSORTED: "Work it out", "network": "River", "samples": "Samples", "stations": "Stations", "flow": "Flow"}
LOST_PROJECT = "The server no longer holds this project. Drop its files, or the saved project, here again."


class PageRequest(Request):
    """`dataset` is what the tab has on its map, and `project` the id of what its Data page shows."""

    dataset: str = Field(default="", max_length=64)
    project: str = ""

    def project_in(self, workspace: Workspace) -> OpenProject:
        shown = workspace.on_data_page(self.dataset)
        found = shown if self.project in ("", shown.id) else workspace.by_id.get(self.project)
        if found is None:
            raise InputError(LOST_PROJECT)
        return found


class ButtonRequest(PageRequest):
    """A press of a button that maps or saves the project. `attempt` tells one press from the next."""

    action: str = ""
    attempt: int = 0


class Arrival(Request):
    """Files that have been uploaded, with the tokens of those that hold map layers and tables, or a saved project."""

    files: tuple[StoredFile, ...] = ()
    maps: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()
    saved: str = ""


class EditRequest(PageRequest):
    """One thing that the user did: files arrived, a setting changed, or a button was pressed. Or else nothing.

    `reach` and `station` are those chosen under the map, and `answers` are pairs of a question's setting and an answer.
    Files that were put in the wrong project are moved by naming that as `mistaken`, with any that they `replaced`.
    """

    arrived: Arrival | None = None
    mistaken: str = ""
    replaced: tuple[StoredFile, ...] = ()
    setting: str = ""
    value: Any = ""
    action: str = ""
    role: str = ""
    reach: str = ""
    station: str = ""
    answers: tuple[tuple[str, str], ...] = ()
