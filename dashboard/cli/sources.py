"""`reachwise sources`."""

from pathlib import Path

import click

from dashboard.cli.options import FILE, data_options, out_folder, remark
from dashboard.cli.rule_option import rule_option
from dashboard.results.sources import all_findings
from dashboard.runtime.sources import DataFiles
from dashboard.wording import title
from modelling import InputError, Rule, cuts_needed, find_sources, read_point_sources
from modelling.analysis.assessment.windows import checked_window
from modelling.analysis.designation.drained_area import KM2_PER_UNIT
from modelling.analysis.sources.budget import RUNOFF_SPREAD, usual_period
from modelling.analysis.sources.cuts import USUAL_CUT
from modelling.io.write.sources import SOURCE_FILES, write_sources

PERCENT = click.FloatRange(0, 100, min_open=True)


@click.command()
@data_options
@out_folder
@rule_option
@click.option("--reach", required=True, metavar="ID", help="The reach whose sources are wanted.")
@click.option("--period", metavar="YEARS", help="Such as 2020-2023. By default, the rule's latest in the record.")
@click.option("--point-sources", type=FILE, metavar="FILE", help="A table of name, reach_id and load_kg_n_year.")
@click.option("--cut", type=PERCENT, default=USUAL_CUT, metavar="PERCENT", help="The cut to find the least land for.")
@click.option("--runoff-spread", default=RUNOFF_SPREAD, help="How much runoff may differ between sub-catchments.")
@click.option("--area-column", metavar="NAME", help="The network's column of drainage area.")
@click.option("--area-unit", type=click.Choice(list(KM2_PER_UNIT)), help="Its unit, if its heading does not say.")
def sources(
    files: DataFiles,
    out: Path,
    rule: Rule,
    reach: str,
    period: str | None,
    point_sources: Path | None,
    cut: float,
    runoff_spread: float,
    area_column: str | None,
    area_unit: str | None,
) -> None:
    """Share a reach's nitrate among the land above it, and find the cuts that failing stations need."""
    outputs = [out / name for name in SOURCE_FILES]
    files.check_survive(*outputs)
    DataFiles(samples=(point_sources,) if point_sources else ()).check_survive(*outputs)
    catchment = files.read()
    window = checked_window(catchment, period, rule.first_month) if period else usual_period(catchment, rule)
    found = find_sources(
        catchment,
        reach,
        str(window),
        point_sources=read_point_sources(point_sources, catchment.network) if point_sources else (),
        runoff_spread=runoff_spread,
        area_column=area_column,
        area_unit=area_unit,
    )
    try:
        cuts = cuts_needed(found, rule, cut)
        said = all_findings(found, cuts)
    except InputError as error:  # the shares need no rule
        cuts, said = None, all_findings(found, str(error))
    write_sources(found, cuts, out, " ".join(said))
    assumed = dict.fromkeys((*found.assumptions, *(cuts.assumptions if cuts and len(cuts.table) else ())))
    remark((*catchment.warnings, *found.warnings), catchment.notes)
    click.echo("\n".join([f"{title(catchment)}.", *said, *assumed, f"Wrote to {out}"]))
