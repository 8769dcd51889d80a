"""The dialog in which a rule is written. Nothing changes on the pages until the rule is used."""

import base64
import json
from calendar import month_name
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from dashboard.pages.assessment.ids import Id
from dashboard.pages.assessment.rule_form import (
    LONGEST_NAME,
    CriterionForm,
    RuleForm,
    blank_form,
    form_of,
    rule_of,
    units_for,
)
from dashboard.runtime import get_catchment, parse
from dashboard.runtime.downloads import file_name
from dashboard.ui.components import explanation, options, problem, select
from dashboard.ui.shell.ids import Shared
from modelling import InputError, Rule
from modelling.analysis.assessment.chosen import CUSTOM
from modelling.analysis.assessment.criterion import COMPARISONS, STATISTIC_NAMES
from modelling.analysis.assessment.rules import MOST_CRITERIA, built_in_rules
from modelling.core.units import Determinand
from modelling.io.read.files import File
from modelling.io.read.rule_file import rule_fields, rule_from, rule_in

BLANK, OF_RULE = "blank", -1  # the second stands in place of a criterion's row
RANKING_LABELS = {"weibull": "Weibull", "hazen": "Hazen", "france": "France's"}
CLASSES_HELP = (
    "Put semicolons between class breaks or names: 2; 10; 25. With no breaks, the first limit makes two classes. "
    "If several criteria have breaks, the class is the worst of them, and the classes need names."
)


def _field(name: object, row: object = OF_RULE, kind: str = "value") -> Any:
    return {"type": f"rule-{kind}", "name": name, "row": row}


def _remove(row: object) -> dict[str, object]:
    return {"type": "rule-remove", "row": row}


def layout() -> html.Div:
    def button(label: str, component_id: str, variant: Any = "default") -> dmc.Button:
        return dmc.Button(label, id=component_id, size="xs", variant=variant)

    upload = dcc.Upload(button("Open a rule file…", "rule-open-file"), id=Id.UPLOAD, accept=".json")
    start = select(Id.START_FROM, "Start again from", {}, None, w=240, placeholder="Choose a rule")
    content = [
        html.Div([start, upload], className="toolbar"),
        html.Div(id=Id.FORM, className="rule-form"),
        button("Add a criterion", Id.ADD),
        explanation(CLASSES_HELP),
        html.Div(id=Id.FILE_PROBLEM),
        html.Div(id=Id.PREVIEW, role="status"),
        html.Div(
            [button("Save as a rule file", Id.SAVE_RULE), button("Use this rule", Id.USE, "filled")],
            className="toolbar rule-actions",
        ),
    ]
    look: dict[str, Any] = {
        "size": 1000,
        "zIndex": 1400,
        "yOffset": "3dvh",
        "closeButtonProps": {"aria-label": "Close"},
    }
    dialog = dmc.Modal(content, id=Id.EDITOR, title="Rule", className="rule-editor", closeOnClickOutside=False, **look)
    return html.Div([dialog, dcc.Store(Id.STANDING), dcc.Store(Id.WRITTEN, data={}), dcc.Download(Id.RULE_FILE)])


def _text(name: str, label: str, value: str, width: int, row: int = OF_RULE, **more: Any) -> dmc.TextInput:
    return dmc.TextInput(id=_field(name, row), label=label, value=value, size="xs", w=width, **more)


def _tick(name: str, label: str, value: bool, row: int = OF_RULE) -> dmc.Checkbox:
    return dmc.Checkbox(id=_field(name, row, "tick"), label=label, checked=value, size="xs")


def _criterion_row(row: int, form: CriterionForm, units: dict[str, str], is_alone: bool) -> html.Div:
    def choice(name: str, label: str, labels: dict[str, str], width: int) -> dmc.Select:
        return select(_field(name, row), label, labels, getattr(form, name), w=width)

    statistics = STATISTIC_NAMES | {"percentile": "percentile"}
    of_percentile = [
        _text("percentile", "Percentile", form.percentile, 66, row),
        choice("ranking", "Ranking", RANKING_LABELS, 96),
    ]
    named: dict[str, Any] = {"aria-label": f"Remove criterion {row + 1}"}
    controls = [
        choice("statistic", "or if the" if row else "Water fails if the", statistics, 172),
        html.Div(
            of_percentile,
            id=_field("percentile", row, "part"),
            className="rule-part",
            hidden=form.statistic != "percentile",
        ),
        choice("comparison", "is", COMPARISONS, 108),
        _text("threshold", "Limit", form.threshold, 72, row),
        choice("unit", "Unit", units | {form.unit: units.get(form.unit, form.unit)}, 122),
        html.Div(
            _tick("rising", "and rising", form.rising, row),
            id=_field("rising", row, "part"),
            hidden=form.comparison.startswith("<"),
        ),
        _text("breaks", "Class breaks", form.breaks, 128, row, className="rule-breaks"),
        dmc.Button("×", id=_remove(row), size="xs", variant="default", disabled=is_alone, **named),
    ]
    group: dict[str, Any] = {"role": "group", "aria-label": f"Criterion {row + 1}"}
    return html.Div(controls, className="toolbar rule-criterion", **group)


def _controls(form: RuleForm, determinand: Determinand) -> list[html.Div]:
    months, units = {str(month): month_name[month] for month in range(1, 13)}, units_for(determinand)
    names = [
        _text("name", "Name", form.name, 360, inputProps={"maxLength": LONGEST_NAME}),
        _text("class_names", "Class names, from best to worst", form.class_names, 260, placeholder="Optional"),
    ]
    periods = [
        _text("years", "Years in a period", form.years, 110),
        select(_field("first_month"), "A year starts in", months, form.first_month, w=120),
        _text("first_year", "A period starts in", form.first_year, 110, placeholder="Any year"),
        _text("fewest_samples", "Fewest samples", form.fewest_samples, 110),
        _tick("both_seasons", "A station needs samples in both winter and summer", form.both_seasons),
    ]
    rows = [_criterion_row(row, one, units, len(form.criteria) == 1) for row, one in enumerate(form.criteria)]
    return [html.Div(names, className="toolbar"), html.Div(periods, className="toolbar"), *rows]


def _sent_form(standing: Any) -> RuleForm:
    """The form as the browser has it, from the callback's inputs and states."""
    rows: dict[Any, dict[str, Any]] = {OF_RULE: {"standing": standing}}
    for sent in (one for group in (*ctx.inputs_list, *ctx.states_list) if isinstance(group, list) for one in group):
        if "name" in sent["id"]:
            value = sent.get("value")
            rows.setdefault(sent["id"]["row"], {})[sent["id"]["name"]] = "" if value is None else value
    return parse(RuleForm, rows.pop(OF_RULE) | {"criteria": [rows[row] for row in sorted(rows)]})


def _starting_form(name: Any, own: Any, determinand: Determinand) -> RuleForm:
    """A built-in rule that is changed is the user's, so it loses its name and its standing."""
    if name == CUSTOM and own:
        return form_of(rule_from(own, "The custom rule"))
    if rule := built_in_rules(determinand).get(str(name)):
        standing = f"Set by the user, who started from the rule {rule.name!r}."
        return form_of(replace(rule, name=f"{rule.name} (edited)", standing=standing))
    return blank_form(determinand)


def _uploaded(contents: Any, name: Any, determinand: Determinand) -> Rule:
    try:
        file = File(str(name)[:200], base64.b64decode(str(contents).partition(",")[2]))
    except ValueError as error:
        raise InputError("The file did not arrive whole. Open it again.") from error
    rule = rule_in(file)
    try:
        return rule.for_data(determinand)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error


def _with_criteria(form: RuleForm, criteria: Sequence[CriterionForm]) -> RuleForm:
    return form.model_copy(update={"criteria": tuple(criteria[:MOST_CRITERIA]) or form.criteria})


def _determinand(dataset: Any) -> Determinand:
    try:
        return get_catchment(dataset).determinand
    except InputError as error:
        raise PreventUpdate from error  # the page says so


def register(app: Dash) -> None:
    fields = [(_field(ALL, ALL), "value"), (_field(ALL, ALL, "tick"), "checked")]
    about = [State(Shared.DATASET, "data"), State(Id.STANDING, "data")]

    @app.callback(
        Output(Id.FORM, "children"),
        Output(Id.STANDING, "data"),
        Output(Id.START_FROM, "value"),
        Output(Id.UPLOAD, "contents"),
        Input(Id.START_FROM, "value"),
        Input(Id.UPLOAD, "contents"),
        *(Input(button, "n_clicks") for button in (Id.EDIT, Id.WRITE, Id.ADD, _remove(ALL))),
        *(State(*field) for field in fields),
        State(Id.UPLOAD, "filename"),
        State(Id.RULE, "value"),
        State(Id.OWN, "data"),
        *about,
        prevent_initial_call=True,
    )
    def fill(start_from: Any, contents: Any, *values: Any) -> tuple[Any, ...]:
        upload_name, in_force, own, dataset, standing = values[-5:]
        determinand, moved = _determinand(dataset), ctx.triggered_id
        if not any(trigger["value"] for trigger in ctx.triggered):
            raise PreventUpdate  # new rows have appeared
        try:
            if moved in (Id.EDIT, Id.WRITE):
                form = _starting_form(in_force, own, determinand)
                starts = {name: rule.name for name, rule in built_in_rules(determinand).items()}
                starts |= {CUSTOM: "The custom rule"} if own else {}
                set_props(Id.START_FROM, {"data": options(starts | {BLANK: "An empty rule"})})
                set_props(Id.EDITOR, {"opened": True, "title": f"A rule for {determinand.name} ({determinand.unit})"})
            elif moved == Id.START_FROM:
                form = _starting_form(start_from, own, determinand)
            elif moved == Id.UPLOAD:
                form = form_of(_uploaded(contents, upload_name, determinand))
            elif moved == Id.ADD:
                form = _sent_form(standing)
                like_last = {name: getattr(form.criteria[-1], name) for name in ("unit", "comparison")}
                form = _with_criteria(form, [*form.criteria, CriterionForm(**like_last)])
            else:
                form = _sent_form(standing)
                form = _with_criteria(form, [one for row, one in enumerate(form.criteria) if row != moved["row"]])
        except InputError as error:
            set_props(Id.FILE_PROBLEM, {"children": problem(error)})
            return no_update, no_update, None, None
        set_props(Id.FILE_PROBLEM, {"children": None})
        set_props(Id.ADD, {"disabled": len(form.criteria) >= MOST_CRITERIA})
        return _controls(form, determinand), form.standing, None, None

    @app.callback(
        Output(Id.PREVIEW, "children"),
        Output(Id.FILE_PROBLEM, "children"),
        Output(_field(ALL, ALL, "part"), "hidden"),
        *(Input(*field) for field in fields),
        *about,
        prevent_initial_call=True,
    )
    def preview(values: Any, _ticks: Any, dataset: Any, standing: Any) -> tuple[Any, None, list[bool]]:
        """The rule in words, or what is wrong with it."""
        if not values:
            raise PreventUpdate
        form = _sent_form(standing)
        hidden = [
            {"percentile": row.statistic != "percentile", "rising": row.comparison.startswith("<")}[part["id"]["name"]]
            for part in ctx.outputs_list[2]
            for row in [form.criteria[part["id"]["row"]]]
        ]
        try:
            return html.P(str(rule_of(form, _determinand(dataset))), className="rule-in-words"), None, hidden
        except InputError as error:
            return problem(error), None, hidden

    @app.callback(
        Output(Id.RULE_FILE, "data"),
        Input(Id.USE, "n_clicks"),
        Input(Id.SAVE_RULE, "n_clicks"),
        *(State(*field) for field in fields),
        *about,
        prevent_initial_call=True,
    )
    def use_or_save(*values: Any) -> Any:
        dataset, standing = values[-2:]
        try:
            rule = rule_of(_sent_form(standing), _determinand(dataset))
        except InputError as error:
            raise PreventUpdate from error  # the preview says why
        if ctx.triggered_id == Id.SAVE_RULE:
            text = json.dumps(rule_fields(rule), indent=2, ensure_ascii=False)
            return dcc.send_bytes(f"{text}\n".encode(), file_name(rule.name, "rule", suffix="json"))
        set_props(Id.WRITTEN, {"data": rule_fields(rule)})
        set_props(Id.EDITOR, {"opened": False})
        return no_update
