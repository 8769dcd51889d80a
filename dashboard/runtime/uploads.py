"""Files that arrive from the browser. Each is stored for the visitor who sent it."""

import base64
import re
import secrets
from typing import Any

from dashboard.runtime.code_version import code_version
from dashboard.runtime.context import SERVER, current_runtime, current_visitor
from modelling import InputError
from modelling.io.read.files import File

MOST_BYTES = 200_000_000
MOST_BYTES_IN_ALL = 500_000_000
STORED_ID = re.compile("[0-9a-f]{32,}")  # an upload's token or a data set's id


def save_upload(upload: object, token: str = "") -> str:
    """Store something that the visitor sent, and return its token. A token that is given must be a digest of it."""
    token = token or secrets.token_hex(16)
    current_runtime().storage.uploads.ensure(storage_key(current_visitor().name, "upload", token), upload)
    return token


def holds_upload(token: str) -> bool:
    """Asking counts as a use, so it makes the upload last longer."""
    return any(map(current_runtime().storage.uploads.renew, readable_keys("upload", token)))


def load_upload(token: str, kind: type) -> Any:
    for key in readable_keys("upload", token):
        if isinstance(found := current_runtime().storage.uploads.get(key), kind):
            return found
    raise InputError("The server no longer holds this upload. Choose the file again.")


def storage_key(owner: str, kind: str, stored_id: str) -> str:
    return f"{owner}/{code_version()}/{kind}/{stored_id}"


def readable_keys(kind: str, stored_id: object) -> list[str]:
    """A visitor who has an id can read what is stored under it for them or for the server, and nothing else."""
    if not (isinstance(stored_id, str) and STORED_ID.fullmatch(stored_id)):
        return []
    return [storage_key(owner, kind, stored_id) for owner in dict.fromkeys([current_visitor().name, SERVER])]


def shown_name(name: str) -> str:
    """The name is never a path, but it is quoted in messages."""
    return re.sub(r"[\x00-\x1f]", "", re.split(r"[/\\]", name)[-1])[-120:].strip() or "upload"


def decoded_upload(name: Any, data_url: Any) -> File:
    """The file that a `dcc.Upload` gives a callback."""
    try:
        return File(shown_name(str(name)), base64.b64decode(str(data_url).partition(",")[2], validate=True))
    except ValueError as error:
        raise InputError(f"{name} did not arrive whole. Choose it again.") from error


def too_large(name: str) -> str:
    return f"{name} is over the limit of {MOST_BYTES // 10**6} MB for a file. Zip it, or bring one catchment's part."
