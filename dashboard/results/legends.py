"""The entries of a map's legend. The browser and the exports lay them out, and draw each key's `symbol`."""

from typing import NotRequired, TypedDict

import numpy as np

from dashboard.results.palettes import AT_RISK, OVER, Ramp
from dashboard.wording import figures, limit_labels
from modelling.core.support import RULE
from modelling.core.units import LIMIT, Unit

TICK_GAP, LIMIT_GAP = 0.11, 0.03  # of the ramp's length


class Key(TypedDict):
    """It is shown only with its `overlay` switched on, and in its `view`. `size` is a part of the largest radius."""

    symbol: str
    text: str
    overlay: NotRequired[str]
    view: NotRequired[str]
    hint: NotRequired[str]
    colour: NotRequired[str]
    size: NotRequired[float]


class Tick(TypedDict):
    """`place` runs from 0 to 1 along the ramp. A limit has a `colour`."""

    place: float
    label: str
    colour: str | None


class Legend(TypedDict):
    """A ramp has `ticks`, and a palette of classes has the label of each as `swatches`."""

    title: str
    keys: list[Key]
    ticks: NotRequired[list[Tick]]
    swatches: NotRequired[list[str]]


DRAINS_KEY = Key(symbol="drains", text="Drains to a failing reach", overlay="drains")
UNKNOWN_KEY = Key(symbol="unknown", text="No estimate")
ARROWS_KEY = Key(symbol="arrows", text="Clear rise or fall")


def outline_keys(labels: list[str]) -> list[Key]:
    """`labels` are those of the lower outline, if there is one, and the upper. A map without limits has none."""
    outlines = zip(reversed(labels), ("over", "at-risk"), ("over50", "over40"), strict=False)
    return [Key(symbol=symbol, text=text, overlay=overlay) for text, symbol, overlay in outlines]


def ring_keys(labels: list[str]) -> list[Key]:
    """`labels` are those of the upper ring and, if there is one, the lower."""
    rings = zip(labels, ("ring-over", "ring-at-risk"), strict=False)
    return [Key(symbol=symbol, text=text, overlay="stations") for text, symbol in rings]


def common_keys(filled: str, hollow: str, has_gaps: bool, unit: Unit, top: float) -> list[Key]:
    """`filled` and `hollow` say what those stations mean, and `top` is the value of the largest node."""
    node = LIMIT if unit.is_nitrate else top
    radius = f"Radius at {figures(node / unit.size, 3 if unit.is_nitrate else 6)}"
    return [
        Key(symbol="station sampled", text=filled, overlay="stations"),
        Key(symbol="station", text=hollow, overlay="stations"),
        Key(symbol="far", text="Far from data", view="lines", hint=f"Where {RULE}"),
        Key(symbol="far-node", text="Far from data", view="nodes", hint=f"Where {RULE}"),
        *([UNKNOWN_KEY] if has_gaps else []),
        Key(symbol="faded", text="Less certain", overlay="fade"),
        Key(symbol="node", text=radius, view="nodes", size=node / top),
    ]


def percent_ticks(ramp: Ramp) -> list[Tick]:
    return [Tick(place=float(ramp.place(value)), label=f"{value}%", colour=None) for value in (0, 10, 25, 50, 75, 100)]


def concentration_ticks(ramp: Ramp, unit: Unit, marks_limits: bool) -> list[Tick]:
    """The limits that lie on the ramp, the top, and then as many round numbers as have room."""
    ticks: list[Tick] = []
    limits = zip(unit.limits[::-1] if marks_limits else (), limit_labels(unit)[::-1], (OVER, AT_RISK), strict=False)
    for limit, label, colour in limits:
        place = float(ramp.place(limit))
        if ramp.bottom <= limit <= ramp.top and all(abs(tick["place"] - place) > LIMIT_GAP for tick in ticks):
            ticks.insert(0, Tick(place=place, label=label, colour=colour))
    numbers = (0, 100, 10, 20, 5, 30, 1, 2) if unit.is_nitrate else _round_numbers(ramp)
    rounds = [(number * unit.size, figures(number, 6)) for number in numbers]
    for value, label in [(ramp.top, f"{figures(ramp.top / unit.size, 3 if unit.is_nitrate else 6)}+"), *rounds]:
        place = float(ramp.place(value))
        if value <= ramp.top and all(abs(tick["place"] - place) > TICK_GAP for tick in ticks):
            ticks.append(Tick(place=place, label=label, colour=None))
    return ticks


def _round_numbers(ramp: Ramp) -> list[float]:
    """The roundest first: even steps on a straight scale, and ones, fives and twos on a bent one."""
    span = ramp.top - ramp.bottom
    decade = 10 ** np.floor(np.log10(span))
    step = decade * next(part for part in (0.2, 0.5, 1, 2) if span / (part * decade) <= 5.5)
    even = [(np.floor(ramp.bottom / step + 1e-9) + count) * step for count in range(1, 6)]
    bent = [digit * part * decade for digit in (1, 5, 2) for part in (1, 0.1, 0.01)]
    return [ramp.bottom, *(even if ramp.bend > 0.75 or ramp.bottom else bent)]
