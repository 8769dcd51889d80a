"""The page's callbacks and routes."""

from collections.abc import Callable
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output

from dashboard.pages.compare import lists, results, sections
from dashboard.pages.compare.ids import RANKING_GRID, SIDE_PARTS, SIDES, Id, Tab, side_id
from dashboard.pages.compare.requests import MapsRequest, ProfileRequest
from dashboard.results.packing import pack
from dashboard.runtime.cache import Task
from dashboard.runtime.choice import Choice, parse_unit
from dashboard.runtime.requests import parse
from dashboard.ui.byte_routes import byte_route
from dashboard.ui.shell.address import ANYTHING, LinkedControl, keep_in_address
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.sections import follow_the_map
from modelling import Fit
from modelling.methods.capabilities import Refits, SmoothingRange

SETTINGS = (Id.TAB, Id.PERIOD, Id.EXTENT, Id.LIMIT, Id.FACTOR, Id.PERCENT)
FROM_THE_DATA = (Id.STATIONS, Id.FROM, Id.TO, Id.FLOWS, Id.TRIBUTARY, Id.MOUTH, Id.SOURCE)


def register(app: Dash) -> None:
    follow_the_map(app, "page-compare", Id.REQUEST, Shared.SHOWN)
    lists.register(app)
    for content in (maps, changes, profile):
        byte_route(app, f"_compare/{content.__name__}", content)
    _register_jobs(app)

    linked = {control: LinkedControl(control) for control in SETTINGS}
    linked |= {control: LinkedControl(control, also=ANYTHING, of_data=True) for control in FROM_THE_DATA}
    linked |= {Id.SHOW_STATIONS: LinkedControl(Id.SHOW_STATIONS, "checked")}
    by_side = [(side_id(side, part), part == "date") for side in SIDES for part in SIDE_PARTS]
    controls = [
        *linked.values(),
        *(LinkedControl(name, also=ANYTHING if is_date else None) for name, is_date in by_side),
    ]
    keep_in_address(app, {control.component: control for control in controls})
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


def maps(sent: Any) -> bytes:
    mapped, wanted = Choice.parse(sent), parse(MapsRequest, sent)
    question = wanted.question(mapped)
    if wanted.extent is not None:
        return results.robustness(mapped.offering(SmoothingRange), wanted.period, wanted.extent).frames
    return results.compared(question)


def changes(sent: Any) -> bytes:
    mapped, wanted = Choice.parse(sent), parse(MapsRequest, sent)
    return pack({"csv": results.verdict_changes(wanted.question(mapped), wanted.step)})


def profile(sent: Any) -> bytes:
    wanted = parse(ProfileRequest, sent)
    return results.profile(wanted.dataset, wanted.reach)


def _register_jobs(app: Dash) -> None:
    inputs = [Input(Id.REQUEST, "data"), Input(Id.TAB, "value"), Input(Id.PERIOD, "value")]

    def on_tab(own: Tab, capability: type[Fit], work: Callable[..., Any]) -> Callable[..., Task | None]:
        def task(wanted: Any, tab: str, *settings: Any) -> Task | None:
            is_open = wanted and tab == own
            return Task(work, Choice.parse(wanted).offering(capability), *map(str, settings)) if is_open else None

        return task

    robustness = Step(
        Id.ROBUSTNESS,
        "Fitting across the range…",
        on_tab(Tab.ROBUSTNESS, SmoothingRange, results.robustness),
        lambda found, wanted, tab, period, extent: sections.robustness(found, extent),
    )
    ranking = Step(
        Id.RANKING,
        "Refitting without each station…",
        on_tab(Tab.RANKING, Refits, results.station_ranking),
        lambda ranked, wanted, tab, period: sections.ranking(ranked, period, parse_unit(wanted)),
    )
    fill_by_job(app, [*inputs, Input(Id.EXTENT, "value")], robustness)
    fill_by_job(app, inputs, ranking)
