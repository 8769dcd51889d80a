"""A cache of live objects, for values that are too slow to unpickle at every use."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any
from weakref import WeakValueDictionary


class LruCache:
    """Keeps the most recently used values, up to a total size. The newest is kept whatever its size.

    A value that was pushed out is still found for as long as a request is working with it.
    """

    def __init__(self, capacity: int, size_of: Callable[[Any], int] | None = None) -> None:
        self._capacity, self._size_of = capacity, size_of or (lambda value: 1)
        self._values: OrderedDict[str, Any] = OrderedDict()
        self._in_use: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
            return self._in_use.get(key)

    def set(self, key: str, value: Any) -> None:
        with self._lock:
            self._values[key] = self._in_use[key] = value
            self._values.move_to_end(key)
            while len(self._values) > 1 and sum(map(self._size_of, self._values.values())) > self._capacity:
                self._values.popitem(last=False)
