"""What the Map page draws of a river that is too large to send whole."""

from typing import Any

from dashboard.results.detail import Lines, Viewport
from dashboard.results.frame_blocks import FrameBlocks, on_reaches
from dashboard.results.packing import pack
from dashboard.results.payloads import river_payload, with_words
from dashboard.runtime import Choice, cached, cached_in_memory, get_catchment, get_fit, report_progress
from modelling import InputError
from modelling.core.units import Limits

MOST_REACHES_SENT_WHOLE = 15_000
MOST_IN_MEMORY = 2


def is_large(dataset: str) -> bool:
    return len(get_catchment(dataset).network) > MOST_REACHES_SENT_WHOLE


@cached
def river_outline(dataset: str) -> bytes:
    """The river without its lines."""
    river = river_payload(get_catchment(dataset))
    nothing = {name: river[name][:0] for name in ("vertices", "partStarts", "partReach")}
    return pack(river | nothing | {"drawn": nothing["partReach"], "isLarge": True})


def lines_in_view(dataset: str, view: Viewport) -> bytes:
    return pack(river_lines(dataset).payload(view))


@cached
def frames_summary(choice: Choice, mode: str, limits: Limits | None) -> bytes:
    made = _blocks(choice, mode, limits)
    for number in range(len(made.blocks)):
        frame_block(choice, mode, limits, number)  # so that other processes find it in the cache
    return pack(with_words({"frames": made.summary}, choice, get_fit(choice), mode))


@cached
def frame_block(choice: Choice, mode: str, limits: Limits | None, number: int) -> dict[str, Any]:
    blocks = _blocks(choice, mode, limits).blocks
    if not 0 <= number < len(blocks):
        raise InputError("The page asked for dates outside the record. Reload it.")
    return blocks[number]


def frames_in_view(choice: Choice, mode: str, limits: Limits | None, number: int, view: Viewport) -> bytes:
    drawn, _ = river_lines(choice.dataset).drawn(view)
    return pack(on_reaches(frame_block(choice, mode, limits, number), drawn))


# These two cost too much to unpickle for every pan of the map, and may be too large for the shared cache.
@cached_in_memory(MOST_IN_MEMORY)
def river_lines(dataset: str) -> Lines:
    return Lines(river_payload(get_catchment(dataset)))


@cached_in_memory(MOST_IN_MEMORY)
def _blocks(choice: Choice, mode: str, limits: Limits | None) -> FrameBlocks:
    return FrameBlocks.of(get_fit(choice), mode, report_progress, limits)
