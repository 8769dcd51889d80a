"""From the controls, a link or a saved project to the model that is fitted."""

import json
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from dash import Dash, Input, Output, State, ctx, html, no_update, set_props
from dash.exceptions import PreventUpdate
from pydantic import Field

from dashboard.pages.map.ids import Id, slider_part
from dashboard.pages.map.layout import SWITCHABLE_TERMS, scale_labels
from dashboard.results.assessment import limits_request
from dashboard.results.map import prepare_map, slider_ranges
from dashboard.results.payloads import tag_of
from dashboard.results.summary import fit_summary
from dashboard.runtime import Choice, Request, Task, current_runtime, get_catchment, parse
from dashboard.ui.components import options, problem
from dashboard.ui.shell.address import LinkedControl, keep_in_address
from dashboard.ui.shell.ids import Id as ShellId
from dashboard.ui.shell.ids import Shared
from dashboard.ui.sliders import Slider, slider_control, sliders_for, usable_df
from modelling import InputError, KrigingSettings
from modelling.analysis.assessment.chosen import CUSTOM
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.playback import YEAR
from modelling.core.errors import listed
from modelling.core.fit import term_label
from modelling.methods.fields.terms import MONTH
from modelling.methods.kriging.fit import MIXTURE
from modelling.methods.registry import ADDITIVE, DEFAULT_METHOD, KRIGING, METHODS
from modelling.methods.specification import ModelSpec

MEANWHILE = (
    "The monthly field model is being fitted. Meanwhile this is the additive model's map, which is smooth in time and "
    "misses the peaks of single months."
)
SLIDER_NAMES = {MIXTURE: "Mixture: water's share", MONTH: "Each month's samples"}
KRIGING_CONTROLS = {"period": Id.PERIOD, "trend": Id.TREND, "bandwidth_km": Id.BANDWIDTH, "estimation": Id.ESTIMATION}
MODEL_CONTROLS = (Id.METHOD, Id.SCALE, Id.CRITERION, Id.TERMS, *KRIGING_CONTROLS.values())
MODEL_IN_ADDRESS: dict[str, str | LinkedControl] = {
    "method": Id.METHOD,
    "scale": LinkedControl(Id.SCALE, also=r"\d(\.\d+)?"),
    "criterion": Id.CRITERION,
    "terms": Id.TERMS,
    "period": Id.PERIOD,
    "trend": Id.TREND,
    "bandwidth": Id.BANDWIDTH,
    "estimation": Id.ESTIMATION,
    "more": LinkedControl(Id.CARRIED, "data"),
}
VIEW_IN_ADDRESS: dict[str, str | LinkedControl] = {
    "show": Id.SHOW,
    "rule": LinkedControl(Shared.MAP_RULE, also="|".join((*RULES, CUSTOM))),
    "since": Id.SINCE,
    "play": Id.PLAYBACK,
    "view": Id.VIEW,
    "unit": Shared.UNIT,
    "overlays": Id.OVERLAYS,
}


class CarriedSettings(Request, extra="allow"):
    """Settings that have no control. Beside the terms left out, it has each method's options under its name."""

    without: list[str]
    kriging: dict[str, Any] = Field(default={})


def register(app: Dash) -> None:
    runtime = current_runtime()
    default = opening = runtime.model
    if runtime.start_project:
        opening = replace(runtime.start_project.model, settings=runtime.settings)
        _open_as_saved(app, opening)
    formerly = ADDITIVE if opening.method == DEFAULT_METHOD else None
    keep_in_address(
        app, MODEL_IN_ADDRESS | VIEW_IN_ADDRESS | {"method": LinkedControl(Id.METHOD, in_version_1=formerly)}
    )
    usual = {"without": _fixed_terms(runtime.settings.without)}
    # assets/main.js fetches the usual map before it starts Dash, unless the link or the project names another.
    first = runtime.start and {
        "request": _request(runtime.start.fingerprint, usual, *_control_values(default)) | _first_limits(),
        "isSaved": opening != default,
        "tag": tag_of(runtime.start),
        "unless": [*MODEL_IN_ADDRESS, "df", "play", "rule", "own-rule"],
    }
    app.renderer = f"Reachwise.start({json.dumps(first)});"

    @app.callback(
        *(Output(control, "value") for control in MODEL_CONTROLS),
        Output(Id.SCALE, "data"),
        Output(Id.CARRIED, "data"),
        Output(Id.WANTED_DF, "data"),
        Output(ShellId.PROBLEM, "children", allow_duplicate=True),
        Input(Shared.DATASET, "data"),
        Input(Shared.RESTORE, "data"),
        prevent_initial_call=True,
    )
    def start_afresh(dataset: str, saved: Any) -> list[Any]:
        """New data are known to fit with the server's settings. Others might fail, and leave the old map on show."""
        model, refusal = default, None
        if saved and f"{Shared.RESTORE}.data" in ctx.triggered_prop_ids:
            try:
                model = Choice.parse({**saved, "dataset": dataset}).model
            except InputError as error:
                refusal = problem(f"The project's model settings were not used. {error}")
        scales = options(scale_labels(model.settings))
        return [*_control_values(model), scales, _carried(model), dict(model.df), refusal]

    @app.callback(
        Output(Shared.CHOICE, "data"),
        Output(Id.SLIDERS, "children"),
        Output(Id.CHOICE_PROBLEM, "children"),
        Output(Id.WANTED_DF, "data", allow_duplicate=True),
        Input(Shared.DATASET, "data"),
        Input(Id.FITTED, "data"),
        State(Id.WANTED_DF, "data"),
        State(Id.CARRIED, "data"),
        *(Input(control, "value") for control in MODEL_CONTROLS),
        running=[(Output(Id.IS_CHOOSING, "data"), True, False)],
        prevent_initial_call="initial_duplicate",
    )
    def choose(dataset: str | None, fitted: Any, wanted: Any, carried: Any, *controls: Any) -> tuple[Any, ...]:
        if dataset is None:
            return no_update, no_update, problem(runtime.start_problem), no_update
        try:
            request = _request(dataset, carried or usual, *controls)
            if list(ctx.triggered_prop_ids.values()) == [Id.FITTED] and fitted != request:
                raise PreventUpdate  # the user has moved on
            choice = Choice.parse(request)
            if fitted != request and _has_stand_in(choice):
                set_props(Id.AWAITED, {"data": request})
                stand_in = request | {
                    "method": ADDITIVE,
                    "automatic": {},
                    "hasSeasons": _has_seasons(choice.by(ADDITIVE)),
                }
                return stand_in, [], html.Div(MEANWHILE, className="warning", role="status"), no_update
            summary = fit_summary(choice)
            sliders = sliders_for(summary.df, slider_ranges(choice))
        except InputError as error:
            return no_update, no_update, problem(f"{error} The map has not changed."), None
        df = usable_df(wanted, sliders)
        unused = [term_label(term) for term in wanted if term not in df] if isinstance(wanted, dict) else []
        about = {
            "automatic": {slider.term: slider.automatic for slider in sliders},
            "hasSeasons": _has_seasons(choice),
        }
        return (
            request | about,
            [_control(slider, df.get(slider.term)) for slider in sliders],
            problem(f"The saved df of {listed(unused)} cannot be used, so that is automatic.") if unused else None,
            None,
        )

    @app.callback(Input(Id.AWAITED, "data"), prevent_initial_call=True)
    def await_fit(request: Any) -> None:
        with suppress(InputError):  # `choose` meets it again, and shows it
            prepare_map(Choice.parse(request))
        set_props(Id.FITTED, {"data": request})


def _first_limits() -> dict[str, Any]:
    """Those of the rule that the server's data open with, unless they are the determinand's own."""
    project = current_runtime().start_project
    if not project:
        return {}
    determinand = project.catchment.determinand
    with suppress(InputError):
        if limits := limits_request(project.rules.of(determinand).rule, determinand):
            return {"limits": limits}
    return {}


def _has_stand_in(choice: Choice) -> bool:
    """Whether the default method has still to be fitted, while the additive model's map could be shown at once."""
    is_ready = [
        Task(fit_summary, choice.by(method)).cached_result() is not None for method in (DEFAULT_METHOD, ADDITIVE)
    ]
    return choice.model.method == DEFAULT_METHOD and is_ready == [False, True]


def _has_seasons(choice: Choice) -> bool:
    return fit_summary(choice).period == "month" and len(get_catchment(choice.dataset).months) >= YEAR


def _control(slider: Slider, value: float | None) -> html.Div:
    name = SLIDER_NAMES.get(slider.term, term_label(slider.term).capitalize())
    return slider_control(
        slider, name, lambda part: slider_part(part, slider.term), value, updatemode="drag", label=None
    )


def _open_as_saved(app: Dash, saved: ModelSpec) -> None:
    """A server that was started with a project opens on its method and df."""
    for control, value in zip(MODEL_CONTROLS, _control_values(saved), strict=True):
        app.layout[control].value = value
    app.layout[Id.CARRIED].data, app.layout[Id.WANTED_DF].data = _carried(saved), dict(saved.df) or None


def _fixed_terms(without: tuple[str, ...]) -> list[str]:
    return [term for term in without if term not in SWITCHABLE_TERMS]


def _control_values(model: ModelSpec) -> list[Any]:
    terms = [term for term in SWITCHABLE_TERMS if term not in model.settings.without]
    kriging = [getattr(model.options_of(KRIGING), name) for name in KRIGING_CONTROLS]
    return [model.method, model.settings.scale, model.settings.criterion, terms, *kriging]


def _carried(model: ModelSpec) -> dict[str, Any] | None:
    """The settings that have no control, if any differs from the server's."""
    usual, without = asdict(KrigingSettings()), _fixed_terms(model.settings.without)
    own = {method: asdict(chosen) for method, chosen in model.options}
    own[KRIGING] = {
        name: value
        for name, value in own.get(KRIGING, {}).items()
        if name not in KRIGING_CONTROLS and value != usual[name]
    }
    differs = any(own.values()) or without != _fixed_terms(current_runtime().settings.without)
    return {"without": without} | own if differs else None


def _request(
    dataset: str, carried: Any, method: str, scale: str, criterion: str, terms: Any, *kriging: Any
) -> dict[str, Any]:
    unreadable = "The address holds settings that cannot be read. Remove all that follows its “?”."
    more, terms = parse(CarriedSettings, carried, unreadable), parse(list[str], terms, unreadable)
    given = {name: value for name, value in zip(KRIGING_CONTROLS, kriging, strict=True) if value not in ("", None)}
    without = [*more.without, *(term for term in SWITCHABLE_TERMS if term not in terms)]
    others = {name: own for name, own in more if name in METHODS and name != KRIGING}
    model = {"method": method, "scale": scale, "criterion": criterion, "without": without}
    return {"dataset": dataset} | model | {KRIGING: given | more.kriging} | others
