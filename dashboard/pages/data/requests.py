"""What the Data page sends: its list of files, and what the user did with it."""

from dataclasses import dataclass
from typing import Any

from pydantic import Field

from dashboard.runtime.requests import Flag, Request, parse
from modelling.core.errors import check_choice
from modelling.io.read import limits
from modelling.io.read.importing.corrections import Corrections

UNSORTED = "unsorted"
FILE_ROLES = {UNSORTED: "Work it out", "network": "River", "samples": "Samples", "stations": "Stations"}


class ListedFile(Request):
    token: str
    role: str
    name: str
    size: int


class BatchRequest(Request):
    files: list[ListedFile]
    corrections: Any = None
    project: str | None = None


@dataclass(frozen=True)
class Batch:
    """The tokens of uploaded files with their roles, the corrections, and the token of the project they came from."""

    files: tuple[tuple[str, str], ...]
    corrections: Corrections
    project: str | None = None

    @classmethod
    def parse(cls, request: Any) -> "Batch":
        sent = parse(BatchRequest, request, "The page sent a list of files that cannot be read. Start again.")
        limits.check_limit("This upload", len(sent.files), limits.MOST_FILES, "files")
        for file in sent.files:
            check_choice("kind of file", file.role, tuple(FILE_ROLES))
        files = tuple((file.token, file.role) for file in sent.files)
        return cls(files, Corrections.from_json(sent.corrections), sent.project or None)


class ButtonRequest(Request):
    """A press of a button that opens or saves the batch. `attempt` tells one press from the next."""

    batch: Any
    action: str = ""
    attempt: int = 0


class EditRequest(Request):
    """One thing that the user did: files arrived, a setting or a file's role changed, or a button was pressed.

    `reach` and `station` are those chosen under the map, and `answer` is what was typed under a question.
    """

    is_first_visit: Flag = Field(default=False, alias="isFirstVisit")
    arrived: BatchRequest | None = None
    is_adding: Flag = Field(default=False, alias="isAdding")
    setting: str = ""
    value: Any = ""
    token: str = ""
    role: str = ""
    action: str = ""
    reach: str = ""
    station: str = ""
    answer: str = ""
