"""The keys of cached values, a small cache of live objects, and making a missing value once."""

import hashlib
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import dashboard
import modelling
from dashboard.runtime.progress import stop_if_cancelled
from dashboard.runtime.storage.leases import Leases
from dashboard.runtime.visitors import visitor

PICKLED_LIBRARIES = ("numpy", "pandas", "pyproj", "scipy", "shapely")
POLL_SECONDS = 0.05
Value = TypeVar("Value")


@cache
def code_version() -> str:
    """A digest of the source and what it runs on, so that no result outlives the code that made it."""
    digest = hashlib.sha256(repr((sys.version_info[:2], [version(name) for name in PICKLED_LIBRARIES])).encode())
    for package in (modelling, dashboard):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def key_for(*parts: object) -> str:
    """The same for all visitors, unless the parts name a visitor's own data set or upload."""
    description = repr(parts)
    return hashlib.sha256(f"{code_version()}/{visitor().owner_of(description)}/{description}".encode()).hexdigest()


class Recent:
    """Keeps the most recently used values, up to a total size. The newest is kept whatever its size."""

    def __init__(self, room: int, size_of: Callable[[Any], int] = lambda value: 1) -> None:
        self._room, self._size_of = room, size_of
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._values.get(key)

    def set(self, key: Hashable, value: Any) -> None:
        with self._lock:
            self._values[key] = value
            self._values.move_to_end(key)
            while len(self._values) > 1 and sum(map(self._size_of, self._values.values())) > self._room:
                self._values.popitem(last=False)


class RecentOrInUse(Recent):
    """Also finds a value that was pushed out while a request is still working with it."""

    def __init__(self, room: int, size_of: Callable[[Any], int] = lambda value: 1) -> None:
        super().__init__(room, size_of)
        self._in_use: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()

    def get(self, key: Hashable) -> Any:
        found = super().get(key)
        return self._in_use.get(key) if found is None else found

    def set(self, key: Hashable, value: Any) -> None:
        self._in_use[key] = value
        super().set(key, value)


class Once:
    """Makes a missing value once, however many threads ask for it at the same moment.

    With `leases`, for a store that other processes share, the same holds among processes.
    """

    def __init__(self) -> None:
        self._locks: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._guard = threading.Lock()

    def get(self, store: Any, key: str, make: Callable[[], Value], leases: Leases | None = None) -> Value:
        def found_or_made() -> Value:
            value = store.get(key)
            if value is None:
                value = make()
                store.set(key, value)
            return value

        if (found := store.get(key)) is not None:
            return found
        with self._guard:
            lock = self._locks.setdefault(key, threading.RLock())
        while not lock.acquire(timeout=POLL_SECONDS):
            stop_if_cancelled()
        try:
            if leases is None:
                return found_or_made()
            while not (lease := leases.take(key)):
                stop_if_cancelled()
                time.sleep(POLL_SECONDS)
                if (found := store.get(key)) is not None:
                    return found
            with leases.holding(lease):
                return found_or_made()
        finally:
            lock.release()
