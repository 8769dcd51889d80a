"""From the controls, a link or a saved project to the model that is fitted."""

import json
from dataclasses import asdict, replace
from typing import Any

from dash import Dash, Input, Output, State, ctx, html, no_update

from dashboard.pages.assessment.page import CUSTOM_FIELDS
from dashboard.pages.map.ids import Id, slider_part
from dashboard.pages.map.layout import SWITCHABLE_TERMS, scale_labels
from dashboard.results.payloads import tag_of
from dashboard.runtime.choice import Choice
from dashboard.service import Service
from dashboard.ui.components import options, problem
from dashboard.ui.shell.address import Held, hold
from dashboard.ui.shell.ids import Id as ShellId
from dashboard.ui.shell.ids import Shared
from dashboard.ui.sliders import Slider, slider_control, sliders_for, usable_df
from modelling import InputError, KrigingSettings
from modelling.analysis.playback import YEAR
from modelling.core.errors import listed
from modelling.core.fit import term_label
from modelling.methods.kriging.fit import MIXTURE
from modelling.methods.registry import KRIGING
from modelling.methods.specification import ModelSpec

KRIGING_CONTROLS = {"period": Id.PERIOD, "trend": Id.TREND, "bandwidth_km": Id.BANDWIDTH, "estimation": Id.ESTIMATION}
MODEL_CONTROLS = (Id.METHOD, Id.SCALE, Id.CRITERION, Id.TERMS, *KRIGING_CONTROLS.values())
MODEL_IN_ADDRESS: dict[str, str | Held] = {
    "method": Id.METHOD,
    "scale": Held(Id.SCALE, also=r"\d(\.\d+)?"),
    "criterion": Id.CRITERION,
    "terms": Id.TERMS,
    "period": Id.PERIOD,
    "trend": Id.TREND,
    "bandwidth": Id.BANDWIDTH,
    "estimation": Id.ESTIMATION,
    "more": Held(Id.CARRIED, "data"),
}
VIEW_IN_ADDRESS: dict[str, str | Held] = {
    "show": Id.SHOW,
    "rule": Shared.MAP_RULE,
    **{f"rule-{name}": f"custom-{name}" for name in CUSTOM_FIELDS},
    "since": Id.SINCE,
    "play": Id.PLAYBACK,
    "view": Id.VIEW,
    "unit": Shared.UNIT,
    "overlays": Id.OVERLAYS,
}


def register(app: Dash, service: Service) -> None:
    default = opening = Choice("", ModelSpec(settings=service.settings))
    if service.start_project:
        opening = Choice("", replace(service.start_project.model, settings=service.settings))
        _open_as_saved(app, service, opening)
    hold(app, MODEL_IN_ADDRESS | VIEW_IN_ADDRESS)
    usual = {"without": _fixed_terms(service.settings.without)}
    # assets/95-shell.js fetches the usual map before it starts Dash, unless the link or the project names another.
    first = service.start and {
        "request": _request(service.start.fingerprint, usual, *_control_values(default)),
        "isSaved": opening != default,
        "tag": tag_of(service.start),
        "unless": [*MODEL_IN_ADDRESS, "df", "play"],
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
        choice, refusal = Choice(dataset, ModelSpec(settings=service.settings)), None
        if saved and f"{Shared.RESTORE}.data" in ctx.triggered_prop_ids:
            try:
                choice = service.choice({**saved, "dataset": dataset})
            except InputError as error:
                refusal = problem(f"The project's model settings were not used. {error}")
        scales = options(scale_labels(choice.model.settings))
        return [*_control_values(choice), scales, _carried(choice, service), dict(choice.model.df), refusal]

    @app.callback(
        Output(Shared.CHOICE, "data"),
        Output(Id.SLIDERS, "children"),
        Output(Id.CHOICE_PROBLEM, "children"),
        Output(Id.WANTED_DF, "data", allow_duplicate=True),
        Input(Shared.DATASET, "data"),
        State(Id.WANTED_DF, "data"),
        State(Id.CARRIED, "data"),
        *(Input(control, "value") for control in MODEL_CONTROLS),
        running=[(Output(Id.IS_CHOOSING, "data"), True, False)],
        prevent_initial_call="initial_duplicate",
    )
    def choose(dataset: str | None, wanted: Any, carried: Any, *controls: Any) -> tuple[Any, Any, Any, Any]:
        if dataset is None:
            return no_update, no_update, problem(service.start_problem), no_update
        try:
            request = _request(dataset, carried or usual, *controls)
            choice = service.choice(request)
            sliders = sliders_for(service.facts(choice).df, service.df_ranges(choice))
        except InputError as error:
            return no_update, no_update, problem(f"{error} The map has not changed."), None
        df = usable_df(wanted, sliders)
        unused = [term_label(term) for term in wanted if term not in df] if isinstance(wanted, dict) else []
        is_monthly = choice.model.method != KRIGING or choice.model.options_of(KRIGING).period == "month"
        about = {
            "automatic": {slider.term: slider.automatic for slider in sliders},
            "hasSeasons": is_monthly and len(service.catchment(dataset).months) >= YEAR,
        }
        return (
            request | about,
            [_control(slider, df.get(slider.term)) for slider in sliders],
            problem(f"The saved df of {listed(unused)} cannot be used, so that is automatic.") if unused else None,
            None,
        )


def _control(slider: Slider, value: float | None) -> html.Div:
    name = "Mixture: water's share" if slider.term == MIXTURE else term_label(slider.term).capitalize()
    return slider_control(
        slider, name, lambda part: slider_part(part, slider.term), value, updatemode="drag", label=None
    )


def _open_as_saved(app: Dash, service: Service, saved: Choice) -> None:
    """A server that was started with a project opens on its method and df."""
    for control, value in zip(MODEL_CONTROLS, _control_values(saved), strict=True):
        app.layout[control].value = value
    app.layout[Id.CARRIED].data, app.layout[Id.WANTED_DF].data = _carried(saved, service), dict(saved.model.df) or None


def _fixed_terms(without: tuple[str, ...]) -> list[str]:
    return [term for term in without if term not in SWITCHABLE_TERMS]


def _control_values(choice: Choice) -> list[Any]:
    settings = choice.model.settings
    terms = [term for term in SWITCHABLE_TERMS if term not in settings.without]
    kriging = [getattr(choice.model.options_of(KRIGING), name) for name in KRIGING_CONTROLS]
    return [choice.model.method, settings.scale, settings.criterion, terms, *kriging]


def _carried(choice: Choice, service: Service) -> dict[str, Any] | None:
    """The settings that have no control, if any differs from the server's."""
    usual, without = asdict(KrigingSettings()), _fixed_terms(choice.model.settings.without)
    kriging = {
        name: value
        for name, value in asdict(choice.model.options_of(KRIGING)).items()
        if name not in KRIGING_CONTROLS and value != usual[name]
    }
    return (
        {"without": without, "kriging": kriging}
        if kriging or without != _fixed_terms(service.settings.without)
        else None
    )


def _request(
    dataset: str, carried: Any, method: str, scale: str, criterion: str, terms: list[str], *kriging: Any
) -> dict[str, Any]:
    given = {name: value for name, value in zip(KRIGING_CONTROLS, kriging, strict=True) if value not in ("", None)}
    try:
        without = [*carried["without"], *(term for term in SWITCHABLE_TERMS if term not in terms)]
        given |= carried.get("kriging", {})
    except (KeyError, TypeError, ValueError) as error:
        raise InputError("The address holds settings that cannot be read. Remove all that follows its “?”.") from error
    model = {"method": method, "scale": scale, "criterion": criterion, "without": without, "kriging": given}
    return {"dataset": dataset} | model
