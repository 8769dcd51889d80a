"""The animation as one HTML file. An import map carries the Map page's own modules, so it looks the same."""

import gzip
from base64 import b64encode

from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.pages import data_address, rendered
from dashboard.results.packing import pack
from dashboard.ui.resources import assets_folder, modules_of
from modelling import InputError

ENTRY = "player/main.js"
MOST_VALUES = 10_000_000  # reaches × steps, which is about 30 MB
STYLES = ("base.css", "legend.css", "timeline.css")


def player(name: str, frames: Frames, speed: float) -> bytes:
    def compact(packed: bytes) -> str:
        return b64encode(gzip.compress(packed, 6, mtime=0)).decode()

    if frames.mean.size > MOST_VALUES:
        raise InputError(
            f"One HTML file can hold {MOST_VALUES // len(frames.mean):,} dates of this river, and "
            f"{len(frames.labels):,} were asked for. Choose fewer years, or MP4."
        )
    options = frames.options
    start = {"show": options.show, "view": options.view, "overlays": options.overlays, "unit": options.unit}
    return rendered(
        "player.html",
        name=name,
        frames=frames,
        start=start | {"speed": speed, "bounds": options.bounds},
        river_bytes=compact(frames.river.packed),
        frames_bytes=compact(pack(frames.answer)),
        entry=ENTRY,
        modules={path: data_address(source.encode(), "text/javascript") for path, source in modules_of(ENTRY).items()},
        styles="\n".join((assets_folder() / sheet).read_text(encoding="utf-8") for sheet in STYLES),
    )
