"""`reachwise fit`."""

import time
from dataclasses import replace
from pathlib import Path

import click

from dashboard.cli.options import (
    data_options,
    df_option,
    method_option,
    model_options,
    model_spec,
    out_folder,
    remark,
    save_option,
)
from dashboard.runtime.sources import DataFiles
from dashboard.wording import scale_phrase, title
from modelling import ModelSettings
from modelling.core.fit import term_label
from modelling.core.scale import AUTOMATIC
from modelling.io.project import save_project
from modelling.io.write.tables import write_fit


@click.command()
@data_options
@out_folder
@method_option()
@df_option
@save_option
@model_options
def fit(
    files: DataFiles, out: Path, method: str, df: dict[str, float], save: Path | None, settings: ModelSettings
) -> None:
    """Estimate nitrate on every reach in every month, and write it to a folder."""
    files.check_survive(out / "predictions.csv", out / "fitted.csv", out / "summary.json")
    project = files.open()
    catchment, start = project.catchment, time.perf_counter()
    model = model_spec(files, method, df, settings)
    result = model.fit(catchment)
    seconds = time.perf_counter() - start
    write_fit(result, out, {"method": method, "df_set": df, "seconds_fit": seconds})
    if save:
        save_project(replace(project, model=model), save)
    remark((*catchment.warnings, *result.warnings), (*catchment.notes, *result.notes))
    click.echo(
        f"{title(catchment)}: fitted in {seconds:.1f} s. {scale_phrase(result.scale, settings.scale == AUTOMATIC)}"
    )
    click.echo("df: " + ", ".join(f"{term_label(term)} {value:.1f}" for term, value in result.df.items()))
    click.echo(f"Wrote predictions.csv, fitted.csv and summary.json to {out}")
