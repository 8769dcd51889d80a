"""The page's callbacks."""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, State
from dash.exceptions import PreventUpdate

from dashboard.pages.model import results, sections
from dashboard.pages.model.layout import Id
from dashboard.results.series import Series
from dashboard.results.summary import fit_summary
from dashboard.runtime.cache import Task
from dashboard.runtime.choice import Choice, parse_unit
from dashboard.runtime.datasets import get_catchment
from dashboard.ui.components import options
from dashboard.ui.shell.address import ANYTHING, LinkedControl, keep_in_address
from dashboard.ui.shell.long_work import Step, fill_by_job
from dashboard.ui.shell.sections import Section, fill_sections, follow_the_map
from dashboard.wording import station_labels
from modelling import InputError
from modelling.methods.capabilities import TermEffects


def register(app: Dash) -> None:
    follow_the_map(app, "page-model", Id.CHOICE)
    fitting = "Fitting the model…"
    quickest_first = [
        Section(Id.SUMMARY, fitting, fit_summary, lambda summary, choice, _: sections.summary(summary, choice)),
        Section(Id.DF, fitting, fit_summary, lambda summary, *_: sections.df_table(summary.df)),
        Section(
            Id.SHAPES,
            "Drawing each term…",
            results.shapes,
            lambda shapes, choice, unit: sections.shapes(shapes, fit_summary(choice.offering(TermEffects)).scale, unit),
        ),
        Section(
            Id.PROFILES,
            "Trying other df…",
            results.profiles,
            lambda profiles, choice, _: sections.profiles(profiles, choice.model.settings.criterion),
        ),
        Section(
            Id.RESIDUALS,
            "Checking what is left over…",
            results.residual_checks,
            lambda checks, _, unit: sections.residual_checks(checks, unit),
        ),
        Section(Id.TESTS, "Testing each term…", results.f_tests, lambda tests, *_: sections.f_tests(tests)),
        Section(
            Id.SCORES,
            "Refitting each method ten times…",
            results.scores_by_method,
            lambda scores, _, unit: sections.scores(scores, unit),
        ),
    ]
    fill_sections(app, Id.CHOICE, lambda choice: choice.offering(TermEffects), quickest_first)
    _register_station(app)


def _register_station(app: Dash) -> None:
    keep_in_address(app, {Id.STATION: LinkedControl(Id.STATION, also=ANYTHING, of_data=True)})

    @app.callback(
        Output(Id.STATION, "data"),
        Output(Id.STATION, "value"),
        Input(Id.CHOICE, "data"),
        State(Id.STATION, "value"),
        prevent_initial_call=True,
    )
    def list_stations(request: Any, chosen: str | None) -> tuple[list[dict[str, str]], str]:
        try:
            catchment = get_catchment(Choice.parse(request).dataset)
        except InputError as error:
            raise PreventUpdate from error  # the other sections show the message
        labels, samples = station_labels(catchment), catchment.samples
        highest = catchment.stations.ids[np.argmax(np.bincount(samples.station, samples.values))]
        return options(labels), chosen if chosen and chosen in labels else str(highest)

    def task(request: Any, station: Any) -> Task | None:
        if not (request and station):
            return None
        return Task(results.series_both_ways, Choice.parse(request).offering(TermEffects), str(station))

    def content(both: tuple[Series, Series], request: Any, _station: Any) -> Any:
        return sections.station_fit(*both, parse_unit(request))

    step = Step(Id.STATION_FIT, "Fitting without the interactions…", task, content)
    fill_by_job(app, [Input(Id.CHOICE, "data"), Input(Id.STATION, "value")], step)
