"""A map of zones for print, from the same layers that the Assessment page and the evidence sheets draw."""

from collections.abc import Sequence
from math import ceil

import numpy as np
import shapely
from matplotlib.path import Path
from pyproj import CRS

from dashboard.exporting.drawing.canvas import CIRCLE, DIAMOND, Box, Ink, Raster, rectangle
from dashboard.exporting.drawing.frames import River
from dashboard.exporting.drawing.view import View
from dashboard.exporting.report.maps import (
    FLATTEST,
    GAP,
    SHARPNESS,
    TALLEST,
    WIDTH,
    Key,
    Line,
    Mark,
    draw_corners,
    draw_labels,
    draw_mark,
)
from dashboard.results.palettes import RULE
from dashboard.results.zone_map import Layer, strokes
from modelling.core.arrays import Floats
from modelling.core.network.river import reproject

SQUARE = rectangle(-0.9, -0.9, 1.8, 1.8)
SHAPES = {"circle": CIRCLE, "square": SQUARE, "diamond": DIAMOND}
THINNING = 0.8  # of the screen's lines


def draw_layers(river: River, crs: CRS, layers: Sequence[Layer], labels: Sequence[tuple[int, str]] = ()) -> bytes:
    """A PNG of the whole river. `labels` are written beside the stations at those positions."""
    view = View(river, WIDTH - 1, WIDTH * float(np.clip(river.extent[1] / max(river.extent[0], 1), FLATTEST, TALLEST)))
    looks, box = list(map(_look, layers)), Box(0.5, 0.5, *view.size)
    key = Key(looks[::-1])
    canvas = Raster(WIDTH, ceil(box.height + GAP + key.height), SHARPNESS)

    def pixels(points: Floats) -> Floats:
        return view.pixels(reproject(points, crs, "EPSG:3857") - river.origin)

    with canvas.inside(box):
        for layer, look in zip(layers, looks, strict=True):
            if layer.kind == "point":
                assert isinstance(look, Mark)
                for centre in pixels(shapely.get_coordinates(layer.shapes)):
                    draw_mark(canvas, look, centre)
            elif runs := strokes(layer.shapes, view.metres_per_pixel / 4):
                starts = np.concatenate([np.arange(len(run)) == 0 for run in runs])
                path = Path(pixels(np.concatenate(runs)), np.where(starts, Path.MOVETO, Path.LINETO))
                fill = layer.fill if layer.kind == "area" else None
                canvas.draw(path, Ink(fill, layer.colour, THINNING * layer.width, cap="round", join="round"))
        if labels:
            marked = np.concatenate([layer.shapes for layer in layers if layer.kind != "area" and layer.width > 1])
            dotted = shapely.segmentize(shapely.simplify(marked, view.metres_per_pixel), 4 * view.metres_per_pixel)
            draw_labels(canvas, view, labels, pixels(shapely.get_coordinates(dotted)))
        draw_corners(canvas, view, river)
    canvas.draw(rectangle(*box), Ink(None, RULE))
    key.draw(canvas, box.height + GAP)
    return canvas.saved()


def _look(layer: Layer) -> Mark | Line:
    if layer.kind == "line":
        return Line(layer.label, layer.colour, THINNING * layer.width - 2)
    if layer.kind == "area":
        return Mark(layer.label, layer.fill or "#ffffff", 6, SQUARE, layer.colour)
    return Mark(layer.label, layer.fill or layer.colour, layer.width / 2, SHAPES[layer.symbol], layer.colour)
