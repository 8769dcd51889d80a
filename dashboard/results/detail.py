"""The lines of a large river that are in view, thinned to what a screen can show."""

from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np

from modelling import InputError
from modelling.core.arrays import Ints

MOST_DRAWN = 12_000
CELLS_ACROSS = 3000  # finer than the pixels of the widest view that an area serves


@dataclass(frozen=True)
class Area:
    """Web Mercator metres from the river's origin. The `chosen` reach is drawn wherever and however small it is."""

    west: float
    south: float
    east: float
    north: float
    chosen: int | None = None

    @classmethod
    def parse(cls, request: Any) -> "Area":
        try:
            west, south, east, north = map(float, request["bounds"])
            chosen = None if request.get("chosen") is None else int(request["chosen"])
            if isfinite(east - west) and isfinite(north - south) and east - west >= 1 and north > south:
                return cls(west, south, east, north, chosen)
        except (KeyError, OverflowError, TypeError, ValueError):
            pass
        raise InputError("The page asked for a part of the map that cannot be read. Reload it.")


class Lines:
    """The geometry of a `river_payload`."""

    def __init__(self, river: dict[str, Any]) -> None:
        self._vertices, self._reach_of_part = river["vertices"], river["partReach"]
        self._starts = river["partStarts"].astype(np.intp)
        self._lows, self._highs = (end.reduceat(self._vertices, self._starts[:-1]) for end in (np.minimum, np.maximum))
        self._largest_first = np.argsort(-river["flow"], kind="stable")

    def drawn(self, area: Area) -> tuple[Ints, int]:
        """The reaches with most flow in the area, and how many it has in all."""
        touches = ((self._lows <= [area.east, area.north]) & (self._highs >= [area.west, area.south])).all(axis=1)
        is_inside = np.zeros(len(self._largest_first), bool)
        is_inside[self._reach_of_part[touches]] = True
        inside = self._largest_first[is_inside[self._largest_first]]
        chosen = [area.chosen] if area.chosen is not None and 0 <= area.chosen < len(is_inside) else []
        return np.union1d(inside[:MOST_DRAWN], np.array(chosen, np.intp)), len(inside)

    def payload(self, area: Area) -> dict[str, Any]:
        """What replaces the geometry of the river that the browser holds."""
        drawn, inside = self.drawn(area)
        parts = np.flatnonzero(np.isin(self._reach_of_part, drawn))
        sizes = np.diff(self._starts)[parts]
        starts = np.append(0, np.cumsum(sizes))
        vertices = self._vertices[np.arange(starts[-1]) + np.repeat(self._starts[parts] - starts[:-1], sizes)]
        cells = np.floor(vertices * (CELLS_ACROSS / (area.east - area.west)))
        is_kept = (np.diff(cells, axis=0, prepend=np.nan) != 0).any(axis=1)
        is_kept[starts[:-1]] = is_kept[starts[1:] - 1] = True
        return {
            "vertices": vertices[is_kept],
            "partStarts": np.append(0, np.cumsum(is_kept))[starts].astype(np.uint32),
            "partReach": self._reach_of_part[parts],
            "drawn": drawn.astype(np.uint32),
            "shareDrawn": min(MOST_DRAWN / max(inside, 1), 1.0),
        }
