"""The candidate zones, and beside them the user's water bodies and today's zones."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from dashboard.exporting.report.blocks import Block, Cell, Picture, Section, Subheading, Table, Words
from dashboard.exporting.report.evidence import Evidence
from dashboard.exporting.report.layer_maps import draw_layers
from dashboard.exporting.report.phrasing import count_cell, length_cell, warning, years
from dashboard.results.zone_findings import whole_reaches_note, zone_findings
from dashboard.results.zone_map import BODIES, TODAY, ZONES, zone_layers
from dashboard.wording import capitalised
from modelling.analysis.assessment.measured import FAILS
from modelling.analysis.designation.bodies import BODY_VERDICTS, Bodies
from modelling.analysis.designation.current import CurrentZones
from modelling.analysis.designation.designate import Designation
from modelling.analysis.designation.polygons import NO_RIVER
from modelling.core.errors import counted

HEADING = "Candidate zones"
MOST_LABELS, MOST_ROWS = 30, 100
COUNTS = {"stations_failing": "Stations failing", "stations_passing": "Stations passing"}


def zones_section(evidence: Evidence) -> Section:
    found = evidence.designation
    if isinstance(found, str):
        said = "No zones were traced, because the rule could not be applied to the reaches."
        return Section(HEADING, [warning(f"{said} {found}")], [Words(said, topic="Zones")])
    period = found.assessment.period
    first, second, *others = (text.replace(str(period), years(period)) for text in zone_findings(found))
    meaning = (
        "A candidate zone is the reach of a failing station and all the river upstream of it. It rests on samples "
        "alone, and is not a legal designation."
    )
    cautions = list(map(warning, found.warnings))
    blocks: list[Block] = [Words(f"{first} {_not_traced(evidence)}".strip()), Words(f"{meaning} {second}"), *cautions]
    if len(found.zones) or found.summary["model_draining_km"]:
        blocks.append(_picture(evidence, found, ZONES, f"Candidate zones in {years(period)}", first))
    blocks += [_zone_table(found)] if len(found.zones) else []
    findings = [Words(first, topic="Zones")]
    if found.bodies:
        findings.append(Words(said := others.pop(0), topic="Water bodies"))
        picture = _picture(evidence, found, BODIES, f"Water bodies by their measured verdict, {years(period)}", said)
        blocks += [Subheading("Water bodies"), Words(said), picture, _body_table(found.bodies)]
    if found.current:
        findings.append(Words(said := others.pop(0), topic="Against today’s zones"))
        picture = _picture(evidence, found, TODAY, "The candidates against today’s zones", said)
        blocks += [Subheading("Against today’s zones"), Words(said), picture, _today_table(found.current)]
    if cautions:
        findings.append(warning(f"The section on candidate zones has {counted(len(cautions), 'caution')} to read."))
    return Section(HEADING, blocks, findings)


def _not_traced(evidence: Evidence) -> str:
    """Or a report with no zones could be taken for one with no station in the top class."""
    measured = evidence.measured
    others = int(np.any([one.fails & ~measured.own.fails for one in measured.directive], axis=0).sum())
    stations = counted(others, "station")
    return f"No zone is traced from the {stations} in the top class by another statistic alone." if others else ""


def _picture(evidence: Evidence, found: Designation, view: str, caption: str, finding: str) -> Picture:
    catchment = evidence.measured.catchment
    layers, labels = zone_layers(found, catchment, view), _labels(found) if view == ZONES else []
    draw = partial(draw_layers, evidence.river, catchment.network.crs, layers, labels)
    return Picture(caption, f"Map of the river. {finding}", draw)


def _labels(found: Designation) -> list[tuple[int, str]]:
    """The longest zones' ids, each at a failing station on its lowest reach."""
    stations, named = found.assessment.stations, found.zones.head(MOST_LABELS)
    failing = np.flatnonzero(stations.outcome == FAILS)
    on_reach = dict(zip(stations.reach_id.to_numpy()[failing], failing.tolist(), strict=True))
    return [(on_reach[reach], zone) for reach, zone in zip(named.lowest_reach_id, named.zone_id, strict=True)]


def _rows(table: pd.DataFrame, texts: Mapping[str, str], numbers: Mapping[str, str]) -> list[list[Cell]]:
    def figure(name: str, value: float) -> Cell:
        return count_cell(value) if name in COUNTS else length_cell(value)

    return [
        [*(str(row[name]) for name in texts), *(figure(name, row[name]) for name in numbers)]
        for row in table.to_dict("records")
    ]


def _zone_table(found: Designation) -> Table:
    zones = found.zones.assign(because_of=found.zones.because_of.str.replace(";", ", "))
    texts = {"zone_id": "Zone", "name": "Upstream of", "because_of": "Failing stations"}
    sizes = {"length_km": "River (km)", "area_km2": "Drained area (km²)", "land_km2": "Land (km²)"}
    sizes |= {"added_km": "Outside today’s zones (km)"}
    numbers = {name: heading for name, heading in sizes.items() if name in zones and zones[name].notna().any()}
    numbers |= COUNTS
    totals = pd.DataFrame([zones[list(numbers)].sum()]).assign(zone_id="All", name="", because_of="")
    rows = _rows(zones, texts, numbers) + _rows(totals, texts, numbers)
    caption = f"Candidate zones, longest first, {years(found.assessment.period)}"
    note = " ".join(filter(None, [whole_reaches_note(found), *found.notes]))
    return Table(
        "Zones", caption, [*texts.values(), *numbers.values()], rows, 3, totals=1, note=note, most_rows=MOST_ROWS
    )


def _body_table(bodies: Bodies) -> Table:
    table = bodies.table.assign(rank=bodies.table.verdict.map(BODY_VERDICTS.index))
    table = table.assign(is_far=table.model_verdict == NO_RIVER).sort_values(["rank", "is_far"], kind="stable")
    table = table.assign(verdict=table.verdict.map(capitalised), model_verdict=table.model_verdict.map(capitalised))
    texts = {"body_id": "Water body", "verdict": "Measured verdict", "model_verdict": "The model’s view"}
    numbers = COUNTS | {"length_km": "River (km)"}
    note = (
        "A body fails if any station in it fails. With no station that can be judged it is not assessed, whatever the "
        f"model says. {bodies.source}"
    )
    headings, rows = [*texts.values(), *numbers.values()], _rows(table, texts, numbers)
    return Table("Water bodies", "Water bodies, failing first", headings, rows, 3, note=note, most_rows=MOST_ROWS)


def _today_table(current: CurrentZones) -> Table:
    table = current.table.sort_values("length_km", ascending=False, kind="stable")
    texts = {"name": "Today’s zone", "finding": "Finding"}
    numbers = {"length_km": "River (km)", "supported_km": "Supported (km)", "model_supported_km": "Model only (km)"}
    numbers |= {"stations_pass_km": "Stations pass (km)", "nothing_known_km": "Not known (km)"}
    note = (
        "River is supported if it drains to a failing station. A zone may rest on groundwater or on eutrophication, "
        f"which are not assessed here. {current.source}"
    )
    rows = _rows(table.assign(finding=table.finding.map(capitalised)), texts, numbers)
    headings, caption = [*texts.values(), *numbers.values()], "The support for today’s zones, longest first"
    return Table("Present zones", caption, headings, rows, 2, note=note, most_rows=MOST_ROWS)
