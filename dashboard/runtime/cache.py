"""The decorators that cache a function's results.

A result is keyed by the function, the `repr` of its arguments and the version of the code. A data set's id is a digest
of its content. So a cached function must depend on nothing but its arguments and the data that they name.
"""

import hashlib
import inspect
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import wraps
from typing import Any, TypeVar, TypeVarTuple
from weakref import WeakValueDictionary

from dashboard.runtime.code_version import code_version
from dashboard.runtime.context import SERVER, Visitor, cache, current_runtime, current_visitor
from dashboard.runtime.progress import stop_if_cancelled
from dashboard.runtime.storage.lru import LruCache
from dashboard.runtime.uploads import STORED_ID

POLL_SECONDS = 0.05
Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")
_locks: WeakValueDictionary[str, Any] = WeakValueDictionary()
_finding_lock = threading.Lock()


class Task:
    """A call of a cached function. It can be pickled, so that a worker can make the call."""

    def __init__(self, function: Callable[[*Arguments], Any], *arguments: *Arguments) -> None:
        self.function: Callable[..., Any] = function
        self.arguments: tuple[Any, ...] = arguments

    def __repr__(self) -> str:
        return f"{self.function.__module__}.{self.function.__qualname__}{self.arguments!r}"

    def owner(self) -> str:
        """The result is the visitor's own if the arguments name any upload, or any data set but the public one."""
        name, public = current_visitor()
        return name if set(STORED_ID.findall(repr(self))) - {public} else SERVER

    def key(self) -> str:
        return hashlib.sha256(f"{code_version()}/{self.owner()}/{self!r}".encode()).hexdigest()

    def cached_result(self) -> Any:
        """The result if it is in the cache, and otherwise None."""
        return cache.get(_memoized.make_cache_key(_memoized.uncached, self.key(), self))

    def result(self) -> Any:
        """The result, which is computed once however many threads and processes ask for it at the same moment."""
        if (found := self.cached_result()) is not None:
            return found
        key = self.key()
        with exclusive(key):
            return _memoized(key, self)


@cache.memoize()
def _memoized(key: str, task: Task) -> Any:
    # A result that visitors share is computed as the server, so that nobody's own data can find their way into it.
    with current_runtime().context(Visitor(task.owner(), current_visitor().public_dataset)):
        return inspect.unwrap(task.function)(*task.arguments)


def cached(function: Callable[[*Arguments], Result]) -> Callable[[*Arguments], Result]:
    """Memoize a module's function in the storage that all processes share. It can then also be run as a job."""

    @wraps(function)
    def through_cache(*arguments: *Arguments) -> Result:
        return Task(through_cache, *arguments).result()

    return through_cache


def cached_in_memory(
    capacity: int, size_of: Callable[[Any], int] | None = None
) -> Callable[[Callable[[*Arguments], Result]], Callable[[*Arguments], Result]]:
    """Keep a function's latest results as live objects in this process. By default each has a size of 1."""

    def decorate(function: Callable[[*Arguments], Result]) -> Callable[[*Arguments], Result]:
        @wraps(function)
        def through_cache(*arguments: *Arguments) -> Result:
            results = current_runtime().memory_caches.setdefault(function, LruCache(capacity, size_of))
            key = Task(function, *arguments).key()
            with _thread_lock(key):
                if (found := results.get(key)) is None:
                    results.set(key, found := function(*arguments))
            return found

        return through_cache

    return decorate


@contextmanager
def exclusive(key: str) -> Iterator[None]:
    """Wait until no other thread or process is at work under this key."""
    with _thread_lock(key), _process_lock(key):
        yield


@contextmanager
def _thread_lock(key: str) -> Iterator[None]:
    with _finding_lock:
        lock = _locks.setdefault(key, threading.RLock())
    while not lock.acquire(timeout=POLL_SECONDS):
        stop_if_cancelled()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _process_lock(key: str) -> Iterator[None]:
    storage, lease = current_runtime().storage, None
    while storage.is_shared and not (lease := storage.leases.take(key)):
        stop_if_cancelled()
        time.sleep(POLL_SECONDS)
    with storage.leases.holding(lease) if lease else nullcontext():
        yield
