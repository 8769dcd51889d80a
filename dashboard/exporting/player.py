"""The animation as one HTML file. It carries the Map page's own code, so it looks the same."""

import gzip
from base64 import b64encode

from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.pages import rendered
from dashboard.results.packing import pack
from dashboard.ui.resources import assets_folder
from modelling import InputError

SCRIPTS = ("10-data", "20-scales", "30-view", "40-painter", "60-timeline", "70-frames", "75-assessed")
MOST_VALUES = 10_000_000  # reaches × steps, which is about 30 MB
STYLES = ("base", "legend", "map-timeline")


def player(name: str, frames: Frames, speed: float) -> bytes:
    def joined(names: tuple[str, ...], suffix: str) -> str:
        return "\n".join((assets_folder() / f"{asset}.{suffix}").read_text(encoding="utf-8") for asset in names)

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
        scripts=joined(SCRIPTS, "js"),
        styles=joined(STYLES, "css"),
    )
