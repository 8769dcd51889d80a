"""A df slider for each term, marked at its automatic value."""

from collections.abc import Callable, Mapping
from math import ceil, floor
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import html

from modelling.methods.kriging.fit import MIXTURE
from modelling.methods.settings import TERMS

FINE_STEPS_UP_TO = 100
WITHOUT_SLIDER = ("station",)


class Slider(NamedTuple):
    term: str
    lowest: float
    highest: float
    automatic: float
    step: float


def sliders_for(df: Mapping[str, float], ranges: Mapping[str, tuple[float, float]]) -> list[Slider]:
    if MIXTURE in ranges:
        return [Slider(MIXTURE, *ranges[MIXTURE], round(df[MIXTURE], 2), 0.01)]
    sliders = []
    for term in sorted(
        ranges,
        key=lambda term: TERMS.index(name) if (name := term.replace("space", "network")) in TERMS else len(TERMS),
    ):
        low, high = ranges[term]
        per_df = 10 if high <= FINE_STEPS_UP_TO else 1
        automatic = max(round(df[term] * per_df), 1)
        lowest, highest = min(ceil(low * per_df), automatic), max(floor(high * per_df), automatic)
        if term not in WITHOUT_SLIDER and lowest < highest:
            sliders.append(Slider(term, *(steps / per_df for steps in (lowest, highest, automatic, 1))))
    return sliders


def usable_df(wanted: object, sliders: list[Slider]) -> dict[str, float]:
    """Those of a link's or a project's df that a slider can stand at."""
    given = wanted if isinstance(wanted, dict) else {}
    return {
        slider.term: value
        for slider in sliders
        if isinstance(value := given.get(slider.term), int | float) and slider.lowest <= value <= slider.highest
    }


def slider_control(
    slider: Slider, name: str, id_of: Callable[[str], Any], value: float | None = None, **more: Any
) -> html.Div:
    """`id_of` gives the id of the "slider", of its "value" in words and of its "reset" button."""
    reset: dict[str, Any] = {"title": "Back to the automatic value", "aria-label": f"Reset {name}"}
    heading = [
        html.Span(name),
        html.Span(id=id_of("value"), className="df"),
        html.Button("auto", id=id_of("reset"), **reset),
    ]
    control = dmc.Slider(
        id=id_of("slider"),
        min=slider.lowest,
        max=slider.highest,
        step=slider.step,
        value=slider.automatic if value is None else value,
        marks=[{"value": slider.automatic}],
        size="sm",
        thumbSize=16,
        thumbLabel=name if slider.term == MIXTURE else f"{name} df",
        **more,
    )
    term: dict[str, Any] = {"data-term": slider.term}
    return html.Div([html.Div(heading, className="slider-heading"), control], className="df-slider", **term)
