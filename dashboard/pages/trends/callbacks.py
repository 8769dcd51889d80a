"""The page's callbacks."""

from typing import Any

from dash import Dash, Input, Output, State, set_props
from dash.exceptions import PreventUpdate

from dashboard.pages.trends import results, sections
from dashboard.pages.trends.layout import WHOLE, Id
from dashboard.results.summary import stand_in_notes
from dashboard.results.trends import river_sketch, shared_trend, slopes, station_trends
from dashboard.runtime.cache import Task
from dashboard.runtime.choice import Choice, parse_unit
from dashboard.runtime.datasets import get_catchment
from dashboard.ui.components import explanation, options
from dashboard.ui.shell.address import ANYTHING, LinkedControl, keep_in_address
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.sections import follow_the_map
from modelling import InputError
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.core.errors import counted
from modelling.methods.capabilities import Slopes


def register(app: Dash) -> None:
    keep_in_address(
        app,
        {
            "trends-area": LinkedControl(Id.AREA, also=ANYTHING, of_data=True),
            "trends-years": LinkedControl(Id.YEARS, of_data=True),
        },
    )
    follow_the_map(app, "page-trends", Id.CHOICE)
    _register_trend(app)
    _register_slopes(app)
    stations = Step(
        Id.STATIONS,
        "Testing each station…",
        lambda request: Task(station_trends, Choice.parse(request).dataset),
        lambda tests, request: sections.stations(tests, parse_unit(request)),
    )
    fill_by_job(app, [Input(Id.CHOICE, "data")], stations)


def _register_trend(app: Dash) -> None:
    def task(request: Any, area: str) -> Task:
        choice, outlet = Choice.parse(request), None if area == WHOLE else str(area).removeprefix("above ")
        return Task(shared_trend, choice.dataset, choice.model.settings, outlet)

    @app.callback(
        Output(Id.AREA, "data"),
        Output(Id.AREA, "value"),
        Input(Id.CHOICE, "data"),
        State(Id.AREA, "value"),
        prevent_initial_call=True,
    )
    def list_areas(request: Any, chosen: str) -> tuple[list[dict[str, str]], str]:
        try:
            found = results.sub_catchments(Choice.parse(request).dataset)
        except InputError as error:
            raise PreventUpdate from error  # the other sections show the message
        areas = {WHOLE: "The whole catchment"}
        areas |= {
            f"above {reach}": f"{name} and upstream ({counted(count, 'station')})" for reach, name, count in found
        }
        return options(areas), chosen if chosen in areas else WHOLE

    step = Step(
        Id.TREND,
        "Fitting the trend…",
        lambda request, area: request and task(request, area),
        lambda trend, request, area: sections.trend(trend, parse_unit(request)),
    )
    fill_by_job(app, [Input(Id.CHOICE, "data"), Input(Id.AREA, "value")], step)


def _register_slopes(app: Dash) -> None:
    def task(request: Any, _years: Any) -> Task | None:
        return Task(slopes, Choice.parse(request).offering(Slopes)) if request else None

    def content(found: ReachSlopes, request: Any, years: Any) -> Any:
        spans, choice = sections.spans(found), Choice.parse(request)
        shown = years if years in spans else spans[-1]
        set_props(Id.YEARS, {"data": spans[::-1]} | ({} if shown == years else {"value": shown}))
        sketch, km = river_sketch(choice.dataset), get_catchment(choice.dataset).network.length_km
        slope_map = sections.slope_map(found, spans.index(shown), sketch, km, parse_unit(request))
        return [*slope_map, *map(explanation, stand_in_notes(choice, Slopes))]

    step = Step(Id.MAP, "Finding each reach's slope…", task, content)
    fill_by_job(app, [Input(Id.CHOICE, "data"), Input(Id.YEARS, "value")], step)
