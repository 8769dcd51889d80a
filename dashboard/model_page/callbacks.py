from typing import Any

import numpy as np
from dash import Dash, Input, Output, State
from dash.exceptions import PreventUpdate

from dashboard.components import options, shows_problems
from dashboard.model_page import sections
from dashboard.model_page.ids import Id
from dashboard.service import Service
from dashboard.service.choice import Choice
from dashboard.shell.sections import filler
from modelling import InputError
from modelling.methods import METHODS
from modelling.validation import Scores


def register(app: Dash, service: Service) -> None:
    section = filler(app, service, "page-model", Id.CHOICE, lambda choice: choice.additive)

    def scores(choice: Choice, method: str) -> Scores | str:
        try:
            return service.scores(choice.by(method))
        except InputError as error:
            return str(error)

    section(Id.SUMMARY, lambda choice, unit: sections.summary(service.facts(choice), choice.settings))
    section(Id.DF, lambda choice, unit: sections.df_table(service.facts(choice).df))
    section(Id.SHAPES, lambda choice, unit: sections.shapes(service.shapes(choice), service.facts(choice).scale, unit))
    section(Id.PROFILES, lambda choice, unit: sections.profiles(service.profiles(choice), choice.settings.criterion))
    section(Id.RESIDUALS, lambda choice, unit: sections.residual_checks(service.residual_checks(choice), unit))
    section(Id.TESTS, lambda choice, unit: sections.f_tests(service.f_tests(choice)))
    section(
        Id.SCORES, lambda choice, unit: sections.scores({method: scores(choice, method) for method in METHODS}, unit)
    )

    @app.callback(
        Output(Id.STATION, "data"),
        Output(Id.STATION, "value"),
        Input(Id.CHOICE, "data"),
        State(Id.STATION, "value"),
        prevent_initial_call=True,
    )
    def list_stations(request: Any, chosen: str | None) -> tuple[list[dict[str, str]], str]:
        try:
            catchment = service.catchment(service.choice(request).dataset)
        except InputError as error:
            raise PreventUpdate from error  # the other sections show the message
        stations, samples = catchment.stations, catchment.samples
        labels = {
            station: name if name == station else f"{name} ({station})"
            for station, name in zip(stations.ids.tolist(), stations.names.tolist(), strict=True)
        }
        highest = stations.ids[np.argmax(np.bincount(samples.station, samples.values))]
        return options(labels), chosen if chosen and chosen in stations.ids else str(highest)

    @app.callback(
        Output(Id.STATION_FIT, "children"),
        Input(Id.STATION, "value"),
        Input(Id.CHOICE, "data"),
        prevent_initial_call=True,
    )
    @shows_problems
    def show_station(station: str, request: Any) -> Any:
        choice = service.choice(request).additive
        full, simple = service.series(choice, "station", station), service.series_without_interactions(choice, station)
        return sections.station_fit(full, simple, service.unit(request))
