"""Writing kriged maps and kriged surveys to files."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from modelling.core.fit import Fit
from modelling.io.write.tables import (
    as_text,
    write_csv,
    write_fit,
    write_json,
    write_predictions,
    write_summary,
    write_table,
)
from modelling.methods.kriging.fit import KrigingFit
from modelling.methods.specification import ModelSpec
from modelling.numerics.geostatistics.covariance import Covariance
from modelling.numerics.geostatistics.model import KrigingModel
from modelling.numerics.geostatistics.sites import Sites

MOST_BLOCK_POINTS = 5000  # a block needs every pair of its points


def described(covariance: Covariance) -> list[dict[str, Any]]:
    return [{"part": part.label, "type": getattr(part, "shape", None), **part.parameters} for part in covariance]


def write_kriging(fit: KrigingFit, folder: Path, about: dict[str, Any]) -> None:
    """predictions.csv by period, station_means.csv and summary.json, which also takes `about`."""
    catchment, means = fit.catchment, fit.data.means
    write_predictions(folder / "predictions.csv", fit, "period", fit.periods, fit.predict_periods)
    station, period = np.nonzero(means.counts)
    by_station = {
        "station_id": as_text(catchment.stations.ids)[station],
        "period": np.array(fit.periods.codes)[period],
        "samples": means.counts[station, period],
        "adjusted_mean": means.values[station, period],
        "left_out": np.where(means.missing_a_season[station, period], "season not covered", ""),
    }
    write_table(folder / "station_means.csv", [pd.DataFrame(by_station)], catchment)
    found = {"settings": vars(fit.settings), "mixture": fit.mixture, "covariance": described(fit.covariance)}
    write_summary(folder / "summary.json", fit, about | found)


def write_survey(model: KrigingModel, targets: Sites | None, folder: Path, about: dict[str, Any]) -> None:
    """summary.json, left_out.csv and, with targets, predictions.csv. Numbers keep all their digits."""
    summary = {**about, "sites": len(model.sites), "minus2loglik": model.minus2loglik}
    summary |= {"covariance": described(model.covariance), "converged": model.converged, "warnings": model.warnings}
    summary["coefficients"] = {name: {"estimate": value, "se": se} for name, (value, se) in model.coefficients.items()}
    tables = {
        "left_out.csv": {"pid": as_text(model.sites.ids), "observed": model.observed, **model.leave_out()._asdict()}
    }
    if targets is not None:
        tables["predictions.csv"] = {"pid": as_text(targets.ids), **model.predict(targets)._asdict()}
        if len(targets) <= MOST_BLOCK_POINTS:
            summary["block_mean"] = dict(zip(("fit", "se"), model.block_mean(targets), strict=True))
    for name, columns in tables.items():
        write_csv(folder / name, [pd.DataFrame(columns)], digits=None)
    write_json(folder / "summary.json", summary)


def write_as_mapped(fit: Fit, model: ModelSpec, folder: Path) -> None:
    """The files whose steps are the map's: those of `reachwise krige` for period means, else of `reachwise fit`."""
    if isinstance(fit, KrigingFit):
        write_kriging(fit, folder, {})
    else:
        write_fit(fit, folder, {"method": model.method, "df_set": dict(model.df)})
