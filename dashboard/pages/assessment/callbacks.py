"""The page's callbacks."""

from typing import Any

import pandas as pd
from dash import Dash, Input, State, ctx

from dashboard.pages.assessment import editor, in_force, results, sections
from dashboard.pages.assessment.ids import Id
from dashboard.pages.assessment.layout import EXPORTS
from dashboard.pages.assessment.zones import callbacks as zones
from dashboard.results.assessment import assessments, parse_rule
from dashboard.results.summary import fit_summary
from dashboard.runtime import Choice, Download, Task, parse_unit
from dashboard.runtime.downloads import file_name
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.map_choice import follow_the_map
from dashboard.ui.shell.saving import save_file
from modelling.analysis.assessment.rules import Rule


def register(app: Dash) -> None:
    follow_the_map(app, "page-assessment", Id.CHOICE, Shared.SHOWN, Shared.RULE)
    in_force.register(app)
    editor.register(app)
    fill_by_job(app, Step(Id.CONTENT, "Applying the rule…", _task, _content), Id.CHOICE, Id.PERIOD)
    buttons = [Input(f"export-{kind}", "n_clicks") for kind in EXPORTS]
    save_file(app, Id.DOWNLOAD, Id.PROBLEM, [*buttons, State(Id.CHOICE, "data"), State(Id.PERIOD, "value")], _file)
    zones.register(app, Id.CHOICE, Id.PERIOD, _choice_and_rule)


def _choice_and_rule(request: Any) -> tuple[Choice, Rule]:
    return Choice.parse(request), parse_rule(request.get("rule"))


def _task(request: Any, period: Any) -> Task | None:
    """The suggestions are the last thing to be worked out, so the rest is then in the cache."""
    return (
        Task(results.suggestions, *_choice_and_rule(request), period and str(period))
        if request and request.get("rule")
        else None
    )


def _content(suggested: pd.DataFrame, request: Any, period: Any) -> Any:
    choice, rule = _choice_and_rule(request)
    found, everything = results.assessment(choice, rule, period), assessments(choice, rule, False)
    return sections.page(found, everything, suggested, choice, fit_summary(choice), parse_unit(request))


def _file(*values: Any) -> Download:
    (request, period), kind = values[-2:], str(ctx.triggered_id).removeprefix("export-")
    content = results.export_assessment(*_choice_and_rule(request), period, kind)
    return Download(file_name("assessment", str(period), suffix="zip" if kind == "csv" else kind), content)
