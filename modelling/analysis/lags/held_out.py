"""How well lag models predict a part of the flow that they never saw."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from modelling.analysis.lags.design import FEWEST_ROWS
from modelling.analysis.lags.fit import fit_lags, nash_sutcliffe
from modelling.analysis.lags.selection import Progress
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.settings import FIXED, TIME, WETNESS, LagSettings
from modelling.core.errors import InputError

YEAR = 365


@dataclass(frozen=True)
class HeldOutScores:
    """Nash-Sutcliffe efficiencies by what the curve varies with, all over the same steps from `first` to `last`."""

    first: np.datetime64
    last: np.datetime64
    steps: int
    nash_sutcliffe: dict[str, float]


def held_out_scores(
    series: RainAndFlow, settings: LagSettings | None = None, *, progress: Progress | None = None
) -> HeldOutScores:
    """Hide the last year of flow, or the last third of under two years, and predict it from the rain.

    The fixed curve is set beside the one in `settings`. A curve that varies in time cannot reach beyond its data, so
    wetness takes its place, as it does for a fixed one.
    """
    settings = settings or LagSettings()
    other = WETNESS if settings.varies_with in (FIXED, TIME) else settings.varies_with
    rival = replace(settings, varies_with=other, change_basis_size=None) if other != settings.varies_with else settings
    is_hidden = _hidden(series)
    earlier = replace(series, flow=np.where(is_hidden, np.nan, series.flow), name="The part before the held-out flow")

    def half(number: int) -> Callable[[float, str], None] | None:
        return progress and (lambda done, stage: progress((number + done) / 2, stage))

    fitted = {
        model.varies_with: fit_lags(earlier, model, progress=half(number)).fitted
        for number, model in enumerate((replace(settings, varies_with=FIXED), rival))
    }
    scored = is_hidden & np.isfinite([series.flow, *fitted.values()]).all(axis=0)
    if scored.sum() < FEWEST_ROWS or np.ptp(series.flow[scored]) == 0:
        raise InputError(
            f"The held-out part needs {FEWEST_ROWS} steps with known rain and a flow that varies. Use a longer series."
        )
    scores = {name: nash_sutcliffe(series.flow[scored], flow[scored]) for name, flow in fitted.items()}
    return HeldOutScores(series.times[scored][0], series.times[scored][-1], int(scored.sum()), scores)


def _hidden(series: RainAndFlow) -> np.ndarray:
    has_flow = np.isfinite(series.flow)
    start, end = int(has_flow.argmax()), len(series) - int(has_flow[::-1].argmax())
    year = series.steps_in(YEAR)
    return np.arange(len(series)) >= end - (year if end - start >= 2 * year >= 2 * FEWEST_ROWS else (end - start) // 3)
