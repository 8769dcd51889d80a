"""The page's callbacks and routes."""

from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output

from dashboard.pages.compare import lists, results, sections
from dashboard.pages.compare.ids import RANKING_GRID, SIDE_PARTS, SIDES, Id, Tab, side_id
from dashboard.pages.compare.requests import MapsRequest, ProfileRequest
from dashboard.results.packing import pack
from dashboard.runtime import Choice, Task, parse
from dashboard.ui.byte_routes import byte_route
from dashboard.ui.shell.address import ANYTHING, LinkedControl, keep_in_address
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import fill_by_job
from dashboard.ui.shell.map_choice import follow_the_map, map_step
from modelling.methods.capabilities import Refits, SmoothingRange
from modelling.methods.registry import ADDITIVE

SETTINGS = (Id.TAB, Id.PERIOD, Id.EXTENT, Id.LIMIT, Id.FACTOR, Id.PERCENT)
FROM_THE_DATA = (Id.STATIONS, Id.FROM, Id.TO, Id.FLOWS, Id.TRIBUTARY, Id.MOUTH, Id.SOURCE)


def register(app: Dash) -> None:
    follow_the_map(app, "page-compare", Id.REQUEST, Shared.SHOWN)
    lists.register(app)
    for content in (maps, changes, profile):
        byte_route(app, f"_compare/{content.__name__}", content)
    robustness = map_step(Id.ROBUSTNESS, "Fitting across the range…", _robustness_task, sections.robustness)
    fill_by_job(app, robustness, Id.REQUEST, Id.TAB, Id.PERIOD, Id.EXTENT)
    ranking = map_step(Id.RANKING, "Refitting without each station…", _ranking_task, sections.ranking)
    fill_by_job(app, ranking, Id.REQUEST, Id.TAB, Id.PERIOD)

    by_side = [(side_id(side, part), part == "date") for side in SIDES for part in SIDE_PARTS]
    controls = [
        *map(LinkedControl, SETTINGS),
        *(LinkedControl(control, also=ANYTHING, of_data=True) for control in FROM_THE_DATA),
        LinkedControl(Id.SHOW_STATIONS, "checked"),
        *(LinkedControl(name, also=ANYTHING if is_date else None) for name, is_date in by_side),
    ]
    formerly = {side_id(side, "method"): ADDITIVE for side in SIDES}
    keep_in_address(app, {one.component: one._replace(in_version_1=formerly.get(one.component)) for one in controls})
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
    return results.profile(wanted.question(Choice.parse(sent)), wanted.reach)


def _robustness_task(choice: Choice, tab: str, period: Any, extent: Any) -> Task | None:
    task = Task(results.robustness, choice.offering(SmoothingRange), str(period), str(extent))
    return task if tab == Tab.ROBUSTNESS else None


def _ranking_task(choice: Choice, tab: str, period: Any) -> Task | None:
    return Task(results.station_ranking, choice.offering(Refits), str(period)) if tab == Tab.RANKING else None
