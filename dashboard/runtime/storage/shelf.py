"""Values in an area, signed so that nothing but our own pickles is ever loaded."""

import hmac
import io
import logging
import math
import pickle
import time
from collections.abc import Callable
from typing import Any

from flask_caching.backends.base import BaseCache

from dashboard.runtime.storage.area import Area, Entry, NoRoom
from dashboard.runtime.storage.memory import MemoryArea
from modelling import InputError

WEEK = 7 * 24 * 3600
IN_USE_SECONDS = 3600
SIGNATURE_BYTES, OWNER_DIGITS = 32, 16
WARN_EVERY_SECONDS = 60
log = logging.getLogger(__name__)


class Shelf(BaseCache):
    """A flask-caching backend that outlives its area's faults: what the area refuses is held in memory.

    An entry lasts a week from its last use, or until its room is needed.
    """

    def __init__(self, area: Area, secret: bytes, spare_room: int) -> None:
        super().__init__(default_timeout=WEEK)
        self._area, self._spare, self._secret = area, MemoryArea(spare_room), secret
        self._warned = -math.inf

    def get(self, key: str) -> Any:
        found = self.peek(key)
        if found is not None:
            self.renew(key)
        return found

    def peek(self, key: str) -> Any:
        """Read without making the entry last longer."""
        name = self._name(key)
        sealed = memoryview(self._spare.read(name) or self._tried(self._area.read, name) or b"")
        if not sealed:
            return None
        pickled, signature = sealed[:-SIGNATURE_BYTES], sealed[-SIGNATURE_BYTES:]
        if not hmac.compare_digest(signature, self._signature(name, pickled)):
            self._warn("an entry was damaged or forged, and is dropped")
            self.delete(key)
            return None
        return pickle.loads(pickled)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        return self._put(key, value, timeout or WEEK, only_new=False)

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        return self._spare.read(self._name(key)) is None and self._put(key, value, timeout or WEEK, only_new=True)

    def ensure(self, key: str, value: Any) -> None:
        """Store a value that never changes, unless the area has it already."""
        if not self._tried(self._area.renew, self._name(key), WEEK):
            self.set(key, value)

    def renew(self, key: str, seconds: float = WEEK) -> bool:
        name = self._name(key)
        return self._spare.renew(name, seconds) or bool(self._tried(self._area.renew, name, seconds))

    def delete(self, key: str) -> bool:
        self._spare.remove(self._name(key))
        self._tried(self._area.remove, self._name(key))
        return True

    def is_working(self) -> bool:
        """Whether the area takes writes."""
        return bool(self._tried(self._area.write, self._name("probe"), b"", 1, False))

    def _put(self, key: str, value: Any, seconds: float, only_new: bool) -> bool:
        name, buffer = self._name(key), io.BytesIO()
        pickle.dump(value, buffer, pickle.HIGHEST_PROTOCOL)
        buffer.write(self._signature(name, buffer.getbuffer()))
        sealed = buffer.getvalue()

        def put_in(area: Area) -> bool:
            self._make_room(area, name, len(sealed))
            return area.write(name, sealed, seconds, only_new)

        is_stored = self._tried(put_in, self._area)
        if is_stored is None:
            return put_in(self._spare)
        if is_stored:
            self._spare.remove(name)
        return is_stored

    def _make_room(self, area: Area, name: str, size: int) -> None:
        area.make_room(size, lambda entry: True)

    def _name(self, key: str) -> str:
        """It gives nothing away, but starts alike for keys that are alike up to their first slash."""
        owner, whole = (hmac.digest(self._secret, part.encode(), "sha256").hex() for part in (key.split("/")[0], key))
        return owner[:OWNER_DIGITS] + whole[OWNER_DIGITS:]

    def _signature(self, name: str, pickled: memoryview) -> bytes:
        """It covers the name too, so that one entry cannot be passed off as another."""
        signing = hmac.new(self._secret, b"\xff" + name.encode(), "sha256")  # no key's UTF-8 starts with this byte
        signing.update(pickled)
        return signing.digest()

    def _tried(self, action: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return action(*arguments)
        except OSError as error:
            self._warn(f"{error}. Memory stands in for it meanwhile")
            return None

    def _warn(self, fault: str) -> None:
        if time.monotonic() > self._warned + WARN_EVERY_SECONDS:
            self._warned = time.monotonic()
            log.warning("The cache has a fault: %s.", fault)


class UploadShelf(Shelf):
    """A key starts with its owner and a slash. No upload pushes out what another owner has used in the last hour."""

    def _make_room(self, area: Area, name: str, size: int) -> None:
        def may_drop(entry: Entry) -> bool:
            return entry.name.startswith(name[:OWNER_DIGITS]) or entry.seconds_left < WEEK - IN_USE_SECONDS

        try:
            area.make_room(size, may_drop)
        except NoRoom as error:
            raise InputError(
                "The server has no room for these data just now. Try again in an hour, or ask whoever runs it to raise "
                "REACHWISE_CACHE_MB."
            ) from error
