"""`reachwise check`."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from dashboard.cli.options import FILE, data_options, json_flag, save_option
from dashboard.runtime.sources import DataFiles
from dashboard.wording import describe
from modelling.io.project import save_project
from modelling.io.read.report import Reading, catchment_report, import_report
from modelling.io.write.import_account import LEDGER_FILE, PLACES_FILE, write_import


@click.command()
@data_options
@json_flag
@click.option("--out", type=FILE, metavar="DIR", help="Write every row left out, repair and station's place here.")
@save_option
def check(files: DataFiles, as_json: bool, out: Path | None, save: Path | None) -> None:
    """Read the files and report what is in them. A network or samples alone will do."""
    if files.is_whole or save:
        project = files.open()
        report, ledger, stations = catchment_report(project.catchment, project.ledger), project.ledger, project.places
    else:
        found = files.imported()
        report, ledger, stations = import_report(found), found.ledger, Reading.of(found).stations
    if out:
        files.check_survive(out / LEDGER_FILE, out / PLACES_FILE)
        click.echo(f"Wrote {' and '.join(write_import(out, ledger, stations, report.simulated))} to {out}", err=True)
    if save:
        save_project(project, save)
        click.echo(f"Saved the project as {save}", err=True)
    warnings = [f"Warning: {warning}" for warning in report.warnings]
    click.echo(
        json.dumps(asdict(report), indent=2) if as_json else "\n".join([*describe(report), *report.notes, *warnings])
    )
