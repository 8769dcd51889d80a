"""What `reachwise animate` and `reachwise report` have in common."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import click

from dashboard.cli.options import model_spec, remark
from dashboard.cli.progress import progress_bar
from dashboard.exporting.request import FORMATS, ExportRequest
from dashboard.exporting.results import make_export
from dashboard.results.summary import fit_summary
from dashboard.results.zones import ZoneInputs
from dashboard.runtime import Choice, Runtime, add_dataset
from dashboard.runtime.progress import reporting_to
from dashboard.runtime.projects import StoredFile
from dashboard.runtime.sources import DataFiles
from dashboard.runtime.uploads import save_upload
from dashboard.wording import file_size, title
from modelling import Catchment, InputError, ModelSettings
from modelling.core.units import TO_NO3
from modelling.io.project import Project
from modelling.io.write.tables import draft_of

shown_as_option = click.option(
    "--shown-as", type=click.Choice(list(TO_NO3), case_sensitive=False), default="NO3", help="The unit for nitrate."
)


def export_format(out: Path, kind: str) -> str:
    suffix = out.suffix.lower().removeprefix(".")
    if suffix not in FORMATS[kind]:
        raise InputError(f"{out}: the {kind} needs a name that ends in .{' or .'.join(FORMATS[kind])}.")
    return suffix


def _stored_polygons(project: Project) -> ZoneInputs:
    """Those that a saved project keeps, stored as the dashboard stores them."""
    stored = [StoredFile.of(file, role) for role, file in project.polygons]
    for one, (_, file) in zip(stored, project.polygons, strict=True):
        save_upload(file, one.token)
    return ZoneInputs(tuple(stored), project.zone_settings)


def save_exports(
    files: DataFiles,
    requests: Mapping[Path, ExportRequest],
    method: str,
    df: dict[str, float],
    settings: ModelSettings,
    check: Callable[[Catchment], object] = lambda catchment: None,
) -> None:
    """A file for each request, from one fit. `check` can refuse the data before the wait."""
    files.check_survive(*requests)
    for out in filter(Path.is_dir, requests):
        raise InputError(f"{out} is a folder. Give the name of a file.")
    project = files.open()
    catchment, model = project.catchment, model_spec(files, method, df, settings)
    check(catchment)
    with ExitStack() as stack:
        stack.enter_context(Runtime(settings).context())
        # The drafts come first, so that a folder that cannot be written to is found before the wait.
        drafts = {out: stack.enter_context(draft_of(out)) for out in requests}
        stack.enter_context(reporting_to(stack.enter_context(progress_bar("Fitting"))))
        choice = Choice(add_dataset(catchment), model)
        summary = fit_summary(choice)
        zones, sizes = _stored_polygons(project), {}
        for out, request in requests.items():
            sizes[out] = drafts[out].write_bytes(make_export(choice, replace(request, zones=zones)).content)
    remark(summary.warnings, (*catchment.notes, *summary.notes))
    for out, size in sizes.items():
        click.echo(f"{title(catchment)}: wrote {out} ({file_size(size)})")
