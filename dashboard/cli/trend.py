"""`reachwise trend`."""

from pathlib import Path

import click

import modelling
from dashboard.cli.options import data_options, method_option, model_options, out_folder, remark
from dashboard.cli.progress import progress_bar
from dashboard.runtime.sources import DataFiles
from dashboard.wording import title, trend_finding
from modelling import InputError, ModelSettings
from modelling.io.write.assessment import TREND_FILES, write_trends
from modelling.methods.capabilities import Slopes
from modelling.methods.specification import ModelSpec


@click.command()
@data_options
@out_folder
@click.option("--upstream-of", metavar="REACH", help="Only the stations on and above this reach.")
@method_option("For the slopes on reaches. The additive model stands in for a method that has none.")
@model_options
def trend(files: DataFiles, out: Path, upstream_of: str | None, method: str, settings: ModelSettings) -> None:
    """Find when nitrate rose or fell: in the catchment, at each station and on each reach."""
    files.check_survive(*(out / name for name in TREND_FILES))
    catchment = files.read()
    fit = ModelSpec(method, settings).offering(Slopes).fit(catchment)
    with progress_bar("Fitting the trend") as show:
        found = modelling.catchment_trend(catchment, upstream_of=upstream_of, scale=fit.scale.name, progress=show)
    warnings = [*catchment.warnings, *fit.warnings]
    if not found.converged:
        warnings.append("The model of the errors did not converge.")
    try:
        slopes = modelling.reach_slopes(fit)
    except InputError as error:
        slopes = None
        warnings.append(f"There are no slopes for the reaches. {error}")
    finding = trend_finding(found, catchment.determinand.name)
    write_trends(found, slopes, fit, out, finding)
    remark(warnings, (*catchment.notes, *found.notes))
    click.echo(f"{title(catchment)}. {finding}\nWrote to {out}")
