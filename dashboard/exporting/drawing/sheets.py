"""Whole pictures: one map with its words, a panel of dates, and the frames of a film."""

from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from dashboard.exporting.drawing import timeline
from dashboard.exporting.drawing.canvas import Box, Canvas, Ink, Raster, Vector, polyline, rectangle
from dashboard.exporting.drawing.frames import Assessed, Frames
from dashboard.exporting.drawing.legend import Legend, draw_scale_bar
from dashboard.exporting.drawing.lettering import shortened, width_of, wrapped
from dashboard.exporting.drawing.painter import paint
from dashboard.exporting.drawing.view import View
from dashboard.results.palettes import BLUE, RULE, SOFT, nearest
from dashboard.wording import capitalised, figures, km, km_range, limit_labels
from modelling.core.errors import counted

SCREEN = (1280, 720)  # larger pictures have this layout, with finer pixels
EDGE, TITLE, FINDING, NOTE = 20, 17, 15, 12
BADGE, BADGE_TEXT, WARNING = "#fff1c9", "#6b4a00", "#8a5a00"
MOST_WARNINGS, MOST_NOTE_LINES = 2, 3
CAPTION = 58

Size = tuple[int, int]


def magnification(size: Size) -> float:
    return max(1.0, min(size[0] / SCREEN[0], size[1] / SCREEN[1]))


class Heading:
    """The data's name, room for the finding, how the map was made, its skill, and the fit's warnings."""

    def __init__(self, name: str, frames: Frames, width: float, findings: Sequence[str] = ()) -> None:
        self._name, self._simulated, self._room = name, frames.river.simulated, width - 2 * EDGE
        # Each part keeps its own room, so that the estimate stays in its place throughout a film.
        parts = [[text.split("\n")[part] for text in findings] for part in (0, 1)]
        self._part_lines = [
            max((len(self._wrapped(text, part)) for text in sorted(texts, key=len)[-5:]), default=0)
            for part, texts in enumerate(parts)
        ]
        self._finding_lines = sum(self._part_lines)
        warnings = frames.warnings[:MOST_WARNINGS]
        if len(frames.warnings) > MOST_WARNINGS:
            warnings[-1] = f"(And {len(frames.warnings) - MOST_WARNINGS} more: see the report.) {warnings[-1]}"
        self._notes = [(line, SOFT) for line in wrapped(frames.line, self._room, NOTE)[:MOST_NOTE_LINES]]
        if frames.skill:
            colour = WARNING if frames.is_skill_doubtful else SOFT
            self._notes += [(line, colour) for line in wrapped(frames.skill, self._room, NOTE)]
        self._notes += [(shortened(f"Warning: {text}", self._room, NOTE), WARNING) for text in warnings]
        self.height = 42 + 20 * self._finding_lines + 16 * len(self._notes)

    def draw(self, canvas: Canvas) -> None:
        name = shortened(self._name, self._room - 200, TITLE, bold=True)
        canvas.write(EDGE, 28, name, TITLE, bold=True)
        if self._simulated:
            left, width = EDGE + width_of(name, TITLE, bold=True) + 22, width_of("simulated", NOTE)
            canvas.draw(polyline((left, 22), (left + width, 22)), Ink(None, BADGE, 20, cap="round"))
            canvas.write(left + width / 2, 26, "simulated", NOTE, BADGE_TEXT, anchor="middle")
        canvas.write(EDGE + self._room, 28, "Reachwise", 13, BLUE, bold=True, anchor="end")
        for number, (line, colour) in enumerate(self._notes):
            canvas.write(EDGE, 50 + 20 * self._finding_lines + 16 * number, line, NOTE, colour)

    def draw_finding(self, canvas: Canvas, text: str) -> None:
        for part, words in enumerate(text.split("\n")):
            for number, line in enumerate(self._wrapped(words, part), part * self._part_lines[0]):
                canvas.write(EDGE, 52 + 20 * number, line, FINDING, bold=not part)

    def _wrapped(self, text: str, part: int) -> list[str]:
        """The first part, which is what was measured, is bold."""
        return wrapped(text, self._room, FINDING, bold=not part)


class MapSheet:
    """The Map page without its controls. It leaves room for the finding of any of `steps`."""

    def __init__(self, name: str, frames: Frames, size: Size, steps: Sequence[int]) -> None:
        self._name, self._frames, self._scale = name, frames, magnification(size)
        self._size = width, height = size[0] / self._scale, size[1] / self._scale
        self._heading = Heading(name, frames, width, [frames.findings[step] for step in steps])
        room, foot = width - 2 * EDGE, height - timeline.HEIGHT - 4
        self._timeline = timeline.Timeline(frames, Box(EDGE, foot, room, timeline.HEIGHT))

        def view(legend_height: float) -> View:
            return View(frames.river, room, foot - self._heading.height - legend_height - 10, frames.options.bounds)

        self._view = view(Legend(frames, view(0), room).height)  # a node's key takes its size from the view
        self._legend = Legend(frames, self._view, room)
        self._box = Box(EDGE, self._heading.height, *self._view.size)

    def _draw_fixed(self, canvas: Canvas) -> None:
        self._heading.draw(canvas)
        self._legend.draw(canvas, EDGE, self._box.top + self._box.height + 4)
        self._timeline.draw_track(canvas)

    def _draw_moment(self, canvas: Canvas, time: float) -> None:
        self._heading.draw_finding(canvas, self._frames.findings[nearest(time)])
        with canvas.inside(self._box):
            paint(canvas, self._view, self._frames, time)
            draw_scale_bar(canvas, self._view)
        self._timeline.draw_time(canvas, time)

    def picture(self, step: int, kind: str) -> bytes:
        canvas = _canvas(kind, *self._size, self._scale, f"{self._name}. {self._frames.findings[step]}")
        self._draw_fixed(canvas)
        self._draw_moment(canvas, step)
        return canvas.saved()

    def film(self, times: Sequence[float]) -> Iterator[np.ndarray]:
        """Rows × columns × RGBA. Each frame is drawn over the one before."""
        canvas = Raster(*self._size, self._scale)
        self._draw_fixed(canvas)
        background = canvas.pixels.copy()
        for time in times:
            canvas.pixels[:] = background
            self._draw_moment(canvas, time)
            yield canvas.pixels


def _canvas(kind: str, width: float, height: float, scale: float, title: str) -> Canvas:
    return Vector(width, height, title) if kind == "svg" else Raster(width, height, scale)


def _measured_caption(frames: Frames, step: int) -> str:
    sampled, ringed = (int(np.sum(kind[:, step])) for kind in (frames.station_is_filled, frames.rings == 2))
    stations, is_by_rule = counted(sampled, "station"), isinstance(frames, Assessed)
    if not sampled:
        return "No station can be judged" if is_by_rule else "No station was sampled"
    if is_by_rule:
        return f"Measured: {ringed:,} of {stations} failed"
    limits, beyond = limit_labels(frames.unit), frames.unit.beyond
    return f"Measured: {ringed:,} of {stations} {beyond} {limits[-1]}" if limits else f"Measured at {stations}"


def _estimate_caption(frames: Frames, step: int) -> str:
    if frames.is_blank[step]:
        return "No estimate"
    totals = frames.totals
    gap = f"; none for {km(totals.unknown[step])}" if totals.unknown[step] else ""
    if frames.ranges and (found := frames.ranges[step]):
        return f"Estimated median: {figures(found[1])} {frames.unit.label}{gap}"
    what = "fails" if isinstance(frames, Assessed) else "over"
    return f"Estimate: {km(totals.expected[step])} {what} ({km_range(totals.least[step], totals.most[step])}){gap}"


def panel(
    name: str | None, frames: Frames, steps: Sequence[int], width: float, scale: float, kind: str = "png"
) -> bytes:
    """A map for each step, on one colour scale. With no name there is no heading, for a page that has its own."""
    room, river, bounds = width - 2 * EDGE, frames.river, frames.options.bounds
    columns = 3 if len(steps) == 3 else ceil(np.sqrt(len(steps)))
    if name is None:
        columns = min(columns, 2)  # the page is upright
    across, up = np.ptp(np.reshape(bounds, (2, 2)), axis=0) if bounds else river.extent
    cell = room / columns
    tallest = 0.62 if columns == 1 or name is None else 1.2
    view = View(river, cell - 8, cell * float(np.clip(up / max(across, 1), 0.4, tallest)), bounds)
    heading, legend = None if name is None else Heading(name, frames, width), Legend(frames, view, room)
    top, row_height = heading.height + 4 if heading else 0, CAPTION + view.size[1] + 8
    foot = top + ceil(len(steps) / columns) * row_height
    dates = ", ".join(frames.labels[step] for step in steps)
    canvas = _canvas(kind, width, ceil(foot + legend.height + 12), scale, f"{name}: {dates}")
    if heading:
        heading.draw(canvas)
    for place, step in enumerate(steps):
        left, y = EDGE + place % columns * cell, top + place // columns * row_height
        canvas.draw(rectangle(left, y, cell - 8, 1), Ink(RULE))
        date = capitalised(frames.labels[step]) + " (simulated)" * (river.simulated and not heading)
        canvas.write(left, y + 19, date, FINDING, bold=True)
        canvas.write(left, y + 35, shortened(_measured_caption(frames, step), cell - 12, NOTE), NOTE)
        canvas.write(left, y + 51, shortened(_estimate_caption(frames, step), cell - 12, NOTE), NOTE, SOFT)
        with canvas.inside(Box(left, y + CAPTION, *view.size)):
            paint(canvas, view, frames, step, station_size=float(np.clip(cell / 650, 0.55, 1)))
            if place == len(steps) - 1:
                draw_scale_bar(canvas, view, min(100, cell / 5))
    legend.draw(canvas, EDGE, foot + 2)
    return canvas.saved()
