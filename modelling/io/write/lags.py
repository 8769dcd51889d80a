"""Writing a distributed lag model to files."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from modelling.analysis.lags.fit import LagFit
from modelling.analysis.lags.held_out import HeldOutScores
from modelling.analysis.lags.settings import TIME
from modelling.io.write.tables import as_text, write_csv, write_json

LAGS, FITTED, SUMMARY = LAG_FILES = ("lags.csv", "fitted.csv", "summary.json")


def write_lags(fit: LagFit, folder: Path, held_out: HeldOutScores | None = None) -> None:
    for name, table in ((LAGS, _curves(fit)), (FITTED, _flows(fit))):
        write_csv(folder / name, [table], 8, fit.series.simulated)
    write_json(folder / SUMMARY, _summary(fit, held_out))


def _curves(fit: LagFit) -> pd.DataFrame:
    curves, varies_with = fit.curves, fit.settings.varies_with
    row, lag = (index.ravel() for index in np.indices(curves.response.shape))
    at = np.array(fit.series.stamps(curves.at)) if varies_with == TIME else curves.at
    columns = {
        "lag": lag,
        "lag_hours": lag * (fit.series.step / np.timedelta64(1, "h")),
        "response": curves.response.ravel(),
        "se": curves.se.ravel(),
        "lower_95": curves.lower.ravel(),
        "upper_95": curves.upper.ravel(),
        "varies_with": as_text(np.array([varies_with]))[0],
        "at": at[row],
        "percentile": np.nan if curves.percentiles is None else curves.percentiles[row],
    }
    return pd.DataFrame(columns)


def _flows(fit: LagFit) -> pd.DataFrame:
    series = fit.series
    columns = {"time": series.stamps(series.times), "observed": series.flow, "fitted": fit.fitted, "rain": series.rain}
    return pd.DataFrame(columns)


def _summary(fit: LagFit, held_out: HeldOutScores | None) -> dict[str, Any]:
    series = fit.series
    return {
        "data": series.name,
        "simulated": series.simulated,
        "rain": series.rain_label,
        "flow": series.flow_label,
        "step_seconds": int(series.step / np.timedelta64(1, "s")),
        "settings": asdict(fit.settings),
        "df": fit.df,
        "total_df": fit.total_df,
        "aicc": fit.aicc,
        "correlation": fit.correlation,
        "inflation": fit.inflation,
        "base_flow": fit.base_flow,
        "nash_sutcliffe": fit.nash_sutcliffe,
        "held_out": held_out and asdict(held_out) | {"first": str(held_out.first), "last": str(held_out.last)},
        "warnings": fit.warnings,
        "notes": fit.notes,
    }
