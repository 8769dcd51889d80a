"""The page's controls, and the containers that its callbacks fill."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.pages.assessment import editor
from dashboard.pages.assessment.ids import Id
from dashboard.pages.assessment.in_force import SIMPLE_RULE
from dashboard.pages.assessment.zones.layout import with_zones
from dashboard.ui.components import select
from dashboard.ui.shell.long_work import long_work
from dashboard.wording import RULE_LABELS

EXPORTS = {"csv": "CSV", "xlsx": "Excel", "gpkg": "GeoPackage"}
NO_RULE = "No built-in rule judges this determinand. Give it one, and the map will mark its limits too."


def layout() -> html.Div:
    exports = [dmc.Button(label, id=f"export-{kind}", variant="default", size="xs") for kind, label in EXPORTS.items()]
    edit_label: dict[str, Any] = {"aria-label": "Edit the rule"}
    toolbar = [
        select(Id.RULE, "Rule", RULE_LABELS, "eu", w=260, placeholder="None yet"),
        dmc.Button("Edit…", id=Id.EDIT, variant="default", size="xs", **edit_label),
        select(Id.PERIOD, "Period", {}, None, w=165),
        dmc.TextInput(
            id=Id.TYPED_PERIOD,
            label="Or any period",
            value="",
            placeholder="2018-2023, then Enter",
            size="xs",
            w=175,
            debounce=True,
        ),
        html.Div(["Save as", *exports, dmc.Button("Report…", id=Id.REPORT, size="xs")], className="toolbar saving"),
    ]
    stores = [dcc.Store(Id.CHOICE), dcc.Download(Id.DOWNLOAD), dcc.Store(Id.OWN), dcc.Store(Id.IS_LATEST)]
    stores += [dcc.Store(f"custom-{name}", data=value) for name, value in SIMPLE_RULE.items()]
    no_rule = html.Div(
        [html.P(NO_RULE), dmc.Button("Write a rule…", id=Id.WRITE, size="xs")], id=Id.NO_RULE, hidden=True
    )
    parts = [html.Div(toolbar, className="toolbar"), html.Div(id=Id.PROBLEM), no_rule]
    parts += [with_zones(long_work(Id.CONTENT, 240)), editor.layout()]
    return html.Div([*stores, html.Div(parts, className="wide")], className="cards")
