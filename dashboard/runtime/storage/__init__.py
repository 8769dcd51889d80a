"""Where the service keeps things: in memory, in a folder or in Redis."""

import logging
import secrets
from collections.abc import Callable
from pathlib import Path

from dashboard.runtime.storage.area import Area
from dashboard.runtime.storage.disk import SECRET_BYTES, DiskArea, private_folder, secret_in
from dashboard.runtime.storage.leases import Leases
from dashboard.runtime.storage.memory import MemoryArea
from dashboard.runtime.storage.shelf import Shelf, UploadShelf

RESULTS_IN_MEMORY, UPLOADS_IN_MEMORY, NOTES_ROOM = 40_000_000, 600_000_000, 40_000_000
log = logging.getLogger(__name__)


class Storage:
    """Results, uploads and notes on work in hand each have room of their own, so that none pushes out another."""

    def __init__(self, area: Callable[[int, str], Area], room: tuple[int, int], secret: bytes, is_shared: bool) -> None:
        self.results = Shelf(area(room[0], "results"), secret, RESULTS_IN_MEMORY)
        self.uploads = UploadShelf(area(room[1], "uploads"), secret, UPLOADS_IN_MEMORY)
        self.notes = Shelf(area(NOTES_ROOM, "notes"), secret, NOTES_ROOM)
        self.leases = Leases(self.notes)
        self.secret, self.is_shared = secret, is_shared

    @classmethod
    def in_memory(cls) -> "Storage":
        room = RESULTS_IN_MEMORY, UPLOADS_IN_MEMORY
        return cls(lambda size, name: MemoryArea(size), room, secrets.token_bytes(SECRET_BYTES), is_shared=False)

    @classmethod
    def on_disk(cls, parent: Path, room: int, secret: bytes = b"") -> "Storage":
        try:
            folder = private_folder(parent)
            secret = secret or secret_in(folder)
        except OSError as error:
            log.warning("The cache cannot be kept in %s (%s). It is kept in memory.", parent, error)
            return cls.in_memory()
        return cls(lambda size, name: DiskArea(size, folder / name), (room // 2, room // 2), secret, is_shared=True)

    @classmethod
    def in_redis(cls, url: str, room: int, secret: bytes) -> "Storage":
        from dashboard.runtime.storage.redis import Connection, RedisArea  # an optional extra

        connection = Connection(url)
        return cls(lambda size, name: RedisArea(size, connection, name), (room // 2, room // 2), secret, is_shared=True)

    def is_working(self) -> bool:
        return self.is_shared and self.notes.is_working()
