"""Entries in this process's memory."""

import threading
import time

from dashboard.runtime.storage.store import ByteStore, Entry


class MemoryStore(ByteStore):
    takes_any_size = True  # it is the last resort

    def __init__(self, capacity: int) -> None:
        super().__init__(capacity)
        self._held: dict[str, tuple[bytes, float]] = {}
        self._lock = threading.RLock()

    def read(self, name: str) -> bytes | None:
        data, expiry = self._held.get(name, (None, 0.0))
        return data if expiry > time.monotonic() else None

    def write(self, name: str, data: bytes, seconds: float, only_new: bool) -> bool:
        with self._lock:
            if only_new and self.read(name) is not None:
                return False
            self._held[name] = data, time.monotonic() + seconds
            return True

    def renew(self, name: str, seconds: float) -> bool:
        with self._lock:
            data = self.read(name)
            return data is not None and self.write(name, data, seconds, only_new=False)

    def remove(self, name: str) -> None:
        with self._lock:
            self._held.pop(name, None)

    def entries(self) -> list[Entry]:
        with self._lock:
            return [Entry(expiry - time.monotonic(), len(data), name) for name, (data, expiry) in self._held.items()]
