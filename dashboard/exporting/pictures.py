"""Maps, panels and films of one set of frames."""

from collections.abc import Callable, Iterator, Sequence
from math import ceil

import numpy as np

from dashboard.exporting import video
from dashboard.exporting.drawing import sheets
from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.request import ExportRequest
from dashboard.results import palettes
from modelling import InputError

FEWEST_PER_SECOND = 6  # frames of an MP4, which glides between slower steps
FIXED_COLOURS = (
    *(palettes.WHITE, palettes.INK, palettes.SOFT, palettes.GREY, palettes.TRACK, palettes.RULE, palettes.BLUE),
    *(palettes.AT_RISK, palettes.OVER, palettes.BARE, palettes.DRAINS, palettes.MEDIAN, *palettes.RAMPS["mean"]),
    *(sheets.BADGE, sheets.BADGE_TEXT, sheets.WARNING, palettes.MARKED),
)


def checked_steps(frames: Frames, steps: Sequence[int]) -> list[int]:
    if not all(0 <= step < len(frames.labels) for step in steps):
        raise InputError("That date is not on this map. Close the dialog and open it again.")
    return sorted(set(steps))


def still(name: str, frames: Frames, request: ExportRequest) -> bytes:
    steps = checked_steps(frames, request.steps)
    if request.kind == "map":
        return sheets.MapSheet(name, frames, request.pixels, steps).picture(steps[0], request.format)
    scale = sheets.magnification(request.pixels)
    return sheets.panel(name, frames, steps, request.pixels[0] / scale, scale, request.format)


def film(name: str, frames: Frames, request: ExportRequest, progress: Callable[[float, str], None]) -> bytes:
    steps, per_second = range(len(frames.labels)), frames.timeline["stepsPerSecond"]
    each = ceil(FEWEST_PER_SECOND / per_second) if request.format == "mp4" else 1
    times = np.minimum(np.arange(len(steps) * each) / each, steps[-1]).tolist()

    def drawn() -> Iterator[np.ndarray]:
        for number, pixels in enumerate(sheets.MapSheet(name, frames, request.pixels, steps).film(times)):
            progress(number / len(times), f"Frame {number + 1:,} of {len(times):,}")
            yield pixels

    rate = per_second * each * request.speed
    if request.format == "mp4":
        return video.mp4(drawn(), request.pixels, rate)
    return video.gif(drawn(), request.pixels, rate, [*frames.colours, *FIXED_COLOURS])
