"""The time slider and the date, as assets/drawing/timeline.js shows them."""

import numpy as np
from matplotlib.path import Path

from dashboard.exporting.drawing.canvas import CIRCLE, Box, Canvas, Ink, rectangle, stamped
from dashboard.exporting.drawing.frames import Frames
from dashboard.exporting.drawing.lettering import width_of
from dashboard.results.palettes import BLUE, RULE, SOFT, TRACK, WHITE, nearest
from dashboard.wording import capitalised

HEIGHT, BARS, DATE = 62, 26, 26
LABEL_ROOM, WIDEST_BAR = 44, 18


class Timeline:
    def __init__(self, frames: Frames, box: Box) -> None:
        self._frames, self._box, self._track = frames, box, box.top + BARS + 8
        longest = max(width_of(label, DATE, bold=True) for label in sorted(frames.labels, key=len)[-3:])
        self._left = box.left + WIDEST_BAR / 2
        self._length = box.width - longest - 56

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
        for step, label in self._marks():
            canvas.write(self._x(step), self._track + 21, label, 11, SOFT, anchor="middle")

    def _marks(self) -> list[tuple[int, str]]:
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
