"""What the memory, disk and Redis stores share: named bytes that expire, within a limit on their total size."""

import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

SMALLEST_ENTRY = 4096  # a file takes a block of the disk however short it is
SLACK = 0.1  # the part of the capacity that one process may fill before it counts what the others have stored
RECOUNT_SECONDS = 600


class NoRoom(OSError):
    """The entry does not fit, even without all those that may be dropped."""


class Entry(NamedTuple):
    seconds_left: float
    size: int
    name: str


class ByteStore(ABC):
    """Every entry expires, and those nearest to it go first when room is short. A fault is an `OSError`."""

    takes_any_size = False

    def __init__(self, capacity: int) -> None:
        self._capacity, self._free, self._counted = capacity, 0.0, -math.inf
        self._counting = threading.Lock()

    @abstractmethod
    def read(self, name: str) -> bytes | None: ...

    @abstractmethod
    def write(self, name: str, data: bytes, seconds: float, only_new: bool) -> bool:
        """False if `only_new` is set and the name is taken. Readers see all of an entry or none of it."""

    @abstractmethod
    def renew(self, name: str, seconds: float) -> bool:
        """False if there is no such entry."""

    @abstractmethod
    def remove(self, name: str) -> None: ...

    @abstractmethod
    def entries(self) -> list[Entry]: ...

    def make_room(self, size: int, may_drop: Callable[[Entry], bool]) -> None:
        size = max(size, SMALLEST_ENTRY)
        with self._counting:
            if size > self._free or time.monotonic() > self._counted + RECOUNT_SECONDS:
                self._free = size + min(self._clear_for(size, may_drop), SLACK * self._capacity)
                self._counted = time.monotonic()
            self._free -= size

    def _clear_for(self, size: int, may_drop: Callable[[Entry], bool]) -> float:
        """The room that is left once the new entry is in."""
        entries = sorted(entry._replace(size=max(entry.size, SMALLEST_ENTRY)) for entry in self.entries())
        droppable = [entry for entry in entries if entry.seconds_left <= 0 or may_drop(entry)]
        free = self._capacity - size - sum(entry.size for entry in entries)
        fits = free + sum(entry.size for entry in droppable) >= 0
        if not (fits or (self.takes_any_size and len(droppable) == len(entries))):
            raise NoRoom(f"no room for {size:,} bytes")
        wanted = (
            SLACK * self._capacity if free < 0 else 0
        )  # clearing more than is needed spares the next writes a count
        for entry in droppable:
            if entry.seconds_left <= 0 or free < wanted:
                self.remove(entry.name)
                free += entry.size
        return max(free, 0)
