"""The tab's content: the zones, the water bodies and the comparison with today's zones."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from dashboard.pages.assessment.zones.figure import zone_figure
from dashboard.pages.assessment.zones.layout import SHEET
from dashboard.results.zone_findings import whole_reaches_note, zone_findings
from dashboard.results.zone_map import BODIES, TODAY, ZONES
from dashboard.ui.components import card, explanation, graph, lead, table
from dashboard.ui.grids import light, names, number, plain_grid, text
from modelling import Catchment
from modelling.analysis.designation.bodies import BODY_VERDICTS
from modelling.analysis.designation.designate import Designation
from modelling.analysis.designation.polygons import NO_RIVER

MOST_ZONES, MOST_ROWS, MAP_HEIGHT = 200, 2000, 470
HOW_TO_ZOOM = "Drag over the map to zoom in, and double-click to zoom out."


def tab(zones: Designation, catchment: Catchment) -> html.Div:
    first, *others = zone_findings(zones)
    warnings = filter(None, (zones.assessment.period_note, *zones.warnings, *catchment.warnings))
    opening = lead(first, warnings, [])
    opening.insert(1, html.P(" ".join(others), className="zone-findings"))

    def beside_map(heading: str, view: str, content: list[Any]) -> html.Section:
        drawn = html.Div(graph(zone_figure(zones, catchment, view), MAP_HEIGHT), id=f"{view}-map")
        return card(heading, html.Div([drawn, html.Div(content)], className="map-and-list"), wide=True)

    cards = [beside_map(f"Candidate zones in {zones.assessment.period}", ZONES, _zones(zones))]
    if zones.bodies:
        cards.append(beside_map("Water bodies", BODIES, _bodies(zones.bodies.table)))
    if zones.current:
        cards.append(beside_map("Against today's zones", TODAY, _today(zones.current.table)))
    return html.Div([html.Div(opening), *cards], className="stack")


def _zones(zones: Designation) -> list[Any]:
    note = (
        f"{zones.assessment.rule} A zone is a failing station's reach and all the river above it, and one that lies "
        f"within another is part of it. {whole_reaches_note(zones)} {zones.notes[0]} {HOW_TO_ZOOM}"
    )
    if zones.zones.empty:
        return [html.P("There is no candidate zone."), explanation(note)]
    sizes = {"length_km": "River (km)", "area_km2": "Drains (km²)", "land_km2": "Land (km²)", "added_km": "New (km)"}
    sizes = {key: heading for key, heading in sizes.items() if key in zones.zones and zones.zones[key].notna().any()}

    def row(zone: dict[Any, Any]) -> list[Any]:
        named: dict[str, Any] = {"aria-label": f"Save the evidence sheet of {zone['zone_id']}"}
        sheet = dmc.Button(
            "Save", id={"type": SHEET, "name": zone["zone_id"]}, size="compact-xs", variant="default", **named
        )
        causes = html.Span(f"{zone['stations_failing']:,}", title=zone["because_of"].replace(";", ", "))
        return [zone["zone_id"], zone["name"], causes, *(f"{zone[key]:,.1f}" for key in sizes), sheet]

    headings = ["Zone", "Upstream of", "Failing stations", *sizes.values(), "Evidence sheet"]
    listing = table(headings, map(row, zones.zones[:MOST_ZONES].to_dict("records")), (0, 1))
    more = f"These are the {MOST_ZONES} longest, and the saved files have all. " * (len(zones.zones) > MOST_ZONES)
    return [html.Div(listing, id="zones-list"), explanation(more + note)]


def _listed(name: str, rows: pd.DataFrame, columns: list[dict[str, Any]], note: str) -> list[Any]:
    more = f" These are the first {MOST_ROWS:,}, and the saved files have all." * (len(rows) > MOST_ROWS)
    return [
        html.Div(plain_grid({"zones": name}, rows[:MOST_ROWS], columns), id=f"{name}-list"),
        explanation(note + more),
    ]


def _bodies(bodies: pd.DataFrame) -> list[Any]:
    rows = bodies.assign(rank=bodies.verdict.map(BODY_VERDICTS.index), is_far=bodies.model_verdict == NO_RIVER)
    columns = [
        names("body_id", "Water body", 130),
        light("verdict", "Measured verdict", BODY_VERDICTS) | {"minWidth": 130},
        number("stations_failing", "Stations failing", ",d"),
        number("stations_passing", "Stations passing", ",d"),
        number("length_km", "River (km)", ",.1f"),
        text("model_verdict", "The model's view", 115),
    ]
    note = (
        "A body fails if any station in it fails. With no station that can be judged it is not assessed, whatever the "
        "model says. The model's view is the worst verdict that holds on a twentieth of its river or more."
    )
    return _listed(BODIES, rows.sort_values(["rank", "is_far"], kind="stable"), columns, note)


def _today(current: pd.DataFrame) -> list[Any]:
    columns = [
        names("name", "Today's zone", 120),
        names("finding", "Finding", 140),
        number("supported_km", "Support (km)", ",.1f"),
        number("model_supported_km", "Model only (km)", ",.1f"),
        number("stations_pass_km", "Passes (km)", ",.1f"),
        number("nothing_known_km", "Not known (km)", ",.1f"),
    ]
    note = (
        "River has support if it drains to a failing station. It passes if it drains to a passing station without "
        "leaving today's zones. A zone may rest on groundwater or on eutrophication, which are not assessed here."
    )
    return _listed(TODAY, current.sort_values("length_km", ascending=False, kind="stable"), columns, note)
