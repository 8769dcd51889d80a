"""Two surfaces that take the same strokes: pixels and SVG. Lengths are CSS pixels, with y downwards."""

import io
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from numpy.typing import ArrayLike
from PIL import Image

from dashboard.exporting.drawing.lettering import outline, printable, width_of
from dashboard.results.palettes import INK, WHITE

ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


class Ink(NamedTuple):
    fill: str | None = None
    stroke: str | None = None
    width: float = 1.0
    dash: tuple[float, ...] = ()
    opacity: float = 1.0
    cap: Literal["butt", "round"] = "butt"
    join: Literal["miter", "round", "bevel"] = "miter"


def polyline(*points: tuple[float, float]) -> Path:
    return Path(points, [Path.MOVETO] + [Path.LINETO] * (len(points) - 1))


def polygon(*points: tuple[float, float]) -> Path:
    return Path([*points, points[0]], closed=True)


def rectangle(left: float, top: float, width: float, height: float) -> Path:
    return polygon((left, top), (left + width, top), (left + width, top + height), (left, top + height))


def stamped(shape: Path, centres: ArrayLike, sizes: ArrayLike = 1.0) -> Path:
    """One path with a copy of the shape at each centre."""
    places = np.reshape(centres, (-1, 1, 2))
    vertices = places + np.reshape(sizes, (-1, 1, 1)) * np.asarray(shape.vertices)
    return Path(vertices.reshape(-1, 2), np.tile(np.asarray(shape.codes), len(places)))


CIRCLE = Path([*np.asarray(Path.arc(0, 360, 4).vertices), (1, 0)], [Path.MOVETO, *[Path.CURVE4] * 12, Path.CLOSEPOLY])
DIAMOND = polygon((1, 0), (0, 1), (-1, 0), (0, -1))


class Canvas(ABC):
    @abstractmethod
    def draw(self, path: Path, ink: Ink) -> None: ...

    @abstractmethod
    def write(
        self, x: float, y: float, text: str, size: float, colour: str = INK, bold: bool = False, anchor: str = "start"
    ) -> None:
        """`y` is the baseline."""

    @abstractmethod
    @contextmanager
    def inside(self, box: Box) -> Iterator[None]:
        """Draw from the box's corner, and nothing beyond its edges."""

    @abstractmethod
    def saved(self) -> bytes: ...


class Raster(Canvas):
    def __init__(self, width: float, height: float, scale: float) -> None:
        self._scale, self._rows = scale, round(height * scale)
        self._renderer = RendererAgg(round(width * scale), self._rows, 72 * scale)
        self._to_pixels = Affine2D().scale(scale, -scale).translate(0, self._rows)
        self._clip: Bbox | None = None
        self.pixels = np.asarray(self._renderer.buffer_rgba())
        self.pixels[:] = 255

    def _paint(self, path: Path, placing: Affine2D, ink: Ink) -> None:
        pen = self._renderer.new_gc()
        pen.set_snap(False)
        pen.set_clip_rectangle(self._clip)
        pen.set_foreground(to_rgba(ink.stroke or WHITE, ink.opacity), isRGBA=True)
        pen.set_linewidth(ink.width if ink.stroke else 0)
        pen.set_capstyle(ink.cap)
        pen.set_joinstyle(ink.join)
        pen.set_dashes(0, ink.dash or None)
        path.should_simplify = False
        self._renderer.draw_path(pen, path, placing, to_rgba(ink.fill, ink.opacity) if ink.fill else None)

    def draw(self, path: Path, ink: Ink) -> None:
        self._paint(path, self._to_pixels, ink)

    def write(
        self, x: float, y: float, text: str, size: float, colour: str = INK, bold: bool = False, anchor: str = "start"
    ) -> None:
        left = x - ANCHORS[anchor] * width_of(text, size, bold)
        placing = Affine2D().scale(size).translate(left, y).get_matrix()
        self._paint(outline(text, bold), Affine2D(self._to_pixels.get_matrix() @ placing), Ink(colour))

    @contextmanager
    def inside(self, box: Box) -> Iterator[None]:
        outer = self._to_pixels
        self._to_pixels = Affine2D(outer.get_matrix() @ Affine2D().translate(box.left, box.top).get_matrix())
        self._clip = Bbox(self._to_pixels.transform([(0, box.height), (box.width, 0)]))
        yield
        self._to_pixels, self._clip = outer, None

    def saved(self) -> bytes:
        file = io.BytesIO()
        Image.fromarray(self.pixels).convert("RGB").save(file, "png", dpi=(96 * self._scale,) * 2)
        return file.getvalue()


class Vector(Canvas):
    """Text stays text, so that it can be searched and edited."""

    def __init__(self, width: float, height: float, title: str) -> None:
        self._parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
            f'viewBox="0 0 {width:g} {height:g}" font-family="Inter, Arial, Helvetica, sans-serif" role="img">',
            f"<title>{escape(printable(title))}</title>",
        ]
        self.draw(rectangle(0, 0, width, height), Ink(WHITE))

    def draw(self, path: Path, ink: Ink) -> None:
        steps, vertices = [], np.asarray(path.vertices).round(2).tolist()
        previous = None
        for (x, y), code in zip(vertices, np.asarray(path.codes).tolist(), strict=True):
            letter = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE4: "C", Path.CLOSEPOLY: "Z"}[code]
            steps.append("Z" if letter == "Z" else f"{' ' if letter == previous != 'M' else letter}{x:g} {y:g}")
            previous = letter
        look = f'fill="{ink.fill or "none"}"'
        if ink.stroke:
            look += f' stroke="{ink.stroke}" stroke-width="{ink.width:.3g}"'
            look += f' stroke-linecap="{ink.cap}" stroke-linejoin="{ink.join}"'
        if ink.dash:
            look += f' stroke-dasharray="{" ".join(f"{length:.3g}" for length in ink.dash)}"'
        if ink.opacity < 1:
            look += f' opacity="{ink.opacity:.3g}"'
        self._parts.append(f'<path {look} d="{"".join(steps)}"/>')

    def write(
        self, x: float, y: float, text: str, size: float, colour: str = INK, bold: bool = False, anchor: str = "start"
    ) -> None:
        look = f'font-size="{size:g}" font-weight="{700 if bold else 400}" fill="{colour}" text-anchor="{anchor}"'
        self._parts.append(f'<text x="{x:.1f}" y="{y:.1f}" {look}>{escape(printable(text))}</text>')

    @contextmanager
    def inside(self, box: Box) -> Iterator[None]:
        self._parts.append('<svg x="{:g}" y="{:g}" width="{:g}" height="{:g}">'.format(*box))
        yield
        self._parts.append("</svg>")

    def saved(self) -> bytes:
        return "\n".join([*self._parts, "</svg>\n"]).encode()
