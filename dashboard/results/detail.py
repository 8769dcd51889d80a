"""The lines of a large river that are in view, thinned to what a screen can show."""

from math import inf
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from dashboard.runtime import Request, parse
from modelling.core.arrays import Ints

MOST_DRAWN = 12_000
CELLS_ACROSS = 3000  # finer than the pixels of the widest view that one request serves


class Viewport(Request):
    """`bounds` is west, south, east and north, in Web Mercator metres from the river's origin.

    The `chosen` reach is drawn wherever it is, and however small.
    """

    bounds: tuple[float, float, float, float]
    chosen: int | None = None

    @model_validator(mode="after")
    def check_extent(self) -> Self:
        west, south, east, north = self.bounds
        if not (1 <= east - west < inf and 0 < north - south < inf):
            raise ValueError("The bounds enclose nothing.")
        return self

    @classmethod
    def parse(cls, request: Any) -> Self:
        return parse(cls, request, "The page asked for a part of the map that cannot be read. Reload it.")


class Lines:
    """The geometry of a `river_payload`."""

    def __init__(self, river: dict[str, Any]) -> None:
        self._vertices, self._reach_of_part = river["vertices"], river["partReach"]
        self._starts = river["partStarts"].astype(np.intp)
        self._lows, self._highs = (end.reduceat(self._vertices, self._starts[:-1]) for end in (np.minimum, np.maximum))
        self._largest_first = np.argsort(-river["flow"], kind="stable")

    def drawn(self, view: Viewport) -> tuple[Ints, int]:
        """The reaches with most flow in view, and how many it has in all."""
        touches = ((self._lows <= view.bounds[2:]) & (self._highs >= view.bounds[:2])).all(axis=1)
        is_inside = np.zeros(len(self._largest_first), bool)
        is_inside[self._reach_of_part[touches]] = True
        inside = self._largest_first[is_inside[self._largest_first]]
        chosen = [view.chosen] if view.chosen is not None and 0 <= view.chosen < len(is_inside) else []
        return np.union1d(inside[:MOST_DRAWN], np.array(chosen, np.intp)), len(inside)

    def payload(self, view: Viewport) -> dict[str, Any]:
        """What replaces the geometry of the river that the browser holds."""
        drawn, inside = self.drawn(view)
        parts = np.flatnonzero(np.isin(self._reach_of_part, drawn))
        sizes = np.diff(self._starts)[parts]
        starts = np.append(0, np.cumsum(sizes))
        vertices = self._vertices[np.arange(starts[-1]) + np.repeat(self._starts[parts] - starts[:-1], sizes)]
        cells = np.floor(vertices * (CELLS_ACROSS / (view.bounds[2] - view.bounds[0])))
        is_kept = (np.diff(cells, axis=0, prepend=np.nan) != 0).any(axis=1)
        is_kept[starts[:-1]] = is_kept[starts[1:] - 1] = True
        return {
            "vertices": vertices[is_kept],
            "partStarts": np.append(0, np.cumsum(is_kept))[starts].astype(np.uint32),
            "partReach": self._reach_of_part[parts],
            "drawn": drawn.astype(np.uint32),
            "shareDrawn": min(MOST_DRAWN / max(inside, 1), 1.0),
        }
