"""The report's maps: the river in a few flat colours, with a symbol at each station, for print."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from dashboard.exporting.drawing.canvas import CIRCLE, Box, Canvas, Ink, Raster, polygon, polyline, rectangle, stamped
from dashboard.exporting.drawing.frames import River
from dashboard.exporting.drawing.legend import LONGEST_BAR, draw_scale_bar
from dashboard.exporting.drawing.lettering import shortened, width_of
from dashboard.exporting.drawing.view import View
from dashboard.results.palettes import INK, RULE, SOFT, WHITE
from modelling.core.arrays import Floats, Ints

WIDTH, SHARPNESS = 680, 2.5  # CSS pixels, which makes a page's width of 170 mm about 250 dots an inch
TEXT, TITLE_HEIGHT, KEY_ROW, KEY_WIDTH, GAP = 11, 20, 19, 20, 10
FLATTEST, TALLEST, TALLEST_OF_THREE = 0.45, 0.72, 1.25  # a panel's height over its width
CROWD = 150  # stations, beyond which their symbols shrink
LABEL_DISTANCES = (8, 18, 30)
WATER = "#a9bfd3"
UP, DOWN = (polygon((0, -1.25 * way), (-1.15, 0.85 * way), (1.15, 0.85 * way)) for way in (1, -1))


class Mark(NamedTuple):
    """A station's symbol."""

    label: str
    colour: str
    radius: float
    shape: Path = CIRCLE
    edge: str = INK


class Line(NamedTuple):
    """How a reach is drawn. `wider` is in pixels."""

    label: str
    colour: str
    wider: float = 0.0


class Panel(NamedTuple):
    """Each station's position among the marks, or -1 to leave it out, and each reach's among the lines."""

    title: str
    stations: Ints
    reaches: Ints | None = None


def draw_maps(
    river: River, panels: Sequence[Panel], marks: Sequence[Mark], lines: Sequence[Line] = (), key_title: str = ""
) -> bytes:
    """A PNG with the panels in rows, over one key. Later marks and lines are drawn over earlier ones."""
    shape = river.extent[1] / max(river.extent[0], 1)
    columns = 3 if len(panels) == 3 and shape > 0.6 else min(len(panels), 2)
    rows, cell = ceil(len(panels) / columns), (WIDTH + GAP) / columns
    tallest = TALLEST_OF_THREE if columns == 3 else TALLEST if columns == 1 or rows > 2 else 1.0
    view = View(river, cell - GAP - 1, (cell - GAP) * float(np.clip(shape, FLATTEST, tallest)))
    title_height = TITLE_HEIGHT * any(panel.title for panel in panels)
    row_height = title_height + view.size[1] + GAP
    key = Key([*marks, *lines], key_title)
    canvas = Raster(WIDTH, ceil(rows * row_height + key.height), SHARPNESS)
    most_shown = max(int((panel.stations >= 0).sum()) for panel in panels)
    size = (1.15, 0.9, 0.72)[columns - 1] * max(min(1, np.sqrt(CROWD / max(most_shown, 1))), 0.35)
    for place, panel in enumerate(panels):
        box = Box(place % columns * cell + 0.5, place // columns * row_height + title_height + 0.5, *view.size)
        if panel.title:
            canvas.write(box.left, box.top - 6, shortened(panel.title, box.width, TEXT, True), TEXT, bold=True)
        canvas.draw(rectangle(*box), Ink(None, RULE))
        with canvas.inside(box):
            _draw_river(canvas, view, panel.reaches, lines, 0.75 if columns == 1 else 0.5)
            _draw_stations(canvas, view, panel, marks, size)
            if place == len(panels) - 1:
                draw_corners(canvas, view, river, min(LONGEST_BAR, cell / 4))
    key.draw(canvas, rows * row_height)
    return canvas.saved()


def _draw_river(canvas: Canvas, view: View, reaches: Ints | None, lines: Sequence[Line], thinning: float) -> None:
    if reaches is None:
        reaches, lines = np.zeros(len(view.width_class), dtype=np.intp), [Line("", WATER)]
    look, width_class = reaches[view.line_reach], view.width_class[view.line_reach]
    for number, width in np.unique(np.column_stack([look, width_class]), axis=0):
        line = lines[number]
        ink = Ink(None, line.colour, thinning * view.widths[width] + line.wider, cap="round", join="round")
        canvas.draw(view.trace(np.flatnonzero((look == number) & (width_class == width))), ink)


def draw_mark(canvas: Canvas, mark: Mark, centre: Sequence[float], size: float = 1.0) -> None:
    is_hollow = mark.colour == WHITE and mark.edge != INK
    canvas.draw(stamped(mark.shape, centre, mark.radius * size), Ink(mark.colour, mark.edge, (0.6 + is_hollow) * size))


def _draw_stations(canvas: Canvas, view: View, panel: Panel, marks: Sequence[Mark], size: float) -> None:
    for station in np.argsort(panel.stations, kind="stable"):
        if panel.stations[station] >= 0:
            mark, centre = marks[panel.stations[station]], view.stations[station]
            if panel.reaches is not None:  # a halo, to stand out from a reach of the same colour
                canvas.draw(stamped(mark.shape, centre, mark.radius * size), Ink(None, WHITE, 3 * size))
            draw_mark(canvas, mark, centre, size)


def draw_corners(canvas: Canvas, view: View, river: River, longest_bar: float = LONGEST_BAR) -> None:
    """The scale bar and, since a picture may be copied by itself, a word on simulated data."""
    draw_scale_bar(canvas, view, longest_bar)
    if river.simulated:
        canvas.write(4, view.size[1] - 5, "Simulated data", TEXT - 1, SOFT)


def draw_labels(canvas: Canvas, view: View, labels: Sequence[tuple[int, str]], keep_clear: Floats) -> None:
    """Each text on a leader line from the station at its position, where it hides fewest of the points `keep_clear`.

    With no room anywhere near, a label is left out.
    """
    ways = np.array([[np.cos(angle), np.sin(angle)] for angle in np.radians([-45, -135, 45, 135, 0, 180, -90, 90])])
    taken = [(view.stations[station], np.full(2, 5.0)) for station, _ in labels]
    for station, text in labels:
        at, half = view.stations[station], np.array([width_of(text, TEXT, True) / 2 + 3, 7])
        free = [
            (centre, way)
            for distance in LABEL_DISTANCES
            for way, centre in zip(ways, at + ways * (distance + half), strict=True)
            if (abs(centre - view.size / 2) + half < view.size / 2).all()
            and all((abs(centre - other) > half + size).any() for other, size in taken)
        ]
        if free:
            centre, way = min(free, key=lambda place: (abs(keep_clear - place[0]) < half + 2).all(axis=1).sum())
            taken.append((centre, half))
            canvas.draw(polyline(tuple(at + 5 * way), tuple(centre)), Ink(None, INK, 0.6))
            canvas.draw(rectangle(*(centre - half), *(2 * half)), Ink(WHITE, INK, 0.5))
            canvas.write(centre[0], centre[1] + 4, text, TEXT, bold=True, anchor="middle")


class Key:
    """The marks and lines that have a label, in rows. Each run of marks or of lines starts a row."""

    def __init__(self, looks: Sequence[Mark | Line], title: str = "") -> None:
        self._title, self._placed = title, list[tuple[Mark | Line, float, int]]()
        x, row = 0.0, int(bool(title))
        for look in (look for look in looks if look.label):
            look = look._replace(label=shortened(look.label, WIDTH / 2, TEXT))
            width = KEY_WIDTH + width_of(look.label, TEXT)
            if x and (x + width > WIDTH or type(look) is not type(self._placed[-1][0])):
                x, row = 0.0, row + 1
            self._placed.append((look, x, row))
            x += width + 14
        self.height = KEY_ROW * (row + 1)

    def draw(self, canvas: Canvas, top: float) -> None:
        if self._title:
            canvas.write(0, top + 11, shortened(self._title, WIDTH, TEXT, True), TEXT, bold=True)
        for look, x, row in self._placed:
            y = top + KEY_ROW * row + 8
            if isinstance(look, Mark):
                draw_mark(canvas, look, (x + 8, y))
            else:
                canvas.draw(polyline((x, y), (x + 15, y)), Ink(None, look.colour, 2 + look.wider))
            canvas.write(x + KEY_WIDTH, y + 4, look.label, TEXT)
