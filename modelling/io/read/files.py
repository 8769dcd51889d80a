"""Files as names and bytes, whether they were on disk, uploaded or zipped."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from modelling.core.errors import InputError
from modelling.io.read import limits

WORKBOOK_PART = "xl/workbook.xml"
SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")
GEODATABASE, GEODATABASE_CATALOGUE = ".gdb", "a00000001.gdbtable"
GEODATABASE_TABLE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")
ZIP_ENTRY, MOST_ENTRIES_TO_LIST = b"PK\x01\x02", 50_000


@dataclass(frozen=True)
class File:
    """`name` is only ever shown. `path` is set where the user named a file on this machine."""

    name: str
    content: bytes = field(repr=False)
    path: Path | None = None

    @classmethod
    def at(cls, path: Path) -> "File":
        try:
            limits.check_unpacked(path.name, path.stat().st_size)
            return cls(path.name, path.read_bytes(), path)
        except FileNotFoundError as error:
            raise InputError(f"{path}: there is no such file. Check the path.") from error
        except OSError as error:
            raise InputError(f"{path}: the file cannot be read ({error.strerror}). Check the path.") from error

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.casefold()

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def is_zipped(self) -> bool:
        return self.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def files_at(path: Path) -> list[File]:
    """A file, a shapefile with its other parts, or the files of a folder."""
    if path.is_dir() and path.suffix.casefold() == GEODATABASE:
        return [File(path.name, b"", path)]
    if path.is_dir():
        paths = sorted(inside for inside in path.iterdir() if inside.is_file() and not inside.name.startswith("."))
        limits.check_limit(path.name, len(paths), limits.MOST_FILES, "files")
        limits.check_unpacked(path.name, sum(inside.stat().st_size for inside in paths))
    elif path.suffix.casefold() == ".shp":
        parts = (path.with_suffix(spelling) for part in SHAPEFILE_PARTS for spelling in (part, part.upper()))
        paths = [path, *{part.suffix.casefold(): part for part in parts if part.is_file()}.values()]
    else:
        paths = [path]
    return [File.at(found) for found in paths]


@contextmanager
def opened_zip(file: File) -> Iterator[zipfile.ZipFile]:
    """Python reads no more of a member than its stated size, so the stated sizes can be held to the limit."""
    # Merely listing millions takes gigabytes. This count is rough, since it includes those of zips inside the zip.
    if (entries := file.content.count(ZIP_ENTRY)) > MOST_ENTRIES_TO_LIST:
        limits.check_limit(file.name, entries, limits.MOST_FILES, "files")
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            check_archive(file.name, archive)
            if any(member.compress_type > zipfile.ZIP_DEFLATED for member in archive.infolist()):
                raise NotImplementedError  # the other methods unpack a whole block before its size is checked
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{file.name}: this zip file is damaged, locked or packed in an unusual way. "
            "Download it again, or unpack it yourself."
        ) from error


def check_archive(name: str, archive: zipfile.ZipFile, held: int = 0) -> None:
    """A geodatabase is a folder of hundreds of files, and counts as one."""
    folders = _geodatabases(archive)
    loose = [member for member in archive.namelist() if not _is_in_geodatabase(member, folders)]
    limits.check_limit(name, len(loose) + len(folders), limits.MOST_FILES, "files")
    limits.check_unpacked(name, held + sum(member.file_size for member in archive.infolist()))


def member_of(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def is_workbook(file: File) -> bool:
    if not file.is_zipped:
        return file.content.startswith(b"\xd0\xcf\x11\xe0")
    with opened_zip(file) as archive:
        return WORKBOOK_PART in archive.namelist()


def unpacked(files: Sequence[File], held: int = 0) -> list[File]:
    """The files, with each archive's members in its place. `held` bytes count towards the limit already."""
    found: list[File] = []
    for file in files:
        so_far = held + sum(len(earlier.content) for earlier in found)
        if file.is_zipped and not is_workbook(file):
            found += _members(file, so_far)
        elif file.content.startswith(b"\x1f\x8b"):
            found.append(_gunzipped(file, so_far))
        else:
            found.append(file)
        limits.check_limit(file.name, len(found), limits.MOST_FILES, "files")
    return found


def _members(file: File, held: int) -> list[File]:
    with opened_zip(file) as archive:
        check_archive(file.name, archive, held)
        names = [name for name in archive.namelist() if not name.endswith("/") and not _is_clutter(name)]
        if not names:
            raise InputError(f"{file.name}: the zip file is empty. Download it again.")
        folders = _geodatabases(archive)
        loose = [name for name in names if not _is_in_geodatabase(name, folders)]
        members = [File(f"{file.name}/{name}", member_of(archive, name)) for name in loose]
        return members + [_geodatabase(file, archive, folder) for folder in sorted(folders)]


def _geodatabases(archive: zipfile.ZipFile) -> set[str]:
    """The folders that hold one."""
    paths = (name.rpartition("/") for name in archive.namelist())
    return {folder for folder, _, name in paths if name == GEODATABASE_CATALOGUE}


def _is_in_geodatabase(member: str, folders: set[str]) -> bool:
    folder, _, name = member.rpartition("/")
    return folder in folders and bool(re.fullmatch(r"a[0-9a-f]{8}\..*|gdb|timestamps|.*\.lock", name))


def _geodatabase(file: File, archive: zipfile.ZipFile, folder: str) -> File:
    """Its tables as one file, which is a zip without compression."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as tables:
        for member in dict.fromkeys(archive.namelist()):
            parent, _, name = member.rpartition("/")
            if parent == folder and GEODATABASE_TABLE.fullmatch(name):
                tables.writestr(zipfile.ZipInfo(name), member_of(archive, member))
    name = f"{file.name}/{folder or file.stem}"
    return File(name if name.casefold().endswith(GEODATABASE) else name + GEODATABASE, packed.getvalue())


def _is_clutter(name: str) -> bool:
    return name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")


def _gunzipped(file: File, held: int) -> File:
    """The size is not stated, so it is counted first."""
    try:
        with gzip.open(io.BytesIO(file.content)) as stream:
            size = held
            while block := stream.read(2**24):
                size += len(block)
                limits.check_unpacked(file.name, size)
        return File(file.name.removesuffix(".gz"), gzip.decompress(file.content))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{file.name}: this gzip file is damaged. Download it again.") from error
