"""A lag model in words, for the page and the command line."""

import re

import numpy as np
import pandas as pd

from modelling import RainAndFlow
from modelling.analysis.lags.fit import LagFit
from modelling.analysis.lags.held_out import HeldOutScores
from modelling.analysis.lags.series import duration
from modelling.analysis.lags.settings import FIXED, TIME, WETNESS
from modelling.core.arrays import Floats
from modelling.core.errors import counted
from modelling.core.prediction import Z_95

MODELS = {WETNESS: "Changes with wetness", TIME: "Changes through time", FIXED: "Fixed curve"}
CLEAR_PEAK = 3.5  # standard errors: as the highest of many lags, a peak must stand further out than the band asks
BRACKETED = re.compile(r"[(\[]([^()\[\]]{1,12})[)\]]$")


def model_name(varies_with: str) -> str:
    return MODELS.get(varies_with, f"Changes with {varies_with}")


def day(time: np.datetime64) -> str:
    stamp = pd.Timestamp(time)
    return f"{stamp.day} {stamp:%b %Y}"


def held_out_span(scores: HeldOutScores) -> str:
    return f"{day(scores.first)} to {day(scores.last)}"


def extent(series: RainAndFlow) -> str:
    return (
        f"{counted(len(series), 'step')} of {duration(series.step)}, {day(series.times[0])} to {day(series.times[-1])}"
    )


def lag_axis(fit: LagFit) -> tuple[Floats, str]:
    """The lags in hours or days."""
    step = fit.series.step
    unit, size = ("days", "D") if step >= np.timedelta64(1, "D") else ("hours", "h")
    return np.arange(fit.curves.response.shape[1]) * (step / np.timedelta64(1, size)), unit  # type: ignore[call-overload]


def unit_of(label: str) -> str | None:
    """A column's unit is known only where its name ends with one in brackets."""
    found = BRACKETED.search(label)
    return found[1] if found else None


def axis_title(role: str, label: str) -> str:
    return label if role.casefold() in label.casefold() else f"{role}: {label}"


def response_title(series: RainAndFlow) -> str:
    flow, rain = unit_of(series.flow_label), unit_of(series.rain_label)
    return f"Extra flow{f' ({flow})' if flow else ''} per {rain or 'unit'} of rain"


def captions(fit: LagFit) -> list[str]:
    """What each of the fit's curves is for."""
    curves, name = fit.curves, fit.settings.varies_with
    if curves.percentiles is None:
        return [day(time) for time in curves.at] if name == TIME else [MODELS[FIXED]]
    if name == WETNESS:
        return [f"Wetter than {share:.0f}% of rainy steps" for share in curves.percentiles]
    return [f"{name} at {value:.4g}" for value in curves.at]


def finding(fit: LagFit) -> str:
    return f"{_timing(fit)} The model explains {max(fit.nash_sutcliffe, 0):.0%} of the variation in flow."


def _timing(fit: LagFit) -> str:
    curves, name, step = fit.curves, fit.settings.varies_with, fit.series.step
    peaks = curves.response.argmax(axis=1)
    height, se = (part[np.arange(len(peaks)), peaks] for part in (curves.response, curves.se))
    clear = np.flatnonzero(height > CLEAR_PEAK * se)
    if not len(clear):
        return "The flow shows no clear response to rain."

    def after(lag: int) -> str:
        return f"about {duration(lag * step)} after rain" if lag else f"within {duration(step)} of rain"

    if name in (FIXED, TIME):
        ends, places, contrast = clear[np.argsort(peaks[clear])[[0, -1]]], ("at the soonest", "at the latest"), ""
    else:
        places = ("on drier ground", "on wetter ground") if name == WETNESS else (f"at low {name}", f"at high {name}")
        ends, contrast = clear[[0, -1]], _contrast(height[[0, -1]], se[[0, -1]], places)
    # Two timings are told apart only if each curve is plainly off its peak at the other's.
    if (curves.response[ends, peaks[ends[::-1]]] < (height - se)[ends]).all():
        return f"Flow peaks {after(peaks[ends[0]])} {places[0]}, and {after(peaks[ends[1]])} {places[1]}.{contrast}"
    return f"Flow peaks {after(curves.response[clear].mean(axis=0).argmax())}.{contrast}"


def _contrast(height: Floats, se: Floats, places: tuple[str, str]) -> str:
    """How the peaks at the two ends of the covariate compare, where their 95% bands are apart."""
    small, large = np.argsort(height)
    if height[large] - height[small] < Z_95 * se.sum() or height[large] < CLEAR_PEAK * se[large]:
        return ""
    if height[small] < CLEAR_PEAK * se[small]:
        return f" The same rain lifts it further {places[large]} than {places[small]}."
    times = height[large] / height[small]
    return f" The same rain lifts it about {times:.{0 if times > 2 else 1}f} times as far {places[large]}."
