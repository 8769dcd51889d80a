"""The page's callbacks and routes."""

from collections.abc import Callable
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, html

from dashboard.pages.compare import layout as page_layout
from dashboard.pages.compare import lists, sections
from dashboard.pages.compare.ids import RANKING_GRID, SIDE_PARTS, SIDES, Id, Tab, side_id
from dashboard.results.packing import pack
from dashboard.runtime.jobs import Task
from dashboard.service import Service
from dashboard.ui.byte_routes import byte_route
from dashboard.ui.shell.address import ANYTHING, Held, hold
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.sections import follow_the_map

SETTINGS = (Id.TAB, Id.PERIOD, Id.EXTENT, Id.LIMIT, Id.FACTOR, Id.PERCENT)
FROM_THE_DATA = (Id.STATIONS, Id.FROM, Id.TO, Id.FLOWS, Id.TRIBUTARY, Id.MOUTH, Id.SOURCE)


def layout() -> html.Div:
    return page_layout.page()


def register(app: Dash, service: Service) -> None:
    follow_the_map(app, "page-compare", Id.REQUEST, Shared.SHOWN)
    lists.register(app, service)
    _register_routes(app, service)
    _register_jobs(app, service)

    held = {control: Held(control) for control in SETTINGS}
    held |= {control: Held(control, also=ANYTHING, of_data=True) for control in FROM_THE_DATA}
    held |= {Id.SHOW_STATIONS: Held(Id.SHOW_STATIONS, "checked")}
    by_side = [(side_id(side, part), part == "date") for side in SIDES for part in SIDE_PARTS]
    controls = [*held.values(), *(Held(name, also=ANYTHING if is_date else None) for name, is_date in by_side)]
    hold(app, {control.component: control for control in controls})
    app.clientside_callback(
        ClientsideFunction("compare", "show"),
        Input(Id.REQUEST, "data"),
        Input(Id.ROBUSTNESS, "children"),
        Input({"type": RANKING_GRID, "name": ALL}, "selectedRows"),
        Input(Id.RANKING, "children"),  # a new table's first row is chosen without a click
        *(Input(control.component, control.prop) for control in controls),
        prevent_initial_call=True,
    )
    for side in SIDES:
        app.clientside_callback(
            ClientsideFunction("compare", "offerDetail"),
            [Output(side_id(side, "detail"), "disabled"), Output(side_id(side, "hand"), "hidden")],
            [Input(side_id(side, part), "value") for part in ("method", "detail")],
        )


def _register_routes(app: Dash, service: Service) -> None:
    def route(name: str, content: Callable[[Any], bytes]) -> None:
        byte_route(app, f"_compare/{name}", lambda wanted: content(wanted if isinstance(wanted, dict) else {}))

    def maps(wanted: Any) -> bytes:
        question = service.question(wanted)
        if "extent" in wanted:
            return service.robustness(question.first.choice.additive, question.period, str(wanted["extent"])).frames
        return service.compared(question)

    route("maps", maps)
    route("profile", lambda wanted: service.profile(str(wanted.get("dataset")), str(wanted.get("reach"))))
    route(
        "changes", lambda wanted: pack({"csv": service.verdict_changes(service.question(wanted), wanted.get("step"))})
    )


def _register_jobs(app: Dash, service: Service) -> None:
    inputs = [Input(Id.REQUEST, "data"), Input(Id.TAB, "value"), Input(Id.PERIOD, "value")]

    def on_tab(own: Tab, work: Callable[..., Any]) -> Callable[..., Task | None]:
        def task(wanted: Any, tab: str, *settings: Any) -> Task | None:
            is_open = wanted and tab == own
            return Task.of(work, service.choice(wanted).additive, *map(str, settings)) if is_open else None

        return task

    robustness = Step(
        Id.ROBUSTNESS,
        "Fitting across the range…",
        on_tab(Tab.ROBUSTNESS, service.robustness),
        lambda found, wanted, tab, period, extent: sections.robustness(found, extent),
    )
    ranking = Step(
        Id.RANKING,
        "Refitting without each station…",
        on_tab(Tab.RANKING, service.station_ranking),
        lambda ranked, wanted, tab, period: sections.ranking(ranked, period, service.unit(wanted)),
    )
    fill_by_job(app, service, [*inputs, Input(Id.EXTENT, "value")], robustness)
    fill_by_job(app, service, inputs, ranking)
