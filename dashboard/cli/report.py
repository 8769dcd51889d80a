"""`reachwise report`."""

from pathlib import Path

import click

from dashboard.cli.exports import export_format, save_export, shown_as_option
from dashboard.cli.options import FILE, data_options, df_option, method_option, model_options
from dashboard.cli.rule_option import rule_option
from dashboard.exporting.request import ExportRequest, MapOptions
from dashboard.runtime.sources import DataFiles
from modelling import ModelSettings, Rule


@click.command()
@data_options
@click.option("--out", type=FILE, metavar="FILE", required=True, help="An .html file.")
@shown_as_option
@rule_option
@method_option()
@df_option
@model_options
def report(
    files: DataFiles, out: Path, shown_as: str, rule: Rule, method: str, df: dict[str, float], settings: ModelSettings
) -> None:
    """Write the findings, maps, assessment, trends and validation as one HTML file that prints well."""
    options = MapOptions(unit=shown_as, rule=rule)
    save_export(
        files,
        out,
        method,
        df,
        settings,
        ExportRequest(kind="report", format=export_format(out, "report"), options=options),
    )
