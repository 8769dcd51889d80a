"""The river in pixels, as assets/drawing/view.js lays it out."""

import numpy as np
import shapely
from matplotlib.path import Path

from dashboard.exporting.drawing.frames import River
from dashboard.exporting.request import Bounds
from dashboard.results.palettes import nearest
from modelling.core.arrays import Floats, Ints

EARTH_RADIUS = 6_378_137.0
WIDTH_CLASSES = 7
TOLERANCE, MARGIN, PADDING = 0.25, 20, 14  # pixels


class View:
    """`bounds` fills a box of this size as far as its shape allows. By default it is the whole river."""

    def __init__(self, river: River, width: float, height: float, bounds: Bounds | None = None) -> None:
        self.size = np.array([width, height])
        low, high = np.zeros(2), river.extent
        room = self.size - 2 * PADDING
        if bounds:
            (low, high), room = np.reshape(bounds, (2, 2)) - river.origin, self.size
        self._centre = (low + high) / 2
        self._per_metre = float(np.min(room / np.maximum(high - low, 1)))
        stretch = np.cosh((river.origin[1] + self._centre[1]) / EARTH_RADIUS)  # Mercator's, at this latitude
        self.metres_per_pixel = float(1 / (self._per_metre * stretch))
        self.midpoints, self.stations = self.pixels(river.midpoints), self.pixels(river.station_places)
        self._simplify(river)

        space = np.sqrt(max(river.extent.prod(), 1) / len(river.km)) * self._per_metre
        thinnest = np.clip(space / 16, 0.8, 2.6)
        self.widths = thinnest + np.arange(WIDTH_CLASSES) * (0.4 + thinnest / 6)
        self.width_class = nearest(river.flow**0.45 * (WIDTH_CLASSES - 1))
        self.largest_radius = float(np.clip(space * 0.34, 3, 18))

    def pixels(self, metres: Floats) -> Floats:
        """From Web Mercator metres east and north of the river's origin."""
        return (metres - self._centre) * self._per_metre * [1, -1] + self.size / 2

    def _simplify(self, river: River) -> None:
        part = np.repeat(np.arange(len(river.part_reach)), np.diff(river.part_starts))
        lines = shapely.linestrings(self.pixels(river.vertices), indices=part)
        corners = shapely.bounds(lines)
        seen = (corners[:, 2:] > -MARGIN).all(axis=1) & (corners[:, :2] < self.size + MARGIN).all(axis=1)
        simple = shapely.simplify(lines[seen], TOLERANCE, preserve_topology=False)
        self.line_reach = river.part_reach[seen]
        self._points, self._counts = shapely.get_coordinates(simple), shapely.get_num_coordinates(simple)
        self._starts = np.cumsum(self._counts) - self._counts

    def sees(self, points: Floats) -> np.ndarray:
        return ((points > -MARGIN) & (points < self.size + MARGIN)).all(axis=1)

    def trace(self, lines: Ints) -> Path:
        counts = self._counts[lines]
        along = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        points = self._points[np.repeat(self._starts[lines], counts) + along]
        return Path(points, np.where(along, Path.LINETO, Path.MOVETO))
