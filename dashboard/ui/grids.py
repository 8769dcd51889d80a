"""Sortable tables whose rows lead to the map."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import MATCH, ClientsideFunction, Dash, Input, Output

HOW_TO_CHOOSE = "Click a row, or press Space on it, to see it on the map."
# The light has a shape as well as a colour.
LIGHTS = {
    "bad": ("fails", "likely fails", "rising"),
    "unsure": ("doubtful", "over the lab's limit", "under the lab's limit"),
    "good": ("passes", "likely passes", "falling"),
}


def text(field: str, heading: str, width: int = 130, **more: Any) -> dict[str, Any]:
    return {"field": field, "headerName": heading, "minWidth": width, "cellDataType": "text", "filter": True, **more}


def names(field: str, heading: str, width: int = 220, **more: Any) -> dict[str, Any]:
    """A long name takes a second line."""
    return text(field, heading, width, flex=3, wrapText=True, autoHeight=True, cellClass="name", **more)


def light(field: str, heading: str, order: Sequence[str]) -> dict[str, Any]:
    """A verdict, which sorts from worst to best."""
    rules = {
        f"light {name}": " || ".join(f'params.value == "{word}"' for word in words) for name, words in LIGHTS.items()
    }
    return text(field, heading, 160, cellClassRules=rules) | ranked(order)


def ranked(order: Sequence[str]) -> dict[str, Any]:
    words = "[" + ", ".join(f'"{word}"' for word in order) + "]"
    return {"comparator": {"function": f"inOrderOf({words})"}}


def number(field: str, heading: str, form: str = ".1f") -> dict[str, Any]:
    shown = {"function": f"shown(params.value, d3.format('{form}'))"}
    heading = re.sub(r"(?<=/l) ", "\u00a0", heading)  # a unit stays on one line
    return {
        "field": field,
        "headerName": heading,
        "type": "numericColumn",
        "cellDataType": "number",
        "valueFormatter": shown,
        "minWidth": max(80, 28 + 8 * max(map(len, heading.split(" ")))),  # no word is broken
    }


def p_value(field: str, heading: str) -> dict[str, Any]:
    shown = "params.value == null ? '' : params.value < 0.001 ? '<0.001' : d3.format('.3f')(params.value)"
    return number(field, heading) | {"valueFormatter": {"function": shown}}


def grid(name: str, rows: pd.DataFrame, columns: Sequence[Mapping[str, Any]], target: Mapping[str, Any]) -> dag.AgGrid:
    """`target` says where a row leads: its `kind` of place, and perhaps a `year` and what to `show`."""
    key = f"{target['kind']}_id"
    return plain_grid(
        {"type": "grid", "name": name}, rows.assign(target=[target] * len(rows)), columns, (key, "target")
    )


def plain_grid(
    grid_id: Mapping[str, str], rows: pd.DataFrame, columns: Sequence[Mapping[str, Any]], unseen: Sequence[str] = ()
) -> dag.AgGrid:
    """Each row also carries the `unseen` fields."""
    fields = list(dict.fromkeys([*unseen, *(column["field"] for column in columns)]))
    options = {
        "rowSelection": {"mode": "singleRow", "checkboxes": False, "enableClickSelection": True},
        "rowHeight": 30,
        "animateRows": False,
        "tabToNextCell": {"function": "leaveByTab()"},
        "tabToNextHeader": {"function": "leaveByTab()"},
    }
    return dag.AgGrid(
        id=grid_id,
        rowData=records(rows[fields]),
        columnDefs=list(columns),
        defaultColDef={"flex": 1, "wrapHeaderText": True, "autoHeaderHeight": True, "suppressMovable": True},
        dashGridOptions=options,
        style={"height": 70 + 30 * min(max(len(rows), 2), 11)},
    )


def register(app: Dash) -> None:
    selected = {"type": "grid", "name": MATCH}, "selectedRows"
    app.clientside_callback(
        ClientsideFunction("map", "goTo"), Output(*selected), Input(*selected), prevent_initial_call=True
    )


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
