"""The page's layout and callbacks."""

from enum import StrEnum
from typing import Any

import numpy as np
from dash import Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from dashboard.pages.model import sections
from dashboard.results.series import Series
from dashboard.runtime.jobs import Task
from dashboard.service import Service
from dashboard.ui.components import card, options, select
from dashboard.ui.glossary import CHECKING_WORDS, FITTING_WORDS, SMOOTHING_WORDS, TEST_WORDS, glossary
from dashboard.ui.shell.address import ANYTHING, Held, hold
from dashboard.ui.shell.long_work import Step, fill_by_job, long_work, result
from dashboard.ui.shell.sections import Section, fill_sections, follow_the_map, page_status
from dashboard.wording import station_labels
from modelling import InputError


class Id(StrEnum):
    CHOICE = "model-choice"
    SUMMARY = "model-summary"
    SHAPES = "model-shapes"
    STATION = "model-station"
    STATION_FIT = "model-station-fit"
    DF = "model-df"
    PROFILES = "model-profiles"
    RESIDUALS = "model-residuals"
    TESTS = "model-tests"
    SCORES = "model-scores"


def layout() -> html.Div:
    station = [select(Id.STATION, "Station", {}, None, searchable=True, maw=420), long_work(Id.STATION_FIT, 322)]
    return html.Div(
        [
            dcc.Store(Id.CHOICE),
            html.Div(result(Id.SUMMARY, 46), className="wide"),
            card("What the model found", result(Id.SHAPES, 339), wide=True),
            card("One station, with and without the interactions", station, wide=True),
            card("Detail in each term", result(Id.DF, 300)),
            card("Does each term matter?", result(Id.TESTS, 260)),
            card("How firmly the data chose the detail", result(Id.PROFILES, 192), wide=True),
            card("Checks on what is left over", result(Id.RESIDUALS, 320), wide=True),
            card("Accuracy at stations that the method has not seen", result(Id.SCORES, 240), wide=True),
            glossary(FITTING_WORDS | SMOOTHING_WORDS | TEST_WORDS | CHECKING_WORDS),
            page_status(Id.CHOICE),
        ],
        className="cards",
    )


def register(app: Dash, service: Service) -> None:
    follow_the_map(app, "page-model", Id.CHOICE)
    fitting = "Fitting the model…"
    quickest_first = [
        Section(
            Id.SUMMARY, fitting, service.facts, lambda facts, choice, _: sections.summary(facts, choice.model.settings)
        ),
        Section(Id.DF, fitting, service.facts, lambda facts, *_: sections.df_table(facts.df)),
        Section(
            Id.SHAPES,
            "Drawing each term…",
            service.shapes,
            lambda shapes, choice, unit: sections.shapes(shapes, service.facts(choice).scale, unit),
        ),
        Section(
            Id.PROFILES,
            "Trying other df…",
            service.profiles,
            lambda profiles, choice, _: sections.profiles(profiles, choice.model.settings.criterion),
        ),
        Section(
            Id.RESIDUALS,
            "Checking what is left over…",
            service.residual_checks,
            lambda checks, _, unit: sections.residual_checks(checks, unit),
        ),
        Section(Id.TESTS, "Testing each term…", service.f_tests, lambda tests, *_: sections.f_tests(tests)),
        Section(
            Id.SCORES,
            "Refitting each method ten times…",
            service.scores_by_method,
            lambda scores, _, unit: sections.scores(scores, unit),
        ),
    ]
    fill_sections(app, service, Id.CHOICE, lambda choice: choice.additive, quickest_first)
    _register_station(app, service)


def _register_station(app: Dash, service: Service) -> None:
    hold(app, {Id.STATION: Held(Id.STATION, also=ANYTHING, of_data=True)})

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
        labels, samples = station_labels(catchment), catchment.samples
        highest = catchment.stations.ids[np.argmax(np.bincount(samples.station, samples.values))]
        return options(labels), chosen if chosen and chosen in labels else str(highest)

    def task(request: Any, station: Any) -> Task | None:
        if not (request and station):
            return None
        return Task.of(service.series_both_ways, service.choice(request).additive, str(station))

    def content(both: tuple[Series, Series], request: Any, _station: Any) -> Any:
        return sections.station_fit(*both, service.unit(request))

    step = Step(Id.STATION_FIT, "Fitting without the interactions…", task, content)
    fill_by_job(app, service, [Input(Id.CHOICE, "data"), Input(Id.STATION, "value")], step)
