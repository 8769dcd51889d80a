"""`reachwise assess`."""

from pathlib import Path

import click

import modelling
from dashboard.cli.options import data_options, df_option, method_option, model_options, model_spec, out_folder, remark
from dashboard.cli.rule_option import rule_option
from dashboard.results.findings import assessment_finding
from dashboard.runtime.sources import DataFiles
from dashboard.wording import title
from modelling import ModelSettings, Rule
from modelling.analysis.assessment.windows import checked_window, rule_and_window
from modelling.io.write.assessment import ASSESSMENT_FILES, FORMATS, write_assessment


@click.command()
@data_options
@out_folder
@rule_option
@click.option("--period", metavar="YEARS", help="Such as 2020-2023. By default, the rule's latest in the record.")
@click.option("--since", metavar="YEARS", help="What change is measured from. By default, the period before.")
@click.option("--format", "formats", type=click.Choice(FORMATS), multiple=True, default=["csv"], help="Repeatable.")
@method_option("How to estimate the reaches.")
@df_option
@model_options
def assess(
    files: DataFiles,
    out: Path,
    rule: Rule,
    period: str | None,
    since: str | None,
    formats: tuple[str, ...],
    method: str,
    df: dict[str, float],
    settings: ModelSettings,
) -> None:
    """Judge stations by their samples, and the reaches between them by the model, against a rule."""
    files.check_survive(*(out / name for name in ASSESSMENT_FILES))
    catchment = files.read()
    window = rule_and_window(catchment, rule, period)[1]  # before the wait for the fit
    if since:
        checked_window(catchment, since, window.first_month)
    fit = model_spec(files, method, df, settings).fit(catchment)
    found = modelling.assess(fit, rule, period, since=since)
    for kind in formats:
        write_assessment(found, fit, out, kind, method)
    remark((*catchment.warnings, *fit.warnings), (*catchment.notes, *fit.notes))
    said = (f"{title(catchment)}. {found.rule}", assessment_finding(found), found.period_note, found.baseline_note)
    click.echo("\n".join([*filter(None, said), f"Wrote to {out}"]))
