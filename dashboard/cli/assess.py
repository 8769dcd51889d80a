"""`reachwise assess` and `reachwise trend`."""

from dataclasses import replace
from pathlib import Path

import click

import modelling
from dashboard.cli.options import data_options, df_option, model_options, out_folder, remark
from dashboard.cli.progress import progress_bar
from dashboard.runtime.sources import DataFiles
from dashboard.wording import assessment_finding, title, trend_finding
from modelling import InputError, ModelSettings
from modelling.analysis.assessment.rules import RULES, find_rule
from modelling.analysis.assessment.windows import checked_window
from modelling.io.read.rule_file import read_rule
from modelling.io.write.assessment import ASSESSMENT_FILES, FORMATS, TREND_FILES, write_assessment, write_trends
from modelling.methods.registry import ADDITIVE, METHODS


@click.command()
@data_options
@out_folder
@click.option("--rule", default="eu", metavar="RULE", help=f"{', '.join(RULES)}, or a .json file of your own.")
@click.option("--period", metavar="YEARS", help="Such as 2020-2023. By default, the rule's latest in the record.")
@click.option("--since", metavar="YEARS", help="What change is measured from. By default, the period before.")
@click.option("--format", "formats", type=click.Choice(FORMATS), multiple=True, default=["csv"], help="Repeatable.")
@click.option("--method", type=click.Choice(list(METHODS)), default=ADDITIVE, help="How to estimate the reaches.")
@df_option
@model_options
def assess(
    files: DataFiles,
    out: Path,
    rule: str,
    period: str | None,
    since: str | None,
    formats: tuple[str, ...],
    method: str,
    df: dict[str, float],
    settings: ModelSettings,
) -> None:
    """Judge stations by their samples, and every reach by the model, against a rule."""
    files.check_survive(*(out / name for name in ASSESSMENT_FILES))
    chosen, catchment = read_rule(Path(rule)) if rule.endswith(".json") else find_rule(rule), files.read()
    catchment.determinand.require_nitrate("The rules hold")
    for years in filter(None, (period, since)):
        checked_window(catchment, years)  # before the wait for the fit
    fit = replace(files.model, settings=settings, method=method, df=tuple(df.items())).fit(catchment)
    found = modelling.assess(fit, chosen, period, since=since)
    for kind in formats:
        write_assessment(found, fit, out, kind, method)
    remark((*catchment.warnings, *fit.warnings), (*catchment.notes, *fit.notes))
    click.echo(f"{title(catchment)}. {found.rule} {found.rule.standing}\n{assessment_finding(found)}\nWrote to {out}")


@click.command()
@data_options
@out_folder
@click.option("--upstream-of", metavar="REACH", help="Only the stations on and above this reach.")
@model_options
def trend(files: DataFiles, out: Path, upstream_of: str | None, settings: ModelSettings) -> None:
    """Find when nitrate rose or fell: in the catchment, at each station and on each reach."""
    files.check_survive(*(out / name for name in TREND_FILES))
    catchment = files.read()
    fit = modelling.fit_additive(catchment, settings)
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
