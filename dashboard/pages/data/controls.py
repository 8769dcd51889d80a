"""The controls that correct an import."""

from typing import Any

import dash_mantine_components as dmc
from dash import html, set_props

from dashboard.pages.data.ids import Id, action, setting
from dashboard.pages.data.results import Draft
from dashboard.ui.components import explanation, options
from modelling.core.gauges import FLOW_UNIT_LABELS
from modelling.core.units import NITRATE, UNIT_LABELS
from modelling.io.read.importing.corrections import LARGEST, NO_COLUMN, OMISSIONS, ROLES, SIZES, Corrections
from modelling.io.read.importing.river.network_columns import GEOMETRY, NUMBERS, SHREVE
from modelling.io.read.importing.words.flags import MEANINGS
from modelling.io.read.timestamps import ORDERS

LABELS = {
    "name": "Name of the data set",
    "determinand": "What to map",
    "unit": "Nitrate that states no unit is in",
    "unit_size": "Results with no unit are in",
    "nitrate_names": "Also take as nitrate",
    "other_names": "Do not take as nitrate",
    "ignored_columns": "Ignore the columns",
    "flags": "What a flag means",
    "keep_stray_dates": "Keep samples dated far from all the others",
    "date_order": "Order of dates such as 01/02/2020",
    "decimal": "Decimal mark",
    "encoding": "Encoding of old text files",
    "missing_limit": "Limit for non-detects that state none",
    "all_waters": "Keep wells, lakes and effluents too",
    "leave_out": "Leave out",
    "columns": "Column",
    "layer": "The river's layer",
    "reach_column": "Reach ids",
    "downstream_column": "Link reaches by",
    "flow_column": "Flow shares from",
    "network_crs": "The river's coordinate system",
    "gap": "Close gaps of up to (m)",
    "split_km": "Cut reaches longer than (km)",
    "outlets": "Outlet",
    "keep_basin": "Keep only the basin of",
    "keep_upstream_of": "Keep only the river above",
    "station_crs": "The stations' coordinate system",
    "snap_distance": "Furthest from the river (m)",
    "moves": "Move station",
    "drop_stations": "Leave out station",
    "flow_unit": "Flow that states no unit is in",
    "gauge_column": "Column of daily flow",
    "gauge_stations": "Gauge at station",
}
AUTOMATIC = "Automatic"
COLUMN = "column "
CHOSEN = ("unit", "unit_size", "date_order", "decimal", "leave_out", "flags", "flow_unit")
SWITCHES = ("all_waters", "keep_stray_dates")
TYPED = ("name", "encoding", "missing_limit", "network_crs", "gap", "split_km", "station_crs", "snap_distance")


def button(label: str, name: str, value: str = "", **look: Any) -> dmc.Button:
    return dmc.Button(label, id=action(name, value), **{"variant": "default", "size": "xs"} | look)


def label_of(correction: str) -> str:
    return LABELS.get(correction) or correction.replace("_", " ").capitalize()


def _select(name: str, labels: dict[str, str] | None = None, label: str = "", hint: str = AUTOMATIC) -> dmc.Select:
    look: dict[str, Any] = {"size": "xs", "clearable": True, "searchable": labels is None, "placeholder": hint}
    extra = {"comboboxProps": {"zIndex": 1500}, "clearButtonProps": {"aria-label": "Back to automatic"}}
    return dmc.Select(id=setting(name), label=label or LABELS[name], data=options(labels or {}), **look, **extra)


def _several(name: str) -> dmc.MultiSelect:
    look: dict[str, Any] = {"size": "xs", "searchable": True, "comboboxProps": {"zIndex": 1500}}
    return dmc.MultiSelect(id=setting(name), label=LABELS[name], data=[], value=[], **look)


def _text(name: str, example: str) -> dmc.TextInput:
    return dmc.TextInput(id=setting(name), label=LABELS[name], placeholder=example, size="xs", debounce=True)


def _number(name: str, hint: str) -> dmc.NumberInput:
    return dmc.NumberInput(
        id=setting(name), label=LABELS[name], placeholder=hint, min=0, size="xs", debounce=True, hideControls=True
    )


def _folded(heading: str, fields: list[Any], text: str = "") -> html.Details:
    return html.Details([html.Summary(heading), explanation(text), html.Div(fields, className="data-fields")])


def reading_controls() -> list[Any]:
    """Those that stand under what was understood."""
    columns = [_select(COLUMN + role, label=label) for role, label in ROLES.items()]
    columns.append(_several("ignored_columns"))
    fields = [
        _select("determinand", hint=NITRATE.name),
        _several("nitrate_names"),
        _several("other_names"),
        _select("unit", UNIT_LABELS),
        _select("unit_size", {size: size.replace("ug", "µg") for size in SIZES}, hint="mg/l"),
    ]
    return [
        html.Div(fields, className="data-fields"),
        _folded("Change the columns", columns, "A choice applies to every table that has that column."),
    ]


def controls() -> list[Any]:
    omissions = [dmc.Checkbox(value=name, label=label, size="xs") for name, label in OMISSIONS.items()]
    samples = [
        _select("date_order", ORDERS),
        _select("decimal", {"point": "Point: 1.5", "comma": "Comma: 1,5"}),
        _text("encoding", "such as cp1250"),
        _number("missing_limit", "mg/l NO₃ for nitrate"),
        dmc.TagsInput(
            id=setting("flags"),
            label=LABELS["flags"],
            placeholder=f"CODE={'|'.join(MEANINGS)}, then Enter",
            size="xs",
            className="whole",
            value=[],
        ),
        *(dmc.Checkbox(id=setting(name), label=LABELS[name], size="xs", className="whole") for name in SWITCHES),
        dmc.CheckboxGroup(
            dmc.Stack(omissions, gap=5),
            id=setting("leave_out"),
            label=LABELS["leave_out"],
            size="xs",
            className="whole",
            value=[],
        ),
    ]
    river = [
        *map(_select, ("reach_column", "downstream_column", "flow_column", "keep_basin")),
        _text("network_crs", "such as EPSG:27700"),
        _number("gap", AUTOMATIC),
        _number("split_km", "Not cut"),
    ]
    stations = [
        _text("station_crs", "such as EPSG:27700"),
        _number("snap_distance", AUTOMATIC),
    ]
    return [
        html.Div(html.Div(_text("name", ""), className="whole"), className="data-fields"),
        _folded("Samples", samples, "What a file states for itself is never overruled."),
        _folded("River", river),
        _folded("Stations", stations),
        _folded(
            "Flow", [_select("flow_unit", FLOW_UNIT_LABELS)], "To move a gauge, choose it on the preview as a station."
        ),
    ]


def value_of(corrections: Corrections, name: str) -> Any:
    """What a control shows."""
    if name.startswith(COLUMN):
        return dict(corrections.columns).get(name.removeprefix(COLUMN))
    if name == "flags":
        return list(dict.fromkeys(map("=".join, corrections.flags)))
    value = getattr(corrections, name)
    return (
        list(dict.fromkeys(value))
        if isinstance(value, tuple)
        else None
        if value == getattr(Corrections(), name)
        else value
    )


def bring_up_to_date(draft: Draft, corrections: Corrections) -> None:
    headings = {heading: heading for table in draft.reading.tables for heading in table.headings[:200]}
    of_river = {column: column for column in draft.river_columns}
    offered = {COLUMN + role: {NO_COLUMN: "No such column"} | headings for role in ROLES} | {
        "determinand": {name: f"{name} ({count:,} rows)" for name, count in draft.reading.determinands.items()},
        "nitrate_names": {one.name: one.name for one in draft.reading.substances if not one.is_used},
        "other_names": {one.name: one.name for one in draft.reading.substances if one.is_used},
        "ignored_columns": headings,
        "reach_column": {NUMBERS: "The features' numbers"} | of_river,
        "downstream_column": {GEOMETRY: "Where the lines meet"} | of_river,
        "flow_column": {SHREVE: "The number of sources"} | of_river,
        "keep_basin": {LARGEST: "The largest"},
    }
    values = {name: value_of(corrections, name) for name in (*offered, *CHOSEN, *TYPED)}
    values |= {name: "" for name in TYPED if values[name] is None}
    switches = {name: getattr(corrections, name) for name in SWITCHES}
    set_props(Id.IN_CONTROLS, {"data": values | switches})
    taken = {COLUMN + role: heading for table in draft.reading.tables[::-1] for role, heading in table.columns.items()}
    hints = {COLUMN + role: taken.get(COLUMN + role, "None found") for role in ROLES}
    hints["name"] = draft.project.catchment.name if draft.project else "From the files"
    for name, value in values.items():
        chosen = value if isinstance(value, list) else [value] * bool(value)
        listing = {"data": options({one: one for one in chosen} | offered[name])} if name in offered else {}
        set_props(setting(name), listing | {"value": value} | ({"placeholder": hints[name]} if name in hints else {}))
    for name, is_on in switches.items():
        set_props(setting(name), {"checked": is_on})
