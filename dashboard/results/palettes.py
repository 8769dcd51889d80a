"""The colours of every map. Each ramp darkens steadily, so that it reads in grey and with any colour blindness."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from modelling.core.arrays import Floats, Ints

BINS = 48  # the colours in a ramp. As a position in any palette it means that there is no value.
RAMPS = {
    "mean": ("#a5dcdf", "#5cb3d3", "#3a7fc4", "#4e4aa8", "#61207c", "#2e0a33"),
    "chance": ("#c3ccd4", "#e9b65a", "#e0702f", "#b8262f", "#560a24"),
    "margin": ("#b9dcae", "#6dba8c", "#2f8c83", "#255a74", "#222a4d"),
}
CHANGE_COLOURS = ("#14508f", "#6aa9d8", "#aab3bc", "#f0a04b", "#a3290f")
DIFFERENCE_COLOURS = ("#0b2f63", "#17569a", "#2f7fc1", "#5ba3d6", "#f0a04b", "#e0702f", "#b83a14", "#701705")
SAME, DEPENDS, ALWAYS_OVER = "#b9c1c9", "#e09b00", "#a31515"
AT_RISK, OVER, BARE, DRAINS, MEDIAN, CHOSEN = "#ffc93c", "#f0452b", "#cfd4da", "#f3dccf", "#a9c9e6", "#7cf0a8"
MARKED = "#8f1010"  # the time slider's marks
INK, SOFT, GREY, TRACK, RULE, BLUE, WHITE = "#1c2733", "#55616e", "#6b7785", "#b7c1cb", "#dde2e8", "#1d5f9b", "#ffffff"
_, _, MIDDLE, DARK, DARKER, _ = RAMPS["mean"]  # for the legend's keys

# What the browser paints marks and keys with. Its style sheets have them as variables, such as --map-atRisk.
MARK_COLOURS = {
    "atRisk": AT_RISK,
    "over": OVER,
    "bare": BARE,
    "drains": DRAINS,
    "chosen": CHOSEN,
    "ink": INK,
    "grey": GREY,
    "middle": MIDDLE,
    "dark": DARK,
    "darker": DARKER,
}


def nearest(values: ArrayLike) -> Ints:
    """JavaScript's rounding, which takes a half upwards."""
    return np.floor(np.add(values, 0.5)).astype(np.intp)


def blend(name: str) -> list[str]:
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMPS[name]])
    place = (np.arange(BINS) + 0.5) / BINS * (len(stops) - 1)
    low, high = stops[np.floor(place).astype(int)], stops[np.ceil(place).astype(int)]
    return [f"#{bytes(row).hex()}" for row in nearest(low + (place % 1)[:, None] * (high - low)).tolist()]


def pale(colour: str) -> str:
    return "#" + bytes(int(nearest(0.33 * channel + 0.67 * 255)) for channel in bytes.fromhex(colour[1:])).hex()


def as_bins(positions: ArrayLike) -> NDArray[np.uint8]:
    """Positions in a palette, with `BINS` in place of NaN."""
    return np.nan_to_num(positions, nan=BINS).astype(np.uint8)


@dataclass(frozen=True)
class Ramp:
    """Where values lie along a ramp of colours. A `bend` under 1 gives the low values more of it."""

    bottom: float
    top: float
    bend: float

    @classmethod
    def of(cls, quantity: str, scale: dict[str, float]) -> "Ramp":
        """`scale` is the data set's `colour_scale`."""
        return {
            "mean": cls(scale["bottom"], scale["top"], scale["bend"]),
            "chance": cls(0, 100, 0.7),
            "margin": cls(0, scale["marginTop"], 0.8 * scale["bend"]),
        }[quantity]

    def place(self, values: ArrayLike) -> Floats:
        return np.clip(np.subtract(values, self.bottom) / (self.top - self.bottom), 0, 1) ** self.bend

    def bins(self, values: ArrayLike) -> NDArray[np.uint8]:
        return as_bins(np.minimum(self.place(values) * BINS, BINS - 1))
