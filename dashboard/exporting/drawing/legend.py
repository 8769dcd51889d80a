"""The strip under the map, as assets/legend.css shows it, and the scale bar."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dashboard.exporting.drawing.canvas import CIRCLE, DIAMOND, Canvas, Ink, polygon, polyline, rectangle, stamped
from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.drawing.lettering import shortened, width_of
from dashboard.exporting.drawing.scales import (
    AT_RISK,
    BINS,
    DRAINS,
    GREY,
    INK,
    OVER,
    RAMPS,
    SOFT,
    UNKNOWN,
    WHITE,
    Categories,
    Ramp,
)
from dashboard.exporting.drawing.view import View
from dashboard.wording import figures

TEXT, SMALL = 11.5, 10.5
RAMP_WIDTH, SWATCHES_WIDTH, SCALE_HEIGHT = 290, 350, 44
SYMBOL, ROW, GAP = 20, 18, 16
_, _, MIDDLE, DARK, DARKER, _ = RAMPS["mean"]
LONGEST_BAR = 100


class Key(NamedTuple):
    """`draw` takes the middle of the symbol."""

    text: str
    draw: Callable[[Canvas, float, float], None]
    width: float = SYMBOL


def _line_key(text: str, *inks: Ink) -> Key:
    def draw(canvas: Canvas, x: float, y: float) -> None:
        half = (SYMBOL - inks[0].width * (inks[0].cap == "round")) / 2
        for ink in inks:
            canvas.draw(polyline((x - half, y), (x + half, y)), ink)

    return Key(text, draw)


def _mark_key(text: str, radius: float, ink: Ink, is_round: bool = False) -> Key:
    shape = CIRCLE if is_round else DIAMOND
    return Key(text, lambda canvas, x, y: canvas.draw(stamped(shape, (x, y), radius), ink), max(SYMBOL, 2 * radius))


def _draw_fading(canvas: Canvas, x: float, y: float) -> None:
    for part, opacity in enumerate((1, 0.65, 0.4, 0.2)):
        canvas.draw(rectangle(x + SYMBOL * (part - 2) / 4, y - 1.5, SYMBOL / 4, 3), Ink(MIDDLE, opacity=opacity))


def _draw_arrows(canvas: Canvas, x: float, y: float) -> None:
    canvas.draw(stamped(polygon((0, -4), (-4.5, 4), (4.5, 4)), [(x - 5, y), (x + 5, y)], [1, -1]), Ink(INK))


def keys_of(frames: Frames, view: View) -> list[Key]:
    overlays, is_nodes, keys = frames.options.overlays, frames.options.view == "nodes", []
    outlines = zip(("over40", "over50"), frames.casing_labels, ((AT_RISK, 7, DARK), (OVER, 9, DARKER)), strict=False)
    for overlay, label, (colour, width, core) in reversed(list(outlines)):
        if overlay in overlays:
            keys.append(_line_key(label, Ink(None, colour, width, cap="round"), Ink(None, core, 3, cap="round")))
    if frames.drains is not None and "drains" in overlays:
        keys.append(_line_key("Drains to a failing reach", Ink(None, DRAINS, 11, cap="round")))
    if frames.arrows is not None:
        keys.append(Key("Clear rise or fall", _draw_arrows))
    if "stations" in overlays:
        filled, hollow = frames.station_labels
        keys += [_mark_key(filled, 6, Ink(MIDDLE, INK)), _mark_key(hollow, 4.3, Ink(WHITE, SOFT))]
    if is_nodes:
        keys.append(_mark_key("Far from data", 4.3, Ink(WHITE, MIDDLE, 1.5), is_round=True))
    else:
        keys.append(_line_key("Far from data", Ink(None, MIDDLE, 3, (4, 3))))
    if frames.totals.unknown.any():
        keys.append(_line_key("No estimate", Ink(None, UNKNOWN, 3)))
    if "fade" in overlays:
        keys.append(Key("Less certain", _draw_fading))
    if is_nodes:
        value = max(frames.unit.limits, default=frames.river.colour_scale["top"])
        radius = view.largest_radius * float(frames.node_sizes(np.array(value)))
        keys.append(_mark_key(f"Radius at {figures(value / frames.unit.size)}", radius, Ink("#8793a0"), is_round=True))
    return keys


def _round_numbers(ramp: Ramp) -> list[float]:
    """The roundest first: even steps on a straight scale, and ones, fives and twos on a bent one."""
    span = ramp.top - ramp.bottom
    decade = 10 ** np.floor(np.log10(span))
    step = decade * next(part for part in (0.2, 0.5, 1, 2) if span / (part * decade) <= 5.5)
    even = [(np.floor(ramp.bottom / step + 1e-9) + count) * step for count in range(1, 6)]
    bent = [digit * part * decade for digit in (1, 5, 2) for part in (1, 0.1, 0.01)]
    return [ramp.bottom, *(even if ramp.bend > 0.75 or ramp.bottom else bent)]


def ticks_of(frames: Frames, ramp: Ramp) -> list[tuple[float, str, str | None]]:
    """Each tick's value and label, and its colour if it is a limit."""
    show, unit = frames.options.show, frames.unit
    if show in ("chance", "fails"):
        return [(value, f"{value}%", None) for value in (0, 10, 25, 50, 75, 100)]
    limits = zip(unit.limits if show == "mean" else (), (AT_RISK, OVER), strict=False)
    ticks: list[tuple[float, str, str | None]] = [
        (limit, figures(limit / unit.size), colour) for limit, colour in limits
    ]
    numbers = (0, 100, 10, 20, 5, 30, 1, 2) if unit.limits else _round_numbers(ramp)
    rounds = [(number * unit.size, figures(number, 6)) for number in numbers]
    for value, label in [(ramp.top, f"{figures(ramp.top / unit.size, 3 if unit.limits else 6)}+"), *rounds]:
        if value <= ramp.top and all(abs(ramp.place(tick[0]) - ramp.place(value)) > 0.11 for tick in ticks):
            ticks.append((value, label, None))
    return ticks


class Legend:
    """The colour scale, with the keys beside it or, in a narrow picture, under it."""

    def __init__(self, frames: Frames, view: View, width: float) -> None:
        self._frames = frames
        self._scale_width = RAMP_WIDTH if isinstance(frames.scale, Ramp) else SWATCHES_WIDTH
        self._title = shortened(frames.legend_title, width / 2, TEXT, bold=True)
        beside = max(self._scale_width, width_of(self._title, TEXT, bold=True)) + 30
        left = beside if width - beside > 300 else 0
        self._placed, x, row = [], left, 0
        for key in keys_of(frames, view):
            own = key.width + 6 + width_of(key.text, TEXT)
            if x > left and x + own > width:
                x, row = left, row + 1
            self._placed.append((key, x, row))
            x += own + GAP
        rows = ROW * (row + 1)
        self.height = max(SCALE_HEIGHT, rows) if left else SCALE_HEIGHT + rows
        self._keys_top = (self.height - rows) / 2 if left else SCALE_HEIGHT

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        scale = self._frames.scale
        canvas.write(left, top + 11, self._title, TEXT, bold=True)
        if isinstance(scale, Ramp):
            self._draw_ramp(canvas, scale, left, top + 18)
        else:
            self._draw_swatches(canvas, scale, left, top + 26)
        for key, x, row in self._placed:
            middle = top + self._keys_top + ROW * (row + 0.5)
            key.draw(canvas, left + x + key.width / 2, middle)
            canvas.write(left + x + key.width + 6, middle + 4, key.text, TEXT)

    def _draw_ramp(self, canvas: Canvas, ramp: Ramp, left: float, top: float) -> None:
        for number, colour in enumerate(ramp.colours):
            start = RAMP_WIDTH * number / BINS  # each runs on under the next, which leaves no seams
            canvas.draw(rectangle(left + start, top, min(RAMP_WIDTH - start, 10), 10), Ink(colour))
        for value, label, limit in ticks_of(self._frames, ramp):
            x = left + RAMP_WIDTH * float(ramp.place(value))
            if limit:
                canvas.draw(rectangle(x - 1.5, top - 3, 3, 16), Ink(limit))
            canvas.write(x, top + 23, label, SMALL, bold=bool(limit), anchor="middle")

    def _draw_swatches(self, canvas: Canvas, scale: Categories, left: float, bottom: float) -> None:
        each = SWATCHES_WIDTH / len(scale.labels)
        size = min(SMALL, (each - 3) / max(width_of(label, 1) for label in scale.labels))
        for place, (colour, label, wider) in enumerate(zip(scale.colours, scale.labels, scale.widening, strict=True)):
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
