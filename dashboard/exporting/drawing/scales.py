"""The colours of assets/20-scales.js and assets/75-assessed.js."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from modelling.core.arrays import Floats, Ints

BINS = 48
RAMPS = {
    "mean": ("#a5dcdf", "#5cb3d3", "#3a7fc4", "#4e4aa8", "#61207c", "#2e0a33"),
    "chance": ("#c3ccd4", "#e9b65a", "#e0702f", "#b8262f", "#560a24"),
    "margin": ("#b9dcae", "#6dba8c", "#2f8c83", "#255a74", "#222a4d"),
}
CHANGE_COLOURS = ("#14508f", "#6aa9d8", "#aab3bc", "#f0a04b", "#a3290f")
AT_RISK, OVER, UNKNOWN, DRAINS, MEDIAN = "#ffc93c", "#f0452b", "#cfd4da", "#f3dccf", "#a9c9e6"
INK, SOFT, GREY, TRACK, RULE, BLUE, WHITE = "#1c2733", "#55616e", "#6b7785", "#b7c1cb", "#dde2e8", "#1d5f9b", "#ffffff"


def nearest(values: ArrayLike) -> Ints:
    """JavaScript's rounding, which takes a half upwards."""
    return np.floor(np.add(values, 0.5)).astype(np.intp)


def blend(name: str) -> list[str]:
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMPS[name]])
    place = (np.arange(BINS) + 0.5) / BINS * (len(stops) - 1)
    low, high = stops[np.floor(place).astype(int)], stops[np.ceil(place).astype(int)]
    return [f"#{bytes(row).hex()}" for row in nearest(low + (place % 1)[:, None] * (high - low)).tolist()]


@dataclass(frozen=True)
class Ramp:
    colours: Sequence[str]
    top: float
    bend: float
    bottom: float = 0.0
    widening = (0.0,) * BINS

    def place(self, values: ArrayLike) -> Floats:
        return np.clip(np.subtract(values, self.bottom) / (self.top - self.bottom), 0, 1) ** self.bend

    def bin(self, values: Floats) -> Ints:
        return np.minimum(self.place(values) * BINS, BINS - 1).astype(np.intp)


@dataclass(frozen=True)
class Categories:
    """Lines widen with class, so that colour is not needed."""

    colours: Sequence[str]
    labels: Sequence[str]
    widening: Sequence[float]
    bin: Callable[[Floats], Ints]


Scale = Ramp | Categories


def bins_of(scale: Scale, values: Floats) -> Ints:
    """`BINS` where there is no value."""
    return np.where(np.isnan(values), BINS, scale.bin(np.nan_to_num(values)))
