"""The rule and the period in force. They come from the controls, a link or the project, and the project keeps them.

The Map and Assessment pages each have a list of rules, and the two stay in step.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, State, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from dashboard.pages.assessment.ids import Id
from dashboard.pages.assessment.periods import offered_periods, own_windows, written
from dashboard.results.assessment import limits_request
from dashboard.runtime import Request, change_project, current_runtime, get_catchment, get_project, parse
from dashboard.ui.components import options, problem
from dashboard.ui.shell.address import ANYTHING, LinkedControl, keep_in_address
from dashboard.ui.shell.ids import Shared
from modelling import Catchment, InputError, Rule
from modelling.analysis.assessment.chosen import CUSTOM, ChosenRule, ChosenRules
from modelling.analysis.assessment.rules import built_in_rules
from modelling.analysis.assessment.windows import Window, rule_and_window
from modelling.core.units import TO_NO3, Determinand
from modelling.io.read.rule_file import rule_fields, rule_from

# Nitrate's custom rule until one is written. A released link gives each of these under a key of its own.
SIMPLE_RULE: dict[str, Any] = {
    "statistic": "mean",
    "percentile": 95,
    "comparison": ">",
    "threshold": 25,
    "unit": "NO3",
    "years": 4,
}
OUTPUTS = {
    "rule": (Shared.RULE, "data"),
    "in_force": (Shared.IN_FORCE, "data"),
    "on_page": (Id.RULE, "value"),
    "on_map": (Shared.MAP_RULE, "value"),
    "own": (Id.OWN, "data"),
    "period": (Id.PERIOD, "value"),
    "typed": (Id.TYPED_PERIOD, "value"),
    "page_rules": (Id.RULE, "data"),
    "map_rules": (Shared.MAP_RULE, "data"),
    "periods": (Id.PERIOD, "data"),
    "is_latest": (Id.IS_LATEST, "data"),
}
WATCHED = ("on_page", "on_map", "period", "typed")


class InForce(Request):
    """What this tab last put in force. `length` is the years and the first month of the rule's own periods."""

    dataset: str
    project: str
    name: str | None
    length: tuple[int, int] | None


def register(app: Dash) -> None:
    opening = _open_as_saved(app)
    simple = {f"rule-{name}": LinkedControl(f"custom-{name}", "data") for name in SIMPLE_RULE}
    period = LinkedControl(Id.PERIOD, also=ANYTHING, of_data=True, unless=Id.IS_LATEST)
    keep_in_address(app, {**simple, "own-rule": LinkedControl(Id.OWN, "data"), "assessment-period": period})

    @app.callback(
        output={name: Output(*place) for name, place in OUTPUTS.items()},
        inputs={
            "dataset": Input(Shared.DATASET, "data"),
            "_restored": Input(Shared.RESTORE, "data"),  # a project can be opened on the data that are on the map
            "written_rule": Input(Id.WRITTEN, "data"),
            "now": {name: (Input if name in WATCHED else State)(*place) for name, place in OUTPUTS.items()},
            "simple": {name: State(f"custom-{name}", "data") for name in SIMPLE_RULE},
            "unit": State(Shared.UNIT, "value"),
        },
    )
    def put_in_force(
        dataset: Any, _restored: Any, written_rule: Any, now: Any, simple: Any, unit: Any
    ) -> dict[str, Any]:
        try:
            catchment, project = get_catchment(dataset), get_project(dataset)
        except InputError as error:
            raise PreventUpdate from error  # the map says so
        determinand, before = catchment.determinand, parse(InForce, now["in_force"]) if now["in_force"] else None
        chosen, typed, refusal = project.rules.of(determinand), "", None
        if before and (before.dataset, before.project) != (dataset, project.id):
            if project.rules.unit not in (None, unit):
                set_props(Shared.UNIT, {"value": (unit := project.rules.unit)})
        else:
            try:
                chosen = _from_controls(now, written_rule, simple, before, determinand) or chosen
                typed = str(now["typed"] or "").strip() if ctx.triggered_id == Id.TYPED_PERIOD else ""
            except InputError as error:
                refusal = problem(f"The link's custom rule was not used. {error}")
        chosen, window, why_not = _with_period(catchment, _fitting(chosen, determinand), typed)
        if before or chosen != opening.of(determinand):  # the usual choice that a tab opens on is no choice
            _keep(dataset, determinand, chosen, unit)
        set_props(Id.PROBLEM, {"children": refusal or (problem(why_not) if why_not else None)})
        set_props(Id.NO_RULE, {"hidden": bool(chosen.rule)})
        shown = _shown(catchment, chosen, window, now["period"])
        shown["typed"] = typed if why_not else ""
        shown["in_force"] |= {"dataset": dataset, "project": project.id}
        shown["is_latest"] &= not opening.of(determinand).period
        return {name: no_update if value == now[name] else value for name, value in shown.items()}

    @app.callback(Input(Shared.UNIT, "value"), State(Shared.DATASET, "data"), prevent_initial_call=True)
    def keep_unit(unit: Any, dataset: Any) -> None:
        with suppress(InputError):  # the map says what is wrong
            _keep(dataset, get_catchment(dataset).determinand, None, unit)


def _keep(dataset: str, determinand: Determinand, chosen: ChosenRule | None, unit: Any) -> None:
    def changed(rules: ChosenRules) -> ChosenRules:
        if unit in tuple(TO_NO3) and unit != (rules.unit or "NO3"):
            rules = replace(rules, unit=unit)
        return rules.with_choice(chosen) if chosen and chosen != rules.of(determinand) else rules

    change_project(dataset, lambda project: replace(project, rules=changed(project.rules)))


def _open_as_saved(app: Dash) -> ChosenRules:
    """A server that was started with a project opens on its rule, period and unit."""
    project = current_runtime().start_project
    if not project:
        return ChosenRules()
    chosen = project.rules.of(project.catchment.determinand)
    if chosen.name:
        app.layout[Id.RULE].value = app.layout[Shared.MAP_RULE].value = chosen.name
        app.layout[Id.RULE].data = app.layout[Shared.MAP_RULE].data = _offered(chosen, project.catchment.determinand)
    app.layout[Id.OWN].data, app.layout[Id.PERIOD].value = chosen.own and rule_fields(chosen.own), chosen.period
    app.layout[Shared.UNIT].value = project.rules.unit or "NO3"
    return project.rules


def _from_controls(
    now: Any, written_rule: Any, simple: Any, before: InForce | None, determinand: Determinand
) -> ChosenRule | None:
    """None if they name no rule for these data, as when a link leaves the rule out."""
    # By what differs and not by what was moved, since a quick second change takes the place of the first's call.
    name, fields = now["on_page" if before and now["on_page"] != before.name else "on_map"], now["own"]
    if written_rule and Id.WRITTEN in ctx.triggered_prop_ids.values():
        name, fields = CUSTOM, written_rule
    own = rule_from(fields, "The custom rule") if fields else None
    if name == CUSTOM and not own and determinand.is_nitrate:
        fields = dict(simple)
        own = rule_from({"years": fields.pop("years"), "criteria": [fields]}, "The custom rule")
    if name == CUSTOM and own:
        own.for_data(determinand)
    elif name not in tuple(built_in_rules(determinand)):
        return None
    chosen = ChosenRule(determinand.name, name, own, None if now["period"] is None else str(now["period"]))
    if before and chosen.rule and chosen.period and before.length != (length := _length(chosen.rule)):
        # A rule with another length starts on its own latest period, unless the period happens to suit it.
        with suppress(InputError):
            window = Window.parse(chosen.period, before.length[1] if before.length else 1)
            return replace(chosen, period=str(window) if (window.years, window.first_month) == length else None)
    return chosen


def _length(rule: Rule) -> tuple[int, int]:
    return rule.years, rule.first_month


def _fitting(chosen: ChosenRule, determinand: Determinand) -> ChosenRule:
    """A kept rule no longer fits if the data have since been read in a unit that it cannot be converted to."""
    try:
        if chosen.rule:
            chosen.rule.for_data(determinand)
    except InputError:
        return replace(ChosenRule.usual(determinand), own=chosen.own)
    return chosen


def _with_period(catchment: Catchment, chosen: ChosenRule, typed: str) -> tuple[ChosenRule, Window | None, str]:
    """The first that can be used of the typed period, the chosen one and the latest, and why another could not."""
    if not (rule := chosen.rule):
        return replace(chosen, period=None), None, ""
    own, why_not = own_windows(catchment, rule), ""
    for text in filter(None, (typed, chosen.period)):
        try:
            window = Window.parse(text, rule.first_month)
            if window not in own:
                rule_and_window(catchment, rule, text)
        except InputError as error:
            why_not = why_not or str(error)
        else:
            return replace(chosen, period=None if [window] == own[-1:] else written(window, rule)), window, why_not
    return replace(chosen, period=None), own[-1] if own else None, why_not


def _offered(chosen: ChosenRule, determinand: Determinand) -> list[dict[str, str]]:
    labels = {name: rule.name for name, rule in built_in_rules(determinand).items()}
    if chosen.own and _fitting(replace(chosen, name=CUSTOM), determinand).name == CUSTOM:
        return options(labels | {CUSTOM: chosen.own.name})
    return options(labels | ({CUSTOM: "Custom rule"} if determinand.is_nitrate else {}))


def _shown(catchment: Catchment, chosen: ChosenRule, window: Window | None, as_given: Any) -> dict[str, Any]:
    """The values of `OUTPUTS`. The rule takes the period with it only if that is not one of its own."""
    rule, rules = chosen.rule, _offered(chosen, catchment.determinand)
    own = chosen.own and rule_fields(chosen.own)
    sent: Any = {"use": own} if chosen.name == CUSTOM else chosen.name
    if rule and window and window not in own_windows(catchment, rule):
        sent = {"use": own if chosen.name == CUSTOM else chosen.name, "period": chosen.period}
    periods, period = offered_periods(catchment, rule, window, as_given) if rule else ({}, None)
    return {
        "rule": sent,
        "in_force": {
            "name": chosen.name,
            "length": rule and list(_length(rule)),
            "hasRule": bool(rule),
            "limits": limits_request(rule, catchment.determinand),
        },
        "on_page": chosen.name,
        "on_map": chosen.name,
        "page_rules": rules,
        "map_rules": rules,
        "own": own,
        "periods": options(periods),
        "period": period,
        "is_latest": chosen.period is None,
    }
