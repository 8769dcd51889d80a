"""`reachwise designate`."""

from dataclasses import replace
from pathlib import Path

import click

import modelling
from dashboard.cli.options import data_options, df_option, method_option, model_options, model_spec, out_folder, remark
from dashboard.cli.rule_option import rule_option
from dashboard.exporting.evidence.sheet import Origin, sheets_in, write_sheets
from dashboard.results.zone_findings import whole_reaches_note, zone_findings
from dashboard.runtime.sources import DataFiles
from dashboard.wording import title
from modelling import InputError, ModelSettings, Rule
from modelling.analysis.assessment.windows import rule_and_window
from modelling.analysis.designation.drained_area import KM2_PER_UNIT
from modelling.analysis.designation.polygons import Polygons
from modelling.core.column_names import find_column
from modelling.io.project import Project
from modelling.io.read.files import files_at
from modelling.io.write.designation import DESIGNATION_FILES, write_designation
from modelling.io.zone_inputs import ROLES, PolygonChoice, Role, ZoneSettings


@click.command()
@data_options
@out_folder
@rule_option
@click.option("--period", metavar="YEARS", help="Such as 2020-2023. By default, the rule's latest in the record.")
@click.option("--bodies", metavar="FILE", help="Polygons of water bodies, to judge each. Name a layer as FILE:LAYER.")
@click.option("--body-column", metavar="NAME", help="The column that names the bodies: in --bodies, or the network's.")
@click.option("--catchments", metavar="FILE", help="Polygons of the land that drains to each reach.")
@click.option("--current-zones", metavar="FILE", help="Polygons of today's zones, to compare with.")
@click.option("--polygon-crs", metavar="EPSG", help="The coordinate system of polygons that state none.")
@click.option("--area-column", metavar="NAME", help="The network's column of drainage area, if it is not found.")
@click.option("--area-unit", type=click.Choice(list(KM2_PER_UNIT)), help="That column's unit, if it is not found.")
@method_option("How to estimate the second tier.")
@df_option
@model_options
def designate(
    files: DataFiles,
    out: Path,
    rule: Rule,
    period: str | None,
    method: str,
    df: dict[str, float],
    settings: ModelSettings,
    **zone_options: str | None,
) -> None:
    """Trace candidate zones up from the stations that fail a rule, with an evidence sheet for each."""
    named = {role: _path_and_layer(text) for role in ROLES if (text := zone_options[role])}
    others = [path for path, _ in named.values()]
    outputs = (*(out / name for name in DESIGNATION_FILES), *sheets_in(out))
    replace(files, samples=(*files.samples, *others), example=None).check_survive(*outputs)

    project = files.open()
    catchment = project.catchment
    rule_and_window(catchment, rule, period)  # before the wait for the fit
    zone_settings, polygons = _inputs(project, named, zone_options)
    model = model_spec(files, method, df, settings)
    fit = model.fit(catchment)
    zones = modelling.designate(catchment, modelling.assess(fit, rule, period), **zone_settings.arguments(polygons))
    write_designation(zones, fit, out, method)
    names = tuple(file.name for some in vars(project.sources).values() for file in some)
    write_sheets(zones, catchment, Origin.of(fit, model.label, names), out)
    remark((*catchment.warnings, *fit.warnings, *zones.warnings), (*catchment.notes, *fit.notes))
    lines = [f"{title(catchment)}. {zones.assessment.rule}", *zone_findings(zones), whole_reaches_note(zones)]
    click.echo("\n".join(filter(None, [*lines, *zones.notes, f"Wrote to {out}"])))


def _path_and_layer(text: str) -> tuple[Path, str | None]:
    path, _, layer = text.rpartition(":")
    return (Path(path), layer) if path and not Path(text).exists() and Path(path).exists() else (Path(text), None)


def _inputs(
    project: Project, named: dict[Role, tuple[Path, str | None]], options: dict[str, str | None]
) -> tuple[ZoneSettings, dict[Role, Polygons]]:
    """A flag takes the place of what the project keeps."""
    settings, column = project.zone_settings, options["body_column"]
    settings = replace(settings, **{name: options[name] for name in ("area_column", "area_unit") if options[name]})  # type: ignore[arg-type]
    files = {role: kept for role in ROLES if (kept := tuple(file for own, file in project.polygons if own == role))}
    if "bodies" in named and not named["bodies"][0].exists():
        name = str(named["bodies"][0])
        if not find_column(project.catchment.network.attributes.columns, [name]):
            raise InputError(f"{name}: there is no such file, and the network has no such column. Check the path.")
        named, column = {role: one for role, one in named.items() if role != "bodies"}, name
    if column and "bodies" not in named:
        settings = replace(settings, body_column=column)
        files.pop("bodies", None)
    for role, (path, layer) in named.items():
        files[role] = tuple(files_at(path))
        choice = PolygonChoice(role, layer, column if role == "bodies" else None, options["polygon_crs"])
        settings = settings.with_choice(choice)
    return settings, {role: settings.choice_for(role).read(some) for role, some in files.items()}
