"""The tab's containers, and the controls with which the user brings polygons."""

from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.pages.assessment.zones.results import NetworkColumns
from dashboard.results.zones import Layer
from dashboard.ui.components import explanation, problem, select
from dashboard.ui.shell.long_work import long_work
from modelling.analysis.designation.drained_area import KM2_PER_UNIT
from modelling.core.errors import counted, listed
from modelling.io.zone_inputs import ROLES, Role, ZoneSettings

VERDICTS, ZONES = "verdicts", "zones"
SETTING, REMOVE, SHEET = "zones-setting", "zones-remove", "zones-sheet"
UNSET = "\t"  # a choice that no column can be called
ABOUT: dict[Role, tuple[str, str]] = {
    "catchments": ("Catchments", "The land that drains to each reach, to give each zone its land."),
    "bodies": ("Water bodies", "To give each a verdict."),
    "current_zones": ("Today's zones", "To see what would be added, and what has no support."),
}


class Id(StrEnum):
    TAB = "assessment-tab"
    REQUEST = "zones-request"
    EDITED = "zones-edited"
    CONTENT = "zones-content"
    PROBLEM = "zones-problem"
    SAVE = "zones-save"
    DOWNLOAD = "zones-download"
    SAVE_PROBLEM = "zones-save-problem"


def upload_of(role: Role) -> str:
    return f"zones-{role}-file"


def controls_of(role: Role) -> str:
    return f"zones-{role}-controls"


def with_zones(verdicts: Any) -> dmc.Tabs:
    """The page's own content as the first tab, and the zones as the second."""
    tabs = [dmc.TabsTab("Stations and reaches", value=VERDICTS), dmc.TabsTab("Zones and water bodies", value=ZONES)]
    stores = [dcc.Store(Id.REQUEST), dcc.Store(Id.EDITED), dcc.Download(Id.DOWNLOAD)]
    save = dmc.Button("Save zones and sheets (.zip)", id=Id.SAVE, size="xs")
    polygons = html.Div([*map(_polygons, ROLES), save], className="zone-polygons")
    zones = [*stores, polygons, html.Div(id=Id.PROBLEM), html.Div(id=Id.SAVE_PROBLEM), long_work(Id.CONTENT, 240)]
    panels = [dmc.TabsPanel(verdicts, value=VERDICTS), dmc.TabsPanel(zones, value=ZONES)]
    return dmc.Tabs([dmc.TabsList(tabs), *panels], id=Id.TAB, value=VERDICTS, className="assessment-tabs")


def _polygons(role: Role) -> html.Div:
    name = ABOUT[role][0]
    button = dmc.Button("Open polygons…", size="compact-xs", variant="default", **_named(f"Open polygons: {name}"))
    heading = html.Label(
        [html.Strong(name), dcc.Upload(button, id=upload_of(role), multiple=True)], className="heading"
    )
    return html.Div([heading, html.Div(id=controls_of(role))])


def _named(label: str) -> dict[str, Any]:
    return {"aria-label": label}


def _choice(key: str, label: str, unset: str, labels: dict[str, str], value: str | None) -> dmc.Select:
    setting: Any = {"type": SETTING, "name": key}
    return select(setting, label, {UNSET: unset} | labels, value or UNSET, w=160)


def controls(role: Role, layer: Layer | None, settings: ZoneSettings, network: NetworkColumns) -> list[Any]:
    """What was read for a role, and any question that it leaves open."""
    if layer is None:
        return [explanation(ABOUT[role][1]), html.Div(_from_network(role, settings, network), className="toolbar")]
    choice, polygons, asked = settings.choice_for(role), layer.polygons, []
    if layer.layers:
        asked.append(_choice(f"{role}/layer", "Layer", "Choose one", layer.layers, choice.layer))
    if layer.asks_crs or choice.crs:
        look: dict[str, Any] = {"size": "xs", "w": 160, "debounce": True, "placeholder": "Such as 27700, then Enter"}
        asked.append(dmc.TextInput(choice.crs, id={"type": SETTING, "name": f"{role}/crs"}, label="EPSG code", **look))
    if polygons and len(polygons.table.columns) > 1:
        columns = {name: name for name in polygons.table}
        asked.append(_choice(f"{role}/name_column", "Named by", "The likeliest column", columns, choice.name_column))
    read = listed(layer.names, 1) + (f": {counted(len(polygons), 'polygon')}" if polygons else "")
    look = {"size": "compact-xs", "variant": "subtle"} | _named(f"Remove {ABOUT[role][0].lower()}")
    remove = dmc.Button("Remove", id={"type": REMOVE, "name": role}, **look)
    trouble = [problem(layer.problem)] if layer.problem else []
    return [html.P([read, remove], className="explanation"), *trouble, html.Div(asked, className="toolbar")]


def _from_network(role: Role, settings: ZoneSettings, network: NetworkColumns) -> list[dmc.Select]:
    """The network's own columns can stand in for polygons. Its area is asked about only if none was found."""
    if role == "bodies" and network.grouping:
        columns = {name: name for name in network.grouping}
        return [_choice("body_column", "Or the network's column", "None", columns, settings.body_column)]
    if (
        role == "catchments"
        and network.numbers
        and (not network.has_area or settings.area_column or settings.area_unit)
    ):
        units = {unit: unit.replace("2", "²") for unit in KM2_PER_UNIT}
        columns = {name: name for name in network.numbers}
        return [
            _choice("area_column", "Or a column of drainage area", "None", columns, settings.area_column),
            _choice("area_unit", "Its unit", "As it is headed", units, settings.area_unit),
        ]
    return []
