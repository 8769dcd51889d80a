"""The page's layout and callbacks."""

from enum import StrEnum
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, set_props
from dash.exceptions import PreventUpdate

from dashboard.pages.trends import sections
from dashboard.runtime.jobs import Task
from dashboard.service import Service
from dashboard.ui.components import card, options, select
from dashboard.ui.glossary import MAP_WORDS, TEST_WORDS, TREND_WORDS, glossary
from dashboard.ui.shell.address import ANYTHING, Held, hold
from dashboard.ui.shell.long_work import Step, fill_by_job, long_work
from dashboard.ui.shell.sections import follow_the_map
from modelling import InputError
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.core.errors import counted

WHOLE = "whole"


class Id(StrEnum):
    CHOICE = "trends-choice"
    AREA = "trends-area"
    TREND = "trends-trend"
    YEARS = "trends-years"
    MAP = "trends-map"
    STATIONS = "trends-stations"


def layout() -> html.Div:
    area = select(Id.AREA, "Stations", {WHOLE: "The whole catchment"}, WHOLE, searchable=True, maw=420)
    return html.Div(
        [
            dcc.Store(Id.CHOICE),
            card("When it rose and fell", [area, long_work(Id.TREND, 390)], wide=True),
            card(
                "Where: modelled on every reach", [select(Id.YEARS, "Years", {}, None, maw=160), long_work(Id.MAP, 409)]
            ),
            card("At each station: measured", long_work(Id.STATIONS, 456)),
            glossary(MAP_WORDS | TREND_WORDS | TEST_WORDS),
        ],
        className="cards",
    )


def register(app: Dash, service: Service) -> None:
    hold(app, {"trends-area": Held(Id.AREA, also=ANYTHING, of_data=True), "trends-years": Held(Id.YEARS, of_data=True)})
    follow_the_map(app, "page-trends", Id.CHOICE)
    _register_trend(app, service)
    _register_slopes(app, service)
    stations = Step(
        Id.STATIONS,
        "Testing each station…",
        lambda request: Task.of(service.station_trends, service.choice(request).dataset),
        lambda tests, request: sections.stations(tests, service.unit(request)),
    )
    fill_by_job(app, service, [Input(Id.CHOICE, "data")], stations)


def _register_trend(app: Dash, service: Service) -> None:
    def outlet(area: str) -> str | None:
        return None if area == WHOLE else str(area).removeprefix("above ")

    @app.callback(
        Output(Id.AREA, "data"),
        Output(Id.AREA, "value"),
        Input(Id.CHOICE, "data"),
        State(Id.AREA, "value"),
        prevent_initial_call=True,
    )
    def list_areas(request: Any, chosen: str) -> tuple[list[dict[str, str]], str]:
        try:
            found = service.sub_catchments(service.choice(request).dataset)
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
        lambda request, area: request and Task.of(service.trend, service.choice(request).additive, outlet(area)),
        lambda trend, request, area: sections.trend(trend, service.unit(request)),
    )
    fill_by_job(app, service, [Input(Id.CHOICE, "data"), Input(Id.AREA, "value")], step)


def _register_slopes(app: Dash, service: Service) -> None:
    def task(request: Any, _years: Any) -> Task | None:
        return Task.of(service.slopes, service.choice(request).additive) if request else None

    def content(slopes: ReachSlopes, request: Any, years: Any) -> Any:
        spans, dataset = sections.spans(slopes), service.choice(request).dataset
        shown = years if years in spans else spans[-1]
        set_props(Id.YEARS, {"data": spans[::-1]} | ({} if shown == years else {"value": shown}))
        km = service.catchment(dataset).network.length_km
        return sections.slope_map(slopes, spans.index(shown), service.sketch(dataset), km, service.unit(request))

    step = Step(Id.MAP, "Finding each reach's slope…", task, content)
    fill_by_job(app, service, [Input(Id.CHOICE, "data"), Input(Id.YEARS, "value")], step)
