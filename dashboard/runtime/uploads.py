"""Files that arrive from the browser, and what the Data page asks to have done with them."""

import re
from dataclasses import dataclass
from typing import Any

from modelling import InputError
from modelling.core.errors import check_choice
from modelling.io.read import limits
from modelling.io.read.importing.corrections import Corrections

MOST_BYTES = 200_000_000
MOST_BYTES_IN_ALL = 500_000_000
UNSORTED = "unsorted"
UNREADABLE_LIST = "The page sent a list of files that cannot be read. Start again."
FILE_ROLES = {UNSORTED: "Work it out", "network": "River", "samples": "Samples", "stations": "Stations"}


def shown_name(name: str) -> str:
    """The name is never a path, but it is quoted in messages."""
    return re.sub(r"[\x00-\x1f]", "", re.split(r"[/\\]", name)[-1])[-120:].strip() or "upload"


def too_large(name: str) -> str:
    return f"{name} is over the limit of {MOST_BYTES // 10**6} MB for a file. Zip it, or bring one catchment's part."


@dataclass(frozen=True)
class Batch:
    """The tokens of kept files with their roles, the corrections, and the token of the project that they came from."""

    files: tuple[tuple[str, str], ...]
    corrections: Corrections
    project: str | None = None

    @classmethod
    def parse(cls, request: Any) -> "Batch":
        try:
            files = tuple((str(file["token"]), str(file["role"])) for file in request["files"])
            project = request.get("project")
            batch = cls(files, Corrections.from_json(request["corrections"]), str(project) if project else None)
        except (AttributeError, KeyError, TypeError) as error:
            raise InputError(UNREADABLE_LIST) from error
        limits.check_limit("This upload", len(files), limits.MOST_FILES, "files")
        for _, role in files:
            check_choice("kind of file", role, tuple(FILE_ROLES))
        return batch
