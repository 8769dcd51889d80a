"""The page's callbacks."""

from typing import Any

import pandas as pd
from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, no_update

from dashboard.pages.assessment import results, sections
from dashboard.pages.assessment.layout import EXPORTS, Id
from dashboard.results.assessment import CustomRule, assessments, parse_rule, rule_periods
from dashboard.results.summary import fit_summary
from dashboard.runtime.cache import Task
from dashboard.runtime.choice import Choice, parse_unit
from dashboard.ui.components import problem
from dashboard.ui.shell.address import LinkedControl, keep_in_address
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.sections import follow_the_map
from modelling import InputError


def register(app: Dash) -> None:
    follow_the_map(app, "page-assessment", Id.CHOICE, Shared.SHOWN, Shared.RULE)
    custom = {f"rule-{name}": f"custom-{name}" for name in CustomRule.model_fields}
    keep_in_address(app, {**custom, "assessment-period": LinkedControl(Id.PERIOD, of_data=True)})
    app.clientside_callback(
        ClientsideFunction("shell", "chooseRule"),
        [Output(Shared.RULE, "data"), Output(Id.RULE, "value"), Output(Shared.MAP_RULE, "value")],
        [Output(Id.CUSTOM, "hidden"), Output("custom-percentile", "disabled")],
        [
            Input(Id.RULE, "value"),
            Input(Shared.MAP_RULE, "value"),
            *(Input(control, "value") for control in custom.values()),
        ],
    )

    _register_content(app)
    _register_saving(app)


def _register_content(app: Dash) -> None:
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
            periods = list(map(str, rule_periods(Choice.parse(request).dataset, parse_rule(request["rule"]))))
        except InputError:
            return [], None  # the content says why
        return periods[::-1], chosen if chosen in periods else periods[-1]

    def task(request: Any, period: Any) -> Task | None:
        """The suggestions are the last thing to be worked out, so the rest is then at hand."""
        if not request:
            return None
        return Task(results.suggestions, Choice.parse(request), parse_rule(request["rule"]), str(period))

    def content(suggested: pd.DataFrame, request: Any, period: Any) -> Any:
        choice, rule = Choice.parse(request), parse_rule(request["rule"])
        found, everything = results.assessment(choice, rule, period), assessments(choice, rule, False)
        return sections.page(found, everything, suggested, choice, fit_summary(choice), parse_unit(request))

    step = Step(Id.CONTENT, "Applying the rule…", task, content)
    fill_by_job(app, [Input(Id.CHOICE, "data"), Input(Id.PERIOD, "value")], step)


def _register_saving(app: Dash) -> None:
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
            content = results.export_assessment(Choice.parse(request), parse_rule(request["rule"]), period, kind)
        except InputError as error:
            return no_update, problem(error)
        return dcc.send_bytes(content, f"assessment-{period}.{'zip' if kind == 'csv' else kind}"), None
