"""Files for the browser to save."""

import io
import re
import shutil
import tempfile
import unicodedata
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

MOST_BYTES_UNZIPPED = 25_000_000
LONGEST_PART = 50


class Download(NamedTuple):
    name: str
    content: bytes


def zipped(write: Callable[[Path], object]) -> bytes:
    """Everything that `write` puts in a folder."""
    archive = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packing:
        write(Path(folder))
        for path in sorted(Path(folder).iterdir()):
            packing.write(path, path.name)
    return archive.getvalue()


def one_file(write: Callable[[Path], None]) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder))
        return next(Path(folder).iterdir()).read_bytes()


def file_name(*parts: str, suffix: str) -> str:
    """Safe on any system, whatever the data set is called.

    >>> file_name("../Côte d'Or <script>", "", "January 1998", suffix="png")
    'cote-d-or-script-january-1998.png'
    """
    plain = (unicodedata.normalize("NFKD", part.replace("–", "-")).encode("ascii", "ignore").decode() for part in parts)
    words = [word for part in plain for word in re.findall(r"[a-z0-9]+", part[:LONGEST_PART].lower())]
    return f"{'-'.join(words)}.{suffix}"


def download_of(name: str, write: Callable[[Path], None]) -> Download:
    """The file that `write` makes at a path, zipped if it is large."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        write(path)
        if path.stat().st_size <= MOST_BYTES_UNZIPPED:
            return Download(name, path.read_bytes())
        return Download(f"{name}.zip", zipped(lambda other: shutil.move(path, other)))
