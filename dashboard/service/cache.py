"""Caches with a bound, and the keys that they use."""

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from flask_caching.backends.base import BaseCache

import dashboard
import modelling

MOST_BYTES = 40_000_000
Value = TypeVar("Value")


@cache
def code_version() -> str:
    """A digest of the source, so that no result outlives the code that made it."""
    digest = hashlib.sha256()
    for package in (modelling, dashboard):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def key_for(*parts: object) -> str:
    return hashlib.sha256(repr((code_version(), parts)).encode()).hexdigest()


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


class BoundedMemoryCache(BaseCache):
    """A flask-caching backend bounded in bytes. Its own memory backend counts entries, and ours differ 1000-fold."""

    def __init__(self) -> None:
        super().__init__(default_timeout=0)
        self._pickles = Recent(MOST_BYTES, len)

    def get(self, key: str) -> Any:
        stored = self._pickles.get(key)
        return None if stored is None else pickle.loads(stored)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        self._pickles.set(key, pickle.dumps(value, pickle.HIGHEST_PROTOCOL))
        return True


class Once:
    """Makes a missing value once, however many threads ask for it at the same moment."""

    def __init__(self) -> None:
        self._locks: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._guard = threading.Lock()

    def get(self, store: Any, key: str, make: Callable[[], Value]) -> Value:
        with self._guard:
            lock = self._locks.setdefault(key, threading.RLock())
        with lock:
            value = store.get(key)
            if value is None:
                value = make()
                store.set(key, value)
            return value
