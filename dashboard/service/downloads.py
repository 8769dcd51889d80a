"""Files for the browser to save."""

import io
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path


def zipped(write: Callable[[Path], None]) -> bytes:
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
