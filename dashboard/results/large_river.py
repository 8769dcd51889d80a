"""What the Map page draws of a river that is too large to send whole."""

from functools import cached_property
from typing import Any

from dashboard.results.detail import Area, Lines
from dashboard.results.frame_blocks import FrameBlocks, on_reaches
from dashboard.results.packing import pack
from dashboard.results.payloads import river_payload, with_words
from dashboard.runtime.cache import Recent, key_for
from dashboard.runtime.choice import Choice
from dashboard.runtime.fits import Fits, cached
from dashboard.runtime.progress import report_progress
from modelling import InputError

MOST_REACHES_SENT_WHOLE = 15_000
MOST_AT_HAND = 2


class LargeRiverResults(Fits):
    def is_large(self, dataset: str) -> bool:
        return len(self.catchment(dataset).network) > MOST_REACHES_SENT_WHOLE

    @cached
    def outline(self, dataset: str) -> bytes:
        """The river without its lines."""
        river = river_payload(self.catchment(dataset))
        nothing = {name: river[name][:0] for name in ("vertices", "partStarts", "partReach")}
        return pack(river | nothing | {"drawn": nothing["partReach"], "isLarge": True})

    def detail(self, dataset: str, area: Area) -> bytes:
        return pack(self._lines(dataset).payload(area))

    @cached
    def frames_summary(self, choice: Choice, mode: str) -> bytes:
        made = self._blocks(choice, mode)
        for number in range(len(made.blocks)):
            self.frame_block(choice, mode, number)  # so that other processes find it in the cache
        return pack(with_words({"frames": made.summary}, choice, self._fit(choice), mode))

    @cached
    def frame_block(self, choice: Choice, mode: str, number: int) -> dict[str, Any]:
        blocks = self._blocks(choice, mode).blocks
        if not 0 <= number < len(blocks):
            raise InputError("The page asked for dates outside the record. Reload it.")
        return blocks[number]

    def frames_in(self, choice: Choice, mode: str, number: int, area: Area) -> bytes:
        drawn, _ = self._lines(choice.dataset).drawn(area)
        return pack(on_reaches(self.frame_block(choice, mode, number), drawn))

    # What follows costs too much to unpickle for every pan of the map, and may be too large for the cache.
    @cached_property
    def _at_hand(self) -> dict[str, Recent]:
        return {"lines": Recent(MOST_AT_HAND), "blocks": Recent(MOST_AT_HAND)}

    def _lines(self, dataset: str) -> Lines:
        catchment = self.catchment(dataset)
        key = key_for("lines", catchment.fingerprint)
        return self.once.get(self._at_hand["lines"], key, lambda: Lines(river_payload(catchment)))

    def _blocks(self, choice: Choice, mode: str) -> FrameBlocks:
        def make() -> FrameBlocks:
            return FrameBlocks.of(self._fit(choice), mode, report_progress)

        return self.once.get(self._at_hand["blocks"], key_for("blocks", choice, mode), make)
