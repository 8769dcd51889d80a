"""The sources of the river at its lowest station, and the cuts that the failing stations need."""

import numpy as np

from dashboard.exporting.report.blocks import Block, Cell, Number, Section, Table, Words
from dashboard.exporting.report.evidence import Evidence
from dashboard.exporting.report.phrasing import NOTHING, value_cell, warning, years
from dashboard.results import sources
from dashboard.results.sources import per_cent, rough
from modelling import InputError
from modelling.analysis.sources.cuts import USUAL_CUT, Cuts
from modelling.analysis.sources.shares import Sources, sources_of
from modelling.core.units import Unit

HEADING = "Sources and cuts"
MOST_SOURCES, MOST_CUTS = 15, 100


def sources_section(evidence: Evidence) -> Section:
    measured, unit = evidence.measured, evidence.measured.unit
    asked = (evidence.choice.dataset, measured.period, ())
    try:
        budget = sources.budget(*asked)
    except InputError as error:
        return Section(HEADING, [warning(f"No sources were traced. {error}")])
    found, cuts = (
        sources_of(budget, sources.lowest_station_reach(budget)),
        sources.cuts(*asked, measured.rule, USUAL_CUT),
    )
    blocks: list[Block] = [Words(sources.sources_finding(found, unit)), *map(warning, found.warnings)]
    blocks += [_shares(found, unit), *map(Words, sources.imbalance_findings(found, unit))]
    if isinstance(cuts, Cuts) and len(cuts.table):
        blocks += [Words(sources.cuts_finding(cuts, unit, "in the catchment")), _cuts(cuts, unit)]
    return Section(HEADING, blocks)


def _figure(value: float) -> Number:
    return Number(value, rough(value)) if np.isfinite(value) else NOTHING


def _share(part: float) -> Number:
    return Number(100 * part, per_cent(part)[:-1])


def _shares(found: Sources, unit: Unit) -> Table:
    table = found.table.assign(gives=found.table.concentration / unit.size)
    figures = {"area_km2": "Area (km²)", "gives": f"Land gives ({unit.label})"}
    figures |= {"load_kg_n_year": "kg N a year", "yield_kg_n_ha_year": "kg N/ha a year"}
    figures = {name: heading for name, heading in figures.items() if name in table and table[name].notna().any()}
    rows: list[list[Cell]] = [
        [
            row["source"],
            row["basis"],
            _figure(row["measured_mean"] / unit.size),
            *(_share(row[name]) for name in ("share", "share_lower_90", "share_upper_90")),
            *(_figure(row[name]) for name in figures),
        ]
        for row in table.to_dict("records")
    ]
    headings = ["Source", "Basis", f"Measured at its foot ({unit.label})", "Share (%)", "90% from", "90% to"]
    caption = f"The sources at {found.budget.place(found.reach)}, largest first, {years(found.period)}"
    note = " ".join([sources.BASES, *found.assumptions])
    return Table("Sources", caption, [*headings, *figures.values()], rows, 2, note=note, most_rows=MOST_SOURCES)


def _cuts(cuts: Cuts, unit: Unit) -> Table:
    rows: list[list[Cell]] = [
        [
            row["name"] or row.station_id,
            row.statistic_name,
            sources.smallest_area_text(cuts, row),
            value_cell(row.measured, cuts.rule, unit),
            *(_share(row[name]) for name in ("cut_needed", "cut_lower_90", "cut_upper_90")),
        ]
        for _, row in cuts.table.iterrows()
    ]
    headings = ["Station", "Statistic", f"Least land for a cut of {cuts.percent:g}% (90% range)"]
    headings += [f"Measured ({unit.label})", "Cut needed (%)", "90% from", "90% to"]
    caption = f"The cut that brings each failing station down to the limit, {years(cuts.period)}"
    return Table("Cuts", caption, headings, rows, 3, note=" ".join(cuts.assumptions), most_rows=MOST_CUTS)
