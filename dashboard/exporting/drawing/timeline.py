"""The time slider and the date, as assets/drawing/timeline.js shows them."""

import numpy as np
from matplotlib.path import Path

from dashboard.exporting.drawing.canvas import CIRCLE, Box, Canvas, Ink, polygon, rectangle, stamped
from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.drawing.lettering import width_of
from dashboard.results.palettes import BLUE, RULE, SOFT, TRACK, WHITE, nearest
from dashboard.wording import capitalised

HEIGHT, BARS, DATE, SMALL = 68, 24, 26, 11
MARKS = 8  # the height of their row, above the bars
MARK = polygon((-3.5, -3), (3.5, -3), (0, 3))
LABEL_ROOM, WIDEST_BAR = 44, 18


class Timeline:
    def __init__(self, frames: Frames, box: Box) -> None:
        self._frames, self._box, self._track = frames, box, box.top + MARKS + BARS + 8
        longest = max(width_of(label, DATE, bold=True) for label in sorted(frames.labels, key=len)[-3:])
        self._left = box.left + WIDEST_BAR / 2
        self._length = box.width - max(longest, width_of(frames.timeline["marks"]["key"], SMALL) + 14) - 56

    def _x(self, time: float) -> float:
        return self._left + self._length * time / max(len(self._frames.labels) - 1, 1)

    def draw_track(self, canvas: Canvas) -> None:
        canvas.draw(rectangle(self._box.left, self._box.top, self._box.width, 1), Ink(RULE))
        width = min(self._length / max(len(self._frames.labels) - 1, 1), WIDEST_BAR)
        for layer in self._frames.timeline["bars"]:
            heights = layer["heights"]
            bars = [
                rectangle(self._x(step) - width / 2, self._track - 2, width, -BARS * heights[step])
                for step in np.flatnonzero(heights).tolist()
            ]
            if bars:
                canvas.draw(Path.make_compound_path(*bars), Ink(layer["colour"]))
        canvas.draw(rectangle(self._left, self._track - 2, self._length, 4), Ink(TRACK))
        for step, label in self._ticks():
            canvas.write(self._x(step), self._track + 21, label, SMALL, SOFT, anchor="middle")
        self._draw_marks(canvas)

    def _draw_marks(self, canvas: Canvas) -> None:
        marks, right = self._frames.timeline["marks"], self._box.left + self._box.width
        if marks["steps"]:
            y = self._box.top + MARKS
            places = [(x, y) for x in (*map(self._x, marks["steps"]), right - width_of(marks["key"], SMALL) - 9)]
            canvas.draw(stamped(MARK, places, 1), Ink(marks["colour"]))
            canvas.write(right, y + 4, marks["key"], SMALL, SOFT, anchor="end")

    def _ticks(self) -> list[tuple[int, str]]:
        if self._frames.is_season:
            return [(step, label[:3]) for step, label in enumerate(self._frames.labels)]
        starts = self._frames.starts
        firsts = [step for step, start in enumerate(starts) if self._frames.noun != "month" or start % 1 == 0]
        every = next((gap for gap in (1, 2, 5, 10, 20) if len(firsts) / gap * LABEL_ROOM < self._length), 50)
        return [(step, f"{int(starts[step])}") for step in firsts if int(starts[step]) % every == 0]

    def draw_time(self, canvas: Canvas, time: float) -> None:
        for radius, colour in ((9, BLUE), (8, WHITE), (6, BLUE)):
            canvas.draw(stamped(CIRCLE, (self._x(time), self._track), radius), Ink(colour))
        date = capitalised(self._frames.labels[nearest(time)])
        canvas.write(self._box.left + self._box.width, self._track + 7, date, DATE, bold=True, anchor="end")
