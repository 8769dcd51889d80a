"""The candidate zones, and the user's water bodies and present zones beside them."""

from functools import partial

import numpy as np

from dashboard.exporting.drawing.frames import River
from dashboard.exporting.report.blocks import Block, Cell, Picture, Section, Table, Words
from dashboard.exporting.report.evidence import Evidence
from dashboard.exporting.report.maps import WATER, Line, Panel, draw_maps
from dashboard.exporting.report.phrasing import count_cell, length_cell, percent, warning, years
from dashboard.exporting.report.sections.reaches import FAILING, OUTCOME_MARKS, outcome_marks
from dashboard.wording import km
from modelling import Catchment
from modelling.analysis.designation.designate import Designation
from modelling.core.errors import counted

HEADING = "Candidate zones"
MOST_LABELS, MOST_ROWS = 30, 100


def zones_section(evidence: Evidence) -> Section:
    found, catchment = evidence.designation, evidence.measured.catchment
    if isinstance(found, str):
        return Section(HEADING, [warning(f"No zones were traced. {found}")])
    finding = _finding(found, catchment)
    meaning = (
        "A candidate zone is the reach of a failing station and all the river upstream of it. It rests on samples "
        "alone, and is not a legal designation."
    )
    blocks: list[Block] = [Words(f"{finding} {meaning}"), Words(_second_tier(found)), *map(warning, found.warnings)]
    if len(found.zones):
        blocks.append(_table(found))
    if len(found.zones) or found.summary["model_draining_km"]:
        caption = f"Candidate zones, from the stations that failed in {years(found.assessment.period)}"
        about = f"Map of the river, with the reaches of each candidate zone marked. {finding}"
        blocks.append(Picture(caption, about, partial(_map, found, catchment, evidence.river)))
    return Section(HEADING, blocks, [Words(finding, topic="Zones")])


def _area(km2: float) -> str:
    return km(km2) + "²"


def _finding(found: Designation, catchment: Catchment) -> str:
    summary = found.summary
    if not summary["zones"]:
        return "No station failed, so the samples support no candidate zone."
    share = percent(summary["length_km"], catchment.network.length_km.sum())
    zones = counted(summary["zones"], "candidate zone")
    said = (
        f"The river upstream of the failing {'stations' if summary['failing_stations'] > 1 else 'station'} forms "
        f"{zones}, with {km(summary['length_km'])} of river ({share} of the whole)"
    )
    if "land_km2" in summary:
        return f"{said} and {_area(summary['land_km2'])} of land."
    return f"{said}." if summary["area_km2"] is None else f"{said} that drains {_area(summary['area_km2'])}."


def _second_tier(found: Designation) -> str:
    summary = found.summary
    if found.assessment.why_no_estimate:
        return "The model has no estimate, so it adds nothing to this."
    if not summary["model_length_km"]:
        return f"The model finds no {'other ' * bool(summary['zones'])}reach that likely fails."
    return (
        f"As a second, separate tier, {km(summary['model_length_km'])} likely fails in the model alone. With the river "
        f"that drains to it, that is {km(summary['model_draining_km'])}. No failing station supports this tier, so it "
        "calls for sampling before anything else."
    )


def _table(found: Designation) -> Table:
    zones = found.zones
    sizes = {"length_km": "River (km)", "area_km2": "Drained area (km²)", "land_km2": "Land (km²)"}
    sizes |= {"added_km": "Outside today’s zones (km)"}
    sizes = {name: heading for name, heading in sizes.items() if name in zones and zones[name].notna().any()}
    counts = {"stations_failing": "Stations failing", "stations_passing": "Stations passing"}

    def numbers(row: dict) -> list[Cell]:
        return [*(length_cell(row[name]) for name in sizes), *(count_cell(row[name]) for name in counts)]

    rows = [
        [row["zone_id"], row["name"], row["because_of"].replace(";", ", "), *numbers(row)]
        for row in zones.to_dict("records")
    ]
    rows.append(["All", "", "", *numbers(zones[[*sizes, *counts]].sum().to_dict())])
    headings = ["Zone", "Upstream of", "Failing stations", *sizes.values(), *counts.values()]
    caption = f"Candidate zones, longest first, {years(found.assessment.period)}"
    return Table("Zones", caption, headings, rows, 3, totals=1, note=found.notes[0], most_rows=MOST_ROWS)


def _map(found: Designation, catchment: Catchment, river: River) -> bytes:
    reaches, stations = found.reaches, outcome_marks(found.assessment.stations)
    second = "Fails only in the model, or drains to such water" * bool(reaches.drains_to_model_only.any())
    lines = [Line("Other river", WATER), Line(second, "#eda52b", 0.8), Line("Candidate zone", FAILING, 1.2)]
    named = found.zones.head(MOST_LABELS)
    feet = catchment.network.positions(named.lowest_reach_id)
    failing = np.flatnonzero(stations == len(OUTCOME_MARKS) - 1)
    lowest = [int(failing[catchment.stations.reach[failing] == foot][0]) for foot in feet]
    tiers = np.select([reaches.designated, reaches.drains_to_model_only], [2, 1], 0)
    return draw_maps(
        river, [Panel("", stations, tiers, list(zip(lowest, named.zone_id, strict=True)))], OUTCOME_MARKS, lines
    )
