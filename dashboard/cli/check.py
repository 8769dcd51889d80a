"""`reachwise check`."""

import json
from dataclasses import asdict

import click

from dashboard.cli.options import data_options, json_flag
from dashboard.sources import DataFiles
from dashboard.wording import describe


@click.command()
@data_options
@json_flag
def check(files: DataFiles, as_json: bool) -> None:
    """Read the files and report what is in them. A network or samples alone will do."""
    report = files.report()
    click.echo(json.dumps(asdict(report), indent=2) if as_json else "\n".join([*describe(report), *report.notes]))
