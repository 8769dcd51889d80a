"""The page's callbacks."""

from typing import Any

import pandas as pd
from dash import ClientsideFunction, Dash, Input, Output, State, ctx

from dashboard.pages.assessment import results, sections
from dashboard.pages.assessment.layout import EXPORTS, Id
from dashboard.results.assessment import CustomRule, assessments, parse_rule, rule_periods
from dashboard.results.summary import fit_summary
from dashboard.runtime import Choice, Download, Task, parse_unit
from dashboard.ui.shell.address import LinkedControl, keep_in_address
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.map_choice import fill_select, follow_the_map
from dashboard.ui.shell.saving import save_file
from modelling import InputError
from modelling.analysis.assessment.rules import Rule


def register(app: Dash) -> None:
    follow_the_map(app, "page-assessment", Id.CHOICE, Shared.SHOWN, Shared.RULE)
    custom = {f"rule-{name}": f"custom-{name}" for name in CustomRule.model_fields}
    keep_in_address(app, {**custom, "assessment-period": LinkedControl(Id.PERIOD, of_data=True)})
    app.clientside_callback(
        ClientsideFunction("shell", "chooseRule"),
        [Output(Shared.RULE, "data"), Output(Id.RULE, "value"), Output(Shared.MAP_RULE, "value")],
        [Output(Id.CUSTOM, "hidden"), Output("custom-percentile", "disabled")],
        [Input(control, "value") for control in (Id.RULE, Shared.MAP_RULE, *custom.values())],
    )
    fill_select(app, Id.PERIOD, Id.CHOICE, _periods)
    fill_by_job(app, Step(Id.CONTENT, "Applying the rule…", _task, _content), Id.CHOICE, Id.PERIOD)
    buttons = [Input(f"export-{kind}", "n_clicks") for kind in EXPORTS]
    save_file(app, Id.DOWNLOAD, Id.PROBLEM, [*buttons, State(Id.CHOICE, "data"), State(Id.PERIOD, "value")], _file)


def _choice_and_rule(request: Any) -> tuple[Choice, Rule]:
    return Choice.parse(request), parse_rule(request.get("rule"))


def _periods(request: Any) -> tuple[dict[str, str], str | None]:
    """Latest first."""
    try:
        choice, rule = _choice_and_rule(request)
        periods = list(map(str, rule_periods(choice.dataset, rule)))
    except InputError:
        return {}, None  # the content says why
    return {period: period for period in reversed(periods)}, periods[-1]


def _task(request: Any, period: Any) -> Task | None:
    """The suggestions are the last thing to be worked out, so the rest is then in the cache."""
    return Task(results.suggestions, *_choice_and_rule(request), str(period)) if request else None


def _content(suggested: pd.DataFrame, request: Any, period: Any) -> Any:
    choice, rule = _choice_and_rule(request)
    found, everything = results.assessment(choice, rule, period), assessments(choice, rule, False)
    return sections.page(found, everything, suggested, choice, fit_summary(choice), parse_unit(request))


def _file(*values: Any) -> Download:
    (request, period), kind = values[-2:], str(ctx.triggered_id).removeprefix("export-")
    content = results.export_assessment(*_choice_and_rule(request), period, kind)
    return Download(f"assessment-{period}.{'zip' if kind == 'csv' else kind}", content)
