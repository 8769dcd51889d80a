"""`reachwise report`."""

from pathlib import Path

import click

from dashboard.cli.exports import export_format, save_exports, shown_as_option
from dashboard.cli.options import FILE, data_options, df_option, method_option, model_options
from dashboard.cli.rule_option import rule_option
from dashboard.exporting.report.measurements import Measurements
from dashboard.exporting.request import ExportRequest, MapOptions
from dashboard.runtime.sources import DataFiles
from modelling import ModelSettings, Rule


@click.command()
@data_options
@click.option(
    "--out",
    type=FILE,
    metavar="FILE",
    required=True,
    multiple=True,
    help="A .docx or .html file, or .xlsx for the tables. Repeatable.",
)
@rule_option
@click.option("--period", metavar="YEARS", help="Such as 2020-2023. By default, the rule's latest in the record.")
@shown_as_option
@method_option()
@df_option
@model_options
def report(
    files: DataFiles,
    out: tuple[Path, ...],
    rule: Rule,
    period: str | None,
    shown_as: str,
    method: str,
    df: dict[str, float],
    settings: ModelSettings,
) -> None:
    """Write the report for a rule and a period: classes, change, failing stations, zones, coverage and methods."""
    options = MapOptions(unit=shown_as, rule=rule)
    requests = {
        path: ExportRequest(kind="report", format=export_format(path, "report"), options=options, period=period)
        for path in out
    }
    save_exports(files, requests, method, df, settings, lambda data: Measurements.of(data, rule, period, shown_as))
