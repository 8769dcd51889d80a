"""The page's layout and callbacks."""

from enum import StrEnum
from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from dashboard.components import card, options, pending, select, shows_problems
from dashboard.service import Service
from dashboard.service.jobs import Task
from dashboard.shell.address import ANYTHING, Held, hold
from dashboard.shell.long_work import fill_by_job, long_work
from dashboard.shell.sections import filler, offer_periods
from dashboard.trends_page import sections
from modelling import InputError
from modelling.errors import counted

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
            card("When it rose and fell", html.Div([area, long_work(Id.TREND, "Fitting the trend…")]), wide=True),
            card(
                "Where: modelled on every reach",
                html.Div([select(Id.YEARS, "Years", {}, None, maw=160), pending(Id.MAP)]),
            ),
            card("At each station: measured", pending(Id.STATIONS)),
        ],
        className="cards",
    )


def register(app: Dash, service: Service) -> None:
    hold(app, {"trends-area": Held(Id.AREA, also=ANYTHING, of_data=True), "trends-years": Held(Id.YEARS, of_data=True)})
    fill = filler(app, service, "page-trends", Id.CHOICE, lambda choice: choice.additive)
    fill(Id.STATIONS, lambda choice, unit: sections.stations(service.station_trends(choice.dataset), unit))

    def outlet(area: str) -> str | None:
        return None if area == WHOLE else area.removeprefix("above ")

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

    fill_by_job(
        app,
        service,
        Id.TREND,
        [Input(Id.CHOICE, "data"), Input(Id.AREA, "value")],
        lambda request, area: Task.of(service.trend, service.choice(request).additive, outlet(area)),
        lambda trend, request, area: sections.trend(trend, service.unit(request)),
    )

    def spans(request: Any) -> list[str]:
        return sections.spans(service.slopes(service.choice(request).additive))

    offer_periods(app, Id.YEARS, Id.CHOICE, spans)

    @app.callback(
        Output(Id.MAP, "children"), Input(Id.CHOICE, "data"), Input(Id.YEARS, "value"), prevent_initial_call=True
    )
    @shows_problems
    def show_map(request: Any, years: str | None) -> Any:
        choice = service.choice(request).additive
        km = service.catchment(choice.dataset).network.length_km
        return sections.slope_map(
            service.slopes(choice), years, service.sketch(choice.dataset), km, service.unit(request)
        )
