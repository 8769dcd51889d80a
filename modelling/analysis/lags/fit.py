"""Fitting a distributed lag model, and what comes of it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from modelling.analysis.lags.curves import LagCurves, lag_curves
from modelling.analysis.lags.design import LagDesign
from modelling.analysis.lags.regression import LagRegression, LagSolution
from modelling.analysis.lags.selection import Progress, choose_smoothing
from modelling.analysis.lags.series import RainAndFlow
from modelling.analysis.lags.settings import ZERO, LagSettings
from modelling.core.arrays import Floats, single_threaded
from modelling.core.errors import InputError, check_choice, counted

POOR_FIT = 0.5
UNFINISHED = 0.2  # the last lag's response, as a share of the peak's
DF_TOLERANCE = 0.1


def nash_sutcliffe(observed: Floats, fitted: Floats) -> float:
    """The share of the flow's variance that is explained, over the steps that have both.

    >>> nash_sutcliffe(np.array([1.0, 3.0, 9.0]), np.array([1.5, 2.5, np.nan]))
    0.75
    """
    both = np.isfinite(observed) & np.isfinite(fitted)
    return float(1 - np.mean((observed - fitted)[both] ** 2) / observed[both].var())


@dataclass(frozen=True, eq=False)
class LagFit:
    """`fitted` is the flow from rain alone at every step whose past rain is known, and NaN elsewhere."""

    series: RainAndFlow
    settings: LagSettings
    fitted: Floats
    base_flow: float
    curves: LagCurves
    df: dict[str, float]
    df_ranges: dict[str, tuple[float, float]]
    total_df: float
    correlation: float
    inflation: float
    aicc: float
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def nash_sutcliffe(self) -> float:
        return nash_sutcliffe(self.series.flow, self.fitted)

    @single_threaded
    def with_df(self, df: Mapping[str, float]) -> "LagFit":
        """Refit with the df of "lag" or "change" set by hand. The model of the errors stays as it is."""
        for name, value in df.items():
            check_choice("df", name, tuple(self.df))
            low, high = self.df_ranges[name]
            if not (isinstance(value, Real) and low - DF_TOLERANCE <= value <= high + DF_TOLERANCE):
                raise InputError(
                    f"The df of '{name}' must be from {low:.1f} to {high:.1f}. A larger basis allows more."
                )
        regression = LagRegression(LagDesign(self.series, self.settings), self.correlation)
        return _described(regression.with_df({**self.df, **df}), self.inflation)


@single_threaded
def fit_lags(series: RainAndFlow, settings: LagSettings | None = None, *, progress: Progress | None = None) -> LagFit:
    """Flow as a penalised function of past rain, with the smoothing chosen by AICc."""
    design = LagDesign(series, settings or LagSettings())
    return _described(*choose_smoothing(design, progress or (lambda done, stage: None)))


def _described(solution: LagSolution, inflation: float) -> LagFit:
    regression, design = solution.regression, solution.regression.design
    fitted = np.full(len(design.series), np.nan)
    fitted[design.known] = design.rows(design.known).times(solution.coefficients)
    curves = lag_curves(solution, inflation)
    return LagFit(
        series=design.series,
        settings=replace(design.settings, lags=design.lags),
        fitted=fitted,
        base_flow=float(solution.coefficients[-1]),
        curves=curves,
        df=solution.df_by_direction,
        df_ranges={name: margin.df_range for name, margin in regression.margins.items()},
        total_df=solution.df,
        correlation=regression.correlation,
        inflation=inflation,
        aicc=solution.aicc(inflation),
        notes=(*design.series.notes, *_notes(design, fitted)),
        warnings=(*design.series.warnings, *_warnings(design, fitted, curves)),
    )


def _notes(design: LagDesign, fitted: Floats) -> Iterator[str]:
    series, first = design.series, int(design.known.argmax())
    yield f"The first {counted(first, 'step')} have no fitted flow, since too little is known of what came before."
    if count := int((design.has_rain & ~design.known)[first:].sum()):
        yield f"For want of a value of {design.settings.varies_with}, {counted(count, 'later step')} went unused."
    if count := int((design.known & ~design.used).sum()):
        yield f"Flow is missing at {counted(count, 'step')} with known rain. The fitted flow there is a prediction."
    if (count := int((fitted < 0).sum())) and np.nanmin(series.flow) >= 0:
        yield f"The fitted flow is below zero at {counted(count, 'step')}: the model does not suit the lowest flows."


def _warnings(design: LagDesign, fitted: Floats, curves: LagCurves) -> Iterator[str]:
    series, missing = design.series, np.isnan(design.series.rain)
    if missing.any():
        (first,) = series.stamps(series.times[missing][:1])
        gaps = f"Rain is missing at {counted(int(missing.sum()), 'step')}, starting at {first}."
        if design.settings.missing_rain == ZERO:
            yield f"{gaps} As asked, it was counted as zero. If it did rain then, the curve is wrong."
        else:
            lost = counted(int((~design.has_rain)[design.lags :].sum()), "step")
            yield f"{gaps} It was not taken as zero, so the fit leaves out the {lost} whose flow could depend on it."
    if nash_sutcliffe(series.flow, fitted) < POOR_FIT:
        yield (
            "Rain explains less than half of the flow's variation, so the curve may mean little. Check the columns, "
            "try a longer lag, and consider snow, reservoirs and the gauge's distance."
        )
    elif curves.lower[:, -1].mean() > UNFINISHED * curves.response.mean(axis=0).max():
        yield "The river is still responding at the longest lag. Use more lags."
