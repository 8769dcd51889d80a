"""One map, stroke for stroke as assets/drawing/painter.js paints it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path
from numpy.typing import ArrayLike

from dashboard.exporting.drawing.canvas import CIRCLE, DIAMOND, Canvas, Ink, polygon, rectangle, stamped
from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.drawing.view import View
from dashboard.results.palettes import AT_RISK, BARE, BINS, DRAINS, GREY, INK, OVER, WHITE, nearest
from modelling.core.arrays import Bools, Floats, Ints

OPACITIES = (1, 0.65, 0.4, 0.2)
FADE_AT = (0.15, 0.3, 0.5)  # the margin as a part of the estimate
STATION_RADIUS, ARROW_GAP = 5, 26
LARGE_MAP = 650  # pixels, beyond which stations grow
MANY_STATIONS, CROWD_OF_STATIONS = 300, 900
RING_RADIUS, SMALLEST_RING = 2.1, 5  # in stations' radii, and in pixels
RINGS = {1: (AT_RISK, 1.6), 2: (OVER, 2.6)}  # colour and width
RING_EDGE = 1.2
SQUARE = rectangle(-0.89, -0.89, 1.78, 1.78)  # a circle's area, and far cheaper
ARROW = polygon((0, -5), (-4.5, 3), (4.5, 3))


class Looks(NamedTuple):
    """For each reach. `colour` is `BINS` where it has no estimate."""

    colour: Ints
    fade: Ints
    casing: Ints
    far: Bools


def looks_of(frames: Frames, time: float) -> Looks:
    step, overlays = int(nearest(time)), frames.options.overlays
    level = frames.casing[:, step]
    casing = np.where(("over50" in overlays) & (level == 2), 2, ("over40" in overlays) & (level > 0))
    doubt = sum(frames.margin[:, step] > part * frames.mean[:, step] for part in FADE_AT)
    colour = frames.bins(time).astype(np.intp)
    return Looks(colour, np.asarray(doubt) * ("fade" in overlays), casing, frames.far[:, step])


def paint(canvas: Canvas, view: View, frames: Frames, time: float, station_size: float = 1.0) -> None:
    step, options = int(nearest(time)), frames.options
    if frames.drains is not None and "drains" in options.overlays:
        _stroke(canvas, view, np.flatnonzero(frames.drains[view.line_reach, step]), DRAINS, 7 * view.widths[0] + 4)
    if options.view == "nodes":
        _paint_nodes(canvas, view, frames, time)
    else:
        _paint_lines(canvas, view, frames, looks_of(frames, time))
    if frames.arrows is not None:
        _paint_arrows(canvas, view, frames.arrows[:, step])
    if "stations" in options.overlays:
        _paint_stations(canvas, view, frames, step, station_size)


def _groups(keys: Ints) -> Iterator[Ints]:
    """The positions that share each key, lowest key first. Negative keys are left out."""
    order = np.argsort(keys, kind="stable")
    order = order[keys[order] >= 0]
    yield from filter(len, np.split(order, np.flatnonzero(np.diff(keys[order])) + 1))


def _stroke(
    canvas: Canvas, view: View, lines: Ints, colour: str, width: float, dashed: bool = False, opacity: float = 1
) -> None:
    if len(lines):
        dash = (2 + width, 2 + width / 2) if dashed else ()
        ink = Ink(None, colour, width, dash, opacity, "butt", "bevel")
        if width > 2:
            ink = ink._replace(cap="butt" if dashed else "round", join="round")
        canvas.draw(view.trace(lines), ink)


def _paint_lines(canvas: Canvas, view: View, frames: Frames, looks: Looks) -> None:
    colour, fade, casing, far = (values[view.line_reach] for values in looks)
    width_class, thinnest = view.width_class[view.line_reach], view.widths[0]
    widening = np.zeros(BINS + 1)
    widening[: len(frames.widening)] = frames.widening
    width, rim = view.widths[width_class] + widening[colour] * thinnest / 2, min(thinnest, 1.8)
    for lines in _groups(np.where(casing, (casing * 8 + width_class) * 64 + colour * widening.any(), -1)):
        outline, extra = (OVER, 3.6) if casing[lines[0]] == 2 else (AT_RISK, 2.2)
        _stroke(canvas, view, lines, outline, width[lines[0]] + extra * rim)
    _paint_unknown(canvas, view, colour == BINS)
    for lines in _groups(np.where(colour < BINS, ((width_class * 64 + colour) * 4 + fade) * 2 + far, -1)):
        line = lines[0]
        _stroke(canvas, view, lines, frames.colours[colour[line]], width[line], far[line], OPACITIES[fade[line]])


def _paint_unknown(canvas: Canvas, view: View, is_unknown: Bools) -> None:
    """Lines with no estimate are hollow, since any colour, even a grey, would be read as a value."""
    width_class = view.width_class[view.line_reach]
    for colour, extra in ((GREY, 2.2), (WHITE, 0.6)):
        for lines in _groups(np.where(is_unknown, width_class.astype(np.intp), -1)):
            _stroke(canvas, view, lines, colour, view.widths[width_class[lines[0]]] + extra)


def _discs(centres: Floats, radii: Floats) -> Path:
    small = radii < 1.2
    return Path.make_compound_path(
        *(stamped(shape, centres[which], radii[which]) for shape, which in ((SQUARE, small), (CIRCLE, ~small)))
    )


def _paint_nodes(canvas: Canvas, view: View, frames: Frames, time: float) -> None:
    _stroke(canvas, view, np.arange(len(view.line_reach)), BARE, 1)
    colour, fade, casing, far = looks_of(frames, time)
    _paint_unknown(canvas, view, colour[view.line_reach] == BINS)
    radii = view.largest_radius * frames.between(frames.mean, time) / frames.river.facts.colour_scale["top"]
    shown, centres = (colour < BINS) & view.sees(view.midpoints), view.midpoints
    for reaches in _groups(np.where(shown & (casing > 0), casing, -1)):
        outline, extra = (OVER, 1.8) if casing[reaches[0]] == 2 else (AT_RISK, 1.1)
        canvas.draw(_discs(centres[reaches], radii[reaches] + extra * min(view.widths[0], 1.8)), Ink(outline))
    for reaches in _groups(np.where(shown, (colour * 4 + fade) * 2 + far, -1)):
        own = frames.colours[colour[reaches[0]]]
        ink, sizes = Ink(own, WHITE if view.largest_radius > 6 else None, 0.6), radii[reaches]
        if far[reaches[0]]:
            ink = Ink(WHITE, own, min(view.largest_radius / 8, 1.5))
            sizes = np.maximum(sizes - ink.width / 2, 0.05)  # a ring lies inside its radius
        canvas.draw(_discs(centres[reaches], sizes), ink._replace(opacity=OPACITIES[fade[reaches[0]]]))


def _paint_arrows(canvas: Canvas, view: View, signs: Ints) -> None:
    """At most one to a patch of the picture, so that a large river is not buried."""
    marked = np.flatnonzero((signs != 0) & view.sees(view.midpoints))
    if len(marked):
        marked = marked[np.unique(nearest(view.midpoints[marked] / ARROW_GAP), axis=0, return_index=True)[1]]
        arrows = stamped(ARROW, view.midpoints[marked], signs[marked])
        canvas.draw(arrows, Ink(None, WHITE, 2))
        canvas.draw(arrows, Ink(INK))


def draw_ring(canvas: Canvas, centre: ArrayLike, radius: float, level: int, size: float = 1.0) -> None:
    """Its dark edges tell it from the outline of a reach or a node."""
    ring, (colour, width) = stamped(CIRCLE, centre, radius), RINGS[level]
    canvas.draw(ring, Ink(None, INK, (width + RING_EDGE) * size))
    canvas.draw(ring, Ink(None, colour, width * size))


def _paint_stations(canvas: Canvas, view: View, frames: Frames, step: int, size: float) -> None:
    in_view = np.flatnonzero(view.sees(view.stations))
    is_crowd = len(in_view) > CROWD_OF_STATIONS
    shrinking = 2.8 if is_crowd else 1.6 if len(in_view) > MANY_STATIONS else 1
    radius = size * STATION_RADIUS * max(view.size.min() / LARGE_MAP, 1) / shrinking
    is_filled, colour = frames.station_is_filled[:, step], frames.station_bins[:, step]
    rings = frames.rings[in_view, step]
    for station in in_view[np.argsort(rings, kind="stable")]:
        if level := frames.rings[station, step]:
            draw_ring(canvas, view.stations[station], max(RING_RADIUS * radius, SMALLEST_RING), level, size)
        diamond = stamped(DIAMOND, view.stations[station], radius * (1.2 if is_filled[station] else 0.8))
        own = frames.colours[colour[station]] if colour[station] < BINS else INK
        if not is_crowd:
            canvas.draw(diamond, Ink(None, WHITE, 3 * size))
        filled, hollow = Ink(own, None if is_crowd else INK, size), Ink(WHITE, GREY, size / (1 + is_crowd))
        canvas.draw(diamond, filled if is_filled[station] else hollow)
