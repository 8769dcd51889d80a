"""Files that arrive from the browser."""

import base64
import binascii
import json
import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from modelling import Catchment, InputError, read_catchment

MOST_BYTES = 200_000_000


class Upload(NamedTuple):
    name: str
    data_url: str


def read_uploads(network: Upload, samples: Sequence[Upload], stations: Upload | None, unit: str | None) -> Catchment:
    with tempfile.TemporaryDirectory() as folder:
        uploads = [network, *samples, *([stations] if stations else [])]
        paths = [_saved(upload, Path(folder, str(number))) for number, upload in enumerate(uploads)]
        _check_self_contained(paths[0])
        catchment = read_catchment(paths[0], paths[1 : 1 + len(samples)], paths[-1] if stations else None, unit=unit)
    return replace(catchment, name=Path(network.name).stem[:80])


def _saved(upload: Upload, folder: Path) -> Path:
    """Keep the name, which messages quote, but nothing in it that a path or GDAL would act on."""
    path = folder / (re.sub(r"[^\w.() -]", "_", upload.name)[-100:].strip(". ") or "upload")
    try:
        content = base64.b64decode(upload.data_url.partition(",")[2], validate=True)
    except binascii.Error as error:
        raise InputError(f"{upload.name} did not arrive whole. Choose it again.") from error
    folder.mkdir()
    path.write_bytes(content)
    return path


def _check_self_contained(path: Path) -> None:
    """GDAL reads formats that point at other files and hosts, which an upload must not make the server open."""
    content = path.read_bytes()
    if path.suffix.casefold() == ".gpkg" and content.startswith(b"SQLite format 3\0"):
        return
    try:
        document = json.loads(content) if path.suffix.casefold() in (".geojson", ".json") else None
    except (ValueError, RecursionError):
        document = None
    is_geojson = isinstance(document, dict) and document.get("type") == "FeatureCollection"
    if not is_geojson or re.search(rb'(?i)"type"\s*:\s*"(link|url)"|<OGRVRT|"command_line"', content):
        raise InputError(
            f"{path.name}: the page opens networks as GeoPackage (.gpkg) or plain GeoJSON (.geojson). "
            "Save it as one of those, or open it with reachwise serve --network."
        )
