"""Data sets and uploads, each held for the visitor who brought it."""

import secrets
from contextvars import ContextVar
from typing import Any

from dashboard.runtime.cache import Recent, code_version
from dashboard.runtime.storage import Storage
from dashboard.runtime.visitors import HELD_ID, SERVER, Visitor, visitor
from modelling import Catchment, InputError

MOST_OPEN_DATASETS = 8
# It rises whenever the work in hand comes by an id that is of use to this visitor alone.
ids_received: ContextVar[int] = ContextVar("ids_received", default=0)


def receive_id() -> None:
    ids_received.set(ids_received.get() + 1)


class Holdings:
    """What is admitted or kept outside any request is the server's, and open to every visitor who has its id."""

    def __init__(self, storage: Storage) -> None:
        self.storage = storage
        self.start: Catchment | None = None
        self.start_problem = ""
        self._open = Recent(MOST_OPEN_DATASETS)

    def visitor_called(self, name: str) -> Visitor:
        return Visitor(name, self.start.fingerprint if self.start else "")

    def keep(self, upload: object) -> str:
        """Hold something that a user sent. The token that comes back is the only way to it."""
        token = secrets.token_hex(16)
        self.storage.uploads.set(_key(visitor().name, "upload", token), upload)
        receive_id()
        return token

    def kept(self, token: str) -> Any:
        for key in _keys_to_try("upload", token):
            if (found := self.storage.uploads.get(key)) is not None:
                return found
        raise InputError("The server no longer holds this upload. Choose the file again.")

    def admit(self, catchment: Catchment) -> str:
        """Hold a data set. The pages know it by the text that comes back."""
        self._hold(visitor().name, catchment)
        receive_id()
        return catchment.fingerprint

    def catchment(self, dataset: str) -> Catchment:
        if self.start and self.start.fingerprint == dataset:
            return self.start
        for key in _keys_to_try("dataset", dataset):
            if (found := self._open.get(key)) is not None:
                self.storage.uploads.renew(key)
                return found
            if (found := self.storage.uploads.get(key)) is not None:
                self._open.set(key, found)
                return found
        raise InputError("The server no longer holds these data. Open the files again, or reload the page.")

    def _share_start(self) -> None:
        """Put the first data set where a worker can find it."""
        if self.start:
            self._hold(SERVER, self.start)

    def _hold(self, owner: str, catchment: Catchment) -> None:
        key = _key(owner, "dataset", catchment.fingerprint)
        self.storage.uploads.ensure(key, catchment)
        self._open.set(key, catchment)


def _key(owner: str, kind: str, held: str) -> str:
    return f"{owner}/{code_version()}/{kind}/{held}"


def _keys_to_try(kind: str, held: object) -> list[str]:
    if not (isinstance(held, str) and HELD_ID.fullmatch(held)):
        return []
    return [_key(owner, kind, held) for owner in dict.fromkeys([visitor().name, SERVER])]
