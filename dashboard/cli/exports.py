"""What `reachwise animate` and `reachwise report` have in common."""

from pathlib import Path

import click

from dashboard.cli.options import model_spec, remark
from dashboard.cli.progress import progress_bar
from dashboard.exporting.request import FORMATS, ExportRequest
from dashboard.exporting.results import make_export
from dashboard.results.summary import fit_summary
from dashboard.runtime import Choice, Runtime, add_dataset
from dashboard.runtime.progress import reporting_to
from dashboard.runtime.sources import DataFiles
from dashboard.wording import title
from modelling import InputError, ModelSettings
from modelling.core.units import TO_NO3
from modelling.io.write.tables import draft_of

shown_as_option = click.option(
    "--shown-as", type=click.Choice(list(TO_NO3), case_sensitive=False), default="NO3", help="The unit for nitrate."
)


def export_format(out: Path, kind: str) -> str:
    suffix = out.suffix.lower().removeprefix(".")
    if suffix not in FORMATS[kind]:
        raise InputError(f"{out}: the {kind} needs a name that ends in .{' or .'.join(FORMATS[kind])}.")
    return suffix


def save_export(
    files: DataFiles, out: Path, method: str, df: dict[str, float], settings: ModelSettings, request: ExportRequest
) -> None:
    files.check_survive(out)
    if out.is_dir():
        raise InputError(f"{out} is a folder. Give the name of a file.")
    catchment, model = files.read(), model_spec(files, method, df, settings)
    # The draft comes first, so that a folder that cannot be written to is found before the wait.
    with Runtime(settings).context(), draft_of(out) as draft, progress_bar("Fitting") as show, reporting_to(show):
        choice = Choice(add_dataset(catchment), model)
        summary = fit_summary(choice)
        made = make_export(choice, request)
        draft.write_bytes(made.content)
    remark(summary.warnings, (*catchment.notes, *summary.notes))
    click.echo(f"{title(catchment)}: wrote {out} ({len(made.content) / 1e6:.1f} MB)")
