"""Where results, uploads and the state of jobs are kept: in memory, in a folder or in Redis."""

import logging
import secrets
from collections.abc import Callable
from pathlib import Path

from dashboard.runtime.storage.backend import SignedCache, UploadCache
from dashboard.runtime.storage.disk import SECRET_BYTES, DiskStore, private_folder, secret_in
from dashboard.runtime.storage.leases import Leases
from dashboard.runtime.storage.memory import MemoryStore
from dashboard.runtime.storage.store import ByteStore

RESULTS_IN_MEMORY, UPLOADS_IN_MEMORY, JOBS_CAPACITY = 40_000_000, 600_000_000, 40_000_000
log = logging.getLogger(__name__)


class Storage:
    """Results, uploads and jobs each have a store of their own, so that none pushes out another.

    `store` makes one from its capacity and name. Results and uploads get half of `capacity` each. Without a capacity
    the storage is this process's alone, and has the limits for memory.
    """

    def __init__(self, store: Callable[[int, str], ByteStore], secret: bytes, capacity: int = 0) -> None:
        self.results = SignedCache(store(capacity // 2 or RESULTS_IN_MEMORY, "results"), secret, RESULTS_IN_MEMORY)
        self.uploads = UploadCache(store(capacity // 2 or UPLOADS_IN_MEMORY, "uploads"), secret, UPLOADS_IN_MEMORY)
        self.jobs = SignedCache(store(JOBS_CAPACITY, "jobs"), secret, JOBS_CAPACITY)
        self.leases = Leases(self.jobs)
        self.secret, self.is_shared = secret, bool(capacity)

    @classmethod
    def in_memory(cls) -> "Storage":
        return cls(lambda size, name: MemoryStore(size), secrets.token_bytes(SECRET_BYTES))

    @classmethod
    def on_disk(cls, parent: Path, capacity: int, secret: bytes = b"") -> "Storage":
        try:
            folder = private_folder(parent)
            secret = secret or secret_in(folder)
        except OSError as error:
            log.warning("The cache cannot be kept in %s (%s). It is kept in memory.", parent, error)
            return cls.in_memory()
        return cls(lambda size, name: DiskStore(size, folder / name), secret, capacity)

    @classmethod
    def in_redis(cls, url: str, capacity: int, secret: bytes) -> "Storage":
        from dashboard.runtime.storage.redis import Connection, RedisStore  # an optional extra

        connection = Connection(url)
        return cls(lambda size, name: RedisStore(size, connection, name), secret, capacity)

    def is_working(self) -> bool:
        return self.is_shared and self.jobs.is_working()
