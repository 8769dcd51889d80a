"""Lays out a map's legend under it, and draws the scale bar."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dashboard.exporting.drawing.canvas import CIRCLE, DIAMOND, Canvas, Ink, polygon, polyline, rectangle, stamped
from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.drawing.lettering import shortened, width_of
from dashboard.exporting.drawing.painter import draw_ring
from dashboard.exporting.drawing.view import View
from dashboard.results.legends import Key
from dashboard.results.palettes import AT_RISK, DARK, DARKER, DRAINS, GREY, INK, MIDDLE, OVER, SOFT, WHITE

TEXT, SMALL = 11.5, 10.5
RAMP_WIDTH, SWATCHES_WIDTH, SCALE_HEIGHT = 290, 350, 44
SYMBOL, ROW, GAP = 20, 18, 16
LONGEST_BAR = 100


class Symbol(NamedTuple):
    """`draw` takes its middle."""

    draw: Callable[[Canvas, float, float], None]
    width: float = SYMBOL


def _line(*inks: Ink) -> Symbol:
    def draw(canvas: Canvas, x: float, y: float) -> None:
        half = (SYMBOL - inks[0].width * (inks[0].cap == "round")) / 2
        for ink in inks:
            canvas.draw(polyline((x - half, y), (x + half, y)), ink)

    return Symbol(draw)


def _mark(radius: float, ink: Ink, is_round: bool = False) -> Symbol:
    shape = CIRCLE if is_round else DIAMOND
    return Symbol(lambda canvas, x, y: canvas.draw(stamped(shape, (x, y), radius), ink), max(SYMBOL, 2 * radius))


def _draw_fading(canvas: Canvas, x: float, y: float) -> None:
    for part, opacity in enumerate((1, 0.65, 0.4, 0.2)):
        canvas.draw(rectangle(x + SYMBOL * (part - 2) / 4, y - 1.5, SYMBOL / 4, 3), Ink(MIDDLE, opacity=opacity))


def _draw_arrows(canvas: Canvas, x: float, y: float) -> None:
    canvas.draw(stamped(polygon((0, -4), (-4.5, 4), (4.5, 4)), [(x - 5, y), (x + 5, y)], [1, -1]), Ink(INK))


# assets/legend.css draws the same symbols on the screen.
SYMBOLS = {
    "over": _line(Ink(None, OVER, 9, cap="round"), Ink(None, DARKER, 3, cap="round")),
    "at-risk": _line(Ink(None, AT_RISK, 7, cap="round"), Ink(None, DARK, 3, cap="round")),
    "ring-over": Symbol(lambda canvas, x, y: draw_ring(canvas, (x, y), 6, 2)),
    "ring-at-risk": Symbol(lambda canvas, x, y: draw_ring(canvas, (x, y), 6, 1)),
    "drains": _line(Ink(None, DRAINS, 11, cap="round")),
    "arrows": Symbol(_draw_arrows),
    "station sampled": _mark(6, Ink(MIDDLE, INK)),
    "station": _mark(4.3, Ink(WHITE, SOFT)),
    "far": _line(Ink(None, MIDDLE, 3, (4, 3))),
    "far-node": _mark(4.3, Ink(WHITE, MIDDLE, 1.5), is_round=True),
    "unknown": _line(Ink(None, GREY, 6, cap="round"), Ink(None, WHITE, 4, cap="round")),
    "faded": Symbol(_draw_fading),
}


def _symbol(key: Key, view: View) -> Symbol:
    if "size" in key:
        return _mark(view.largest_radius * key["size"], Ink("#8793a0"), is_round=True)
    return SYMBOLS[key["symbol"]]


class Legend:
    """The colour scale, with the keys beside it or, in a narrow picture, under it."""

    def __init__(self, frames: Frames, view: View, width: float) -> None:
        self._frames, options = frames, frames.options
        self._scale_width = RAMP_WIDTH if "ticks" in frames.legend else SWATCHES_WIDTH
        self._title = shortened(frames.legend["title"], width / 2, TEXT, bold=True)
        beside = max(self._scale_width, width_of(self._title, TEXT, bold=True)) + 30
        left = beside if width - beside > 300 else 0
        self._placed, x, row = [], left, 0
        for key in frames.legend["keys"]:
            if key.get("overlay") not in (None, *options.overlays) or key.get("view") not in (None, options.view):
                continue
            symbol = _symbol(key, view)
            own = symbol.width + 6 + width_of(key["text"], TEXT)
            if x > left and x + own > width:
                x, row = left, row + 1
            self._placed.append((symbol, key["text"], x, row))
            x += own + GAP
        rows = ROW * (row + 1)
        self.height = max(SCALE_HEIGHT, rows) if left else SCALE_HEIGHT + rows
        self._keys_top = (self.height - rows) / 2 if left else SCALE_HEIGHT

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        canvas.write(left, top + 11, self._title, TEXT, bold=True)
        if "ticks" in self._frames.legend:
            self._draw_ramp(canvas, left, top + 18)
        else:
            self._draw_swatches(canvas, left, top + 26)
        for symbol, text, x, row in self._placed:
            middle = top + self._keys_top + ROW * (row + 0.5)
            symbol.draw(canvas, left + x + symbol.width / 2, middle)
            canvas.write(left + x + symbol.width + 6, middle + 4, text, TEXT)

    def _draw_ramp(self, canvas: Canvas, left: float, top: float) -> None:
        colours = self._frames.colours
        for number, colour in enumerate(colours):
            start = RAMP_WIDTH * number / len(colours)  # each runs on under the next, which leaves no seams
            canvas.draw(rectangle(left + start, top, min(RAMP_WIDTH - start, 10), 10), Ink(colour))
        for tick in self._frames.legend["ticks"]:
            x = left + RAMP_WIDTH * tick["place"]
            if tick["colour"]:
                canvas.draw(rectangle(x - 1.5, top - 3, 3, 16), Ink(tick["colour"]))
            canvas.write(x, top + 23, tick["label"], SMALL, bold=bool(tick["colour"]), anchor="middle")

    def _draw_swatches(self, canvas: Canvas, left: float, bottom: float) -> None:
        frames, labels = self._frames, self._frames.legend["swatches"]
        each = SWATCHES_WIDTH / len(labels)
        size = min(SMALL, (each - 3) / max(width_of(label, 1) for label in labels))
        for place, (colour, label, wider) in enumerate(zip(frames.colours, labels, frames.widening, strict=True)):
            canvas.draw(rectangle(left + place * each, bottom - 4 - 2 * wider, each - 3, 4 + 2 * wider), Ink(colour))
            canvas.write(left + (place + 0.5) * each - 1.5, bottom + 12, label, size, anchor="middle")


def draw_scale_bar(canvas: Canvas, view: View, longest: float = LONGEST_BAR) -> None:
    """In the map's bottom right corner, at a round length."""
    most = longest * view.metres_per_pixel
    power = 10 ** np.floor(np.log10(most))
    metres = max(step * power for step in (1, 2, 3, 5) if step * power <= most)
    right, bottom = view.size - 4
    left = right - metres / view.metres_per_pixel
    canvas.draw(
        polyline((left, bottom - 6), (left, bottom), (right, bottom), (right, bottom - 6)), Ink(None, GREY, 1.5)
    )
    label = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    canvas.write(right - 4, bottom - 8, label, TEXT, anchor="end")
