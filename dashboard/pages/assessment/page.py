"""The page's layout and callbacks."""

from enum import StrEnum
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, no_update

from dashboard.pages.assessment import sections
from dashboard.results.assessment import CUSTOM, parse_rule
from dashboard.runtime.jobs import Task
from dashboard.service import Service
from dashboard.ui.components import problem, select
from dashboard.ui.shell.address import Held, hold
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job, long_work
from dashboard.ui.shell.sections import follow_the_map
from dashboard.wording import RULE_LABELS
from modelling import InputError
from modelling.core.units import UNIT_LABELS

EXPORTS = {"csv": "CSV", "xlsx": "Excel", "gpkg": "GeoPackage"}
CUSTOM_FIELDS = ("statistic", "percentile", "comparison", "threshold", "unit", "years")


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


def register(app: Dash, service: Service) -> None:
    follow_the_map(app, "page-assessment", Id.CHOICE, Shared.SHOWN, Shared.RULE)
    hold(app, {"assessment-period": Held(Id.PERIOD, of_data=True)})
    app.clientside_callback(
        ClientsideFunction("shell", "chooseRule"),
        [Output(Shared.RULE, "data"), Output(Id.RULE, "value"), Output(Shared.MAP_RULE, "value")],
        [Output(Id.CUSTOM, "hidden"), Output("custom-percentile", "disabled")],
        [
            Input(Id.RULE, "value"),
            Input(Shared.MAP_RULE, "value"),
            *(Input(f"{CUSTOM}-{name}", "value") for name in CUSTOM_FIELDS),
        ],
    )

    _register_content(app, service)
    _register_saving(app, service)


def _register_content(app: Dash, service: Service) -> None:
    @app.callback(
        Output(Id.PERIOD, "data"),
        Output(Id.PERIOD, "value"),
        Input(Id.CHOICE, "data"),
        State(Id.PERIOD, "value"),
        prevent_initial_call=True,
    )
    def list_periods(request: Any, chosen: str | None) -> tuple[list[str], str | None]:
        """Latest first. The one chosen is kept while it is among them."""
        try:
            periods = list(map(str, service.periods(service.choice(request).dataset, parse_rule(request["rule"]))))
        except InputError:
            return [], None  # the content says why
        return periods[::-1], chosen if chosen in periods else periods[-1]

    def task(request: Any, period: Any) -> Task | None:
        """The suggestions are the last thing to be worked out, so the rest is then at hand."""
        if not request:
            return None
        return Task.of(service.suggestions, service.choice(request), parse_rule(request["rule"]), str(period))

    def content(suggested: pd.DataFrame, request: Any, period: Any) -> Any:
        choice, rule = service.choice(request), parse_rule(request["rule"])
        found, everything = service.assessment(choice, rule, period), service.assessments(choice, rule, False)
        return sections.page(found, everything, suggested, choice, service.facts(choice), service.unit(request))

    step = Step(Id.CONTENT, "Applying the rule…", task, content)
    fill_by_job(app, service, [Input(Id.CHOICE, "data"), Input(Id.PERIOD, "value")], step)


def _register_saving(app: Dash, service: Service) -> None:
    @app.callback(
        Output(Id.DOWNLOAD, "data"),
        Output(Id.PROBLEM, "children"),
        *(Input(f"export-{kind}", "n_clicks") for kind in EXPORTS),
        State(Id.CHOICE, "data"),
        State(Id.PERIOD, "value"),
        prevent_initial_call=True,
    )
    def export(*given: Any) -> tuple[Any, Any]:
        (request, period), kind = given[-2:], str(ctx.triggered_id).removeprefix("export-")
        try:
            content = service.export_assessment(service.choice(request), parse_rule(request["rule"]), period, kind)
        except InputError as error:
            return no_update, problem(error)
        return dcc.send_bytes(content, f"assessment-{period}.{'zip' if kind == 'csv' else kind}"), None
