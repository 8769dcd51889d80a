"""Our flask-caching backend.

The library's own backends limit the number of entries and not their size, do not renew an entry when it is used, and
load any pickle that they find. On disk and in Redis their `add` is not atomic either, so it cannot serve as a lock.
"""

import hmac
import io
import logging
import math
import pickle
import time
from collections.abc import Callable
from typing import Any

from flask_caching.backends.base import BaseCache

from dashboard.runtime.storage.memory import MemoryStore
from dashboard.runtime.storage.store import ByteStore, Entry, NoRoom
from modelling import InputError

WEEK = 7 * 24 * 3600
IN_USE_SECONDS = 3600
SIGNATURE_BYTES, OWNER_DIGITS = 32, 16
WARN_EVERY_SECONDS = 60
log = logging.getLogger(__name__)


class SignedCache(BaseCache):
    """Signs each value, so that only our own pickles are loaded. While the store fails, values are kept in memory.

    An entry lasts for a week after its last use, or until its room is needed.
    """

    def __init__(self, store: ByteStore, secret: bytes, fallback_capacity: int) -> None:
        super().__init__(default_timeout=WEEK)
        self._store, self._fallback, self._secret = store, MemoryStore(fallback_capacity), secret
        self._warned = -math.inf

    def get(self, key: str) -> Any:
        found = self.peek(key)
        if found is not None:
            self.renew(key)
        return found

    def peek(self, key: str) -> Any:
        """Read without making the entry last longer."""
        name = self._name(key)
        signed = memoryview(self._fallback.read(name) or self._attempt(self._store.read, name) or b"")
        if not signed:
            return None
        pickled, signature = signed[:-SIGNATURE_BYTES], signed[-SIGNATURE_BYTES:]
        if not hmac.compare_digest(signature, self._signature(name, pickled)):
            self._warn("an entry was damaged or forged, and is dropped")
            self.delete(key)
            return None
        return pickle.loads(pickled)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        return self._put(key, value, timeout or WEEK, only_new=False)

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        return self._fallback.read(self._name(key)) is None and self._put(key, value, timeout or WEEK, only_new=True)

    def ensure(self, key: str, value: Any) -> None:
        """Store a value that never changes, unless the store has it already."""
        if not self._attempt(self._store.renew, self._name(key), WEEK):
            self.set(key, value)

    def renew(self, key: str, seconds: float = WEEK) -> bool:
        name = self._name(key)
        return self._fallback.renew(name, seconds) or bool(self._attempt(self._store.renew, name, seconds))

    def delete(self, key: str) -> bool:
        self._fallback.remove(self._name(key))
        self._attempt(self._store.remove, self._name(key))
        return True

    def is_working(self) -> bool:
        """Whether the store takes writes."""
        return bool(self._attempt(self._store.write, self._name("probe"), b"", 1, False))

    def _put(self, key: str, value: Any, seconds: float, only_new: bool) -> bool:
        name, buffer = self._name(key), io.BytesIO()
        pickle.dump(value, buffer, pickle.HIGHEST_PROTOCOL)
        buffer.write(self._signature(name, buffer.getbuffer()))
        signed = buffer.getvalue()

        def put_in(store: ByteStore) -> bool:
            self._make_room(store, name, len(signed))
            return store.write(name, signed, seconds, only_new)

        is_stored = self._attempt(put_in, self._store)
        if is_stored is None:
            return put_in(self._fallback)
        if is_stored:
            self._fallback.remove(name)
        return is_stored

    def _make_room(self, store: ByteStore, name: str, size: int) -> None:
        store.make_room(size, lambda entry: True)

    def _name(self, key: str) -> str:
        """The entry's name hides its key. Keys with the same owner, before the first slash, get the same prefix."""
        owner, whole = (hmac.digest(self._secret, part.encode(), "sha256").hex() for part in (key.split("/")[0], key))
        return owner[:OWNER_DIGITS] + whole[OWNER_DIGITS:]

    def _signature(self, name: str, pickled: memoryview) -> bytes:
        """The signature covers the name too, so that one entry cannot be passed off as another."""
        signing = hmac.new(self._secret, b"\xff" + name.encode(), "sha256")  # no key's UTF-8 starts with this byte
        signing.update(pickled)
        return signing.digest()

    def _attempt(self, action: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return action(*arguments)
        except OSError as error:
            self._warn(f"{error}. Memory stands in for it meanwhile")
            return None

    def _warn(self, fault: str) -> None:
        if time.monotonic() > self._warned + WARN_EVERY_SECONDS:
            self._warned = time.monotonic()
            log.warning("The cache has a fault: %s.", fault)


class UploadCache(SignedCache):
    """A key starts with its owner and a slash. No upload pushes out what another owner has used in the last hour."""

    def _make_room(self, store: ByteStore, name: str, size: int) -> None:
        def may_drop(entry: Entry) -> bool:
            return entry.name.startswith(name[:OWNER_DIGITS]) or entry.seconds_left < WEEK - IN_USE_SECONDS

        try:
            store.make_room(size, may_drop)
        except NoRoom as error:
            raise InputError(
                "The server has no room for these data just now. Try again in an hour, or ask whoever runs it to raise "
                "REACHWISE_CACHE_MB."
            ) from error
