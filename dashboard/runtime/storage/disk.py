"""Entries as files in a private folder. There is no index to corrupt: a file's time of modification is its expiry."""

import os
import secrets
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from dashboard.runtime.storage.store import ByteStore, Entry

LAYOUT = "store-1"
SECRET_BYTES = 32
UNFINISHED, UNFINISHED_SECONDS = "unfinished-", 3600


def usual_folder(environment: Mapping[str, str]) -> Path:
    """Where this system keeps a user's caches."""
    variable, at_home = {"win32": ("LOCALAPPDATA", "AppData/Local"), "darwin": ("", "Library/Caches")}.get(
        sys.platform, ("XDG_CACHE_HOME", ".cache")
    )
    return Path(environment.get(variable) or os.path.expanduser(f"~/{at_home}")) / "reachwise"  # noqa: PTH111


def private_folder(parent: Path) -> Path:
    """A folder of our own inside `parent`, so that clearing room never touches anyone's files."""
    folder = parent / LAYOUT
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if hasattr(os, "geteuid"):
        found = folder.lstat()
        if found.st_uid != os.geteuid() or found.st_mode & 0o077:
            raise PermissionError(f"{folder} is open to other users, so remove it")
    return folder


def secret_in(folder: Path) -> bytes:
    """Made on first use. Processes that start together get the same one."""
    path = folder / "secret"
    if path.exists() and path.stat().st_size != SECRET_BYTES:
        path.unlink(missing_ok=True)
    if not path.exists():
        _write_whole(path, secrets.token_bytes(SECRET_BYTES), 0, only_new=True)
    return path.read_bytes()


def _write_whole(path: Path, data: bytes, seconds: float, only_new: bool) -> bool:
    handle, name = tempfile.mkstemp(prefix=UNFINISHED, dir=path.parent)
    unfinished = Path(name)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
        _expire_in(unfinished, seconds)
        if only_new:
            path.hardlink_to(unfinished)
        else:
            unfinished.replace(path)
    except FileExistsError:
        return False
    finally:
        unfinished.unlink(missing_ok=True)
    return True


def _expire_in(path: Path, seconds: float) -> None:
    os.utime(path, (time.time(), time.time() + seconds))


class DiskStore(ByteStore):
    def __init__(self, capacity: int, folder: Path) -> None:
        super().__init__(capacity)
        self._folder = folder
        with suppress(OSError):  # said when the cache is first used
            self.make_room(0, lambda entry: False)  # deletes what has expired since the last run

    def read(self, name: str) -> bytes | None:
        with suppress(FileNotFoundError):
            return (self._folder / name).read_bytes() if self._is_live(name) else None
        return None

    def write(self, name: str, data: bytes, seconds: float, only_new: bool) -> bool:
        with suppress(FileNotFoundError):
            if only_new and self._is_live(name):
                return False
            if only_new:
                self.remove(name)
        return _write_whole(self._present() / name, data, seconds, only_new)

    def renew(self, name: str, seconds: float) -> bool:
        with suppress(FileNotFoundError):
            if self._is_live(name):
                _expire_in(self._folder / name, seconds)
                return True
        return False

    def remove(self, name: str) -> None:
        (self._folder / name).unlink(missing_ok=True)

    def entries(self) -> list[Entry]:
        entries = []
        for path in self._present().iterdir():
            with suppress(FileNotFoundError):
                found = path.stat()
                seconds_left = found.st_mtime - time.time()
                if not path.name.startswith(UNFINISHED) or seconds_left < -UNFINISHED_SECONDS:
                    entries.append(Entry(seconds_left, found.st_size, path.name))
        return entries

    def _is_live(self, name: str) -> bool:
        return (self._folder / name).stat().st_mtime > time.time()

    def _present(self) -> Path:
        """Anyone may empty a cache at any time."""
        if not self._folder.is_dir():
            private_folder(self._folder.parents[1])
            self._folder.mkdir(mode=0o700, exist_ok=True)
        return self._folder
