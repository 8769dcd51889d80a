"""Text as outlines, with its width. Nothing here reads `$` or `<` as markup."""

from functools import cache, lru_cache

import numpy as np
from matplotlib import font_manager
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

SCREEN_FONTS = ("Inter", "Segoe UI", "Roboto")
BUNDLED_FONT = "DejaVu Sans"


@cache
def font_families() -> list[str]:
    """The screen's font where this computer has it, and then the one that comes with Matplotlib."""
    installed = set(font_manager.get_font_names())
    return [*[name for name in SCREEN_FONTS if name in installed][:1], BUNDLED_FONT]


@cache
def _font(bold: bool) -> font_manager.FontProperties:
    return font_manager.FontProperties(family=font_families(), weight="bold" if bold else "normal")


@cache
def _drawable() -> frozenset[int]:
    files = (font_manager.findfont(font_manager.FontProperties(family=[name])) for name in font_families())
    return frozenset(code for file in files for code in font_manager.get_font(file).get_charmap())


def printable(text: str) -> str:
    """On one line, without the control characters that XML forbids."""
    return "".join(letter if letter.isprintable() else "�" for letter in " ".join(text.split()))


def drawable(text: str) -> str:
    return "".join(letter if ord(letter) in _drawable() else "�" for letter in printable(text))


@lru_cache(maxsize=256)
def outline(text: str, bold: bool) -> Path:
    """At size 1, from the start of the baseline, with y downwards."""
    vertices, codes = text_to_path.get_text_path(_font(bold), drawable(text), ismath=False)
    return Path(np.reshape(vertices, (-1, 2)) * [1, -1] / text_to_path.FONT_SCALE, codes or None)


@lru_cache(maxsize=1024)
def _unit_width(text: str, bold: bool) -> float:
    width, _, _ = text_to_path.get_text_width_height_descent(drawable(text), _font(bold), ismath=False)
    return width / _font(bold).get_size_in_points()


def width_of(text: str, size: float, bold: bool = False) -> float:
    return size * _unit_width(text, bold)


def shortened(text: str, room: float, size: float, bold: bool = False) -> str:
    """With an ellipsis in place of what does not fit."""
    text = text[: int(4 * room / size)]
    while len(text) > 1 and width_of(text, size, bold) > room:
        text = text[: min(len(text) - 2, int(len(text) * room / width_of(text, size, bold)))] + "…"
    return text


def wrapped(text: str, room: float, size: float, bold: bool = False) -> list[str]:
    if width_of(text, size, bold) <= room:
        return [text]
    lines, used, space = [""], 0.0, 0.4 * size
    for word in text.split():
        if lines[-1] and used + width_of(word, size, bold) > room:
            lines.append("")
            used = 0.0
        lines[-1] += f"{word} "
        used += width_of(word, size, bold) + space
    return [line.rstrip() for line in lines]
