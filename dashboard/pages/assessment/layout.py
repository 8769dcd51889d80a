"""The page's controls, and the containers that its callbacks fill."""

from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.ui.components import select
from dashboard.ui.shell.long_work import long_work
from dashboard.wording import RULE_LABELS
from modelling.core.units import UNIT_LABELS

EXPORTS = {"csv": "CSV", "xlsx": "Excel", "gpkg": "GeoPackage"}


class Id(StrEnum):
    CHOICE = "assessment-choice"
    RULE = "assessment-rule"
    PERIOD = "assessment-period"
    CUSTOM = "custom-rule"
    CONTENT = "assessment-content"
    DOWNLOAD = "assessment-download"
    PROBLEM = "assessment-problem"


def layout() -> html.Div:
    def amount(name: str, label: str, value: float, **more: Any) -> dmc.NumberInput:
        return dmc.NumberInput(id=f"custom-{name}", label=label, value=value, size="xs", debounce=400, w=100, **more)

    statistics = {"mean": "Mean", "winter_mean": "October–March mean", "max": "Maximum", "percentile": "Percentile"}
    custom = [
        select("custom-statistic", "Fails if the", statistics, "mean"),
        amount("percentile", "Percentile", 95, min=1, max=99),
        select("custom-comparison", "is", {">": "over", ">=": "at or over"}, ">", w=110),
        amount("threshold", "Limit", 25, min=0),
        select("custom-unit", "in", UNIT_LABELS, "NO3", w=110),
        amount("years", "over years", 4, min=1, max=50, allowDecimal=False),
    ]
    exports = [dmc.Button(label, id=f"export-{kind}", variant="default", size="xs") for kind, label in EXPORTS.items()]
    toolbar = [
        select(Id.RULE, "Rule", RULE_LABELS, "eu", w=240),
        select(Id.PERIOD, "Period", {}, None, w=130),
        html.Div(html.Div(custom, className="toolbar"), id=Id.CUSTOM, hidden=True),
        html.Div(["Save as", *exports], className="toolbar saving"),
    ]
    stores = [dcc.Store(Id.CHOICE), dcc.Download(Id.DOWNLOAD)]
    parts = [html.Div(toolbar, className="toolbar"), html.Div(id=Id.PROBLEM), long_work(Id.CONTENT, 240)]
    return html.Div([*stores, html.Div(parts, className="wide")], className="cards")
