"""The page's callbacks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from dash import Dash, Input, Output, ctx

from dashboard.pages.model import results, sections
from dashboard.pages.model.layout import Id
from dashboard.pages.model.sections import labelled
from dashboard.results.summary import fit_summary
from dashboard.runtime import Choice, Task, get_catchment
from dashboard.ui.shell.address import ANYTHING, LinkedControl, keep_in_address
from dashboard.ui.shell.long_work import Step, fill_by_job, fill_in_turn
from dashboard.ui.shell.map_choice import fill_select, follow_the_map, map_step
from dashboard.wording import station_labels
from modelling.analysis.column_trials import taking_covariates
from modelling.methods.capabilities import TermEffects, TermShares


def register(app: Dash) -> None:
    def step(container: str, doing: str, work: Callable[..., Any], content: Callable[..., Any]) -> Step:
        return map_step(container, doing, lambda choice: Task(work, choice.offering(TermEffects)), content)

    quickest_first = [
        step(Id.SUMMARY, "Fitting the model…", fit_summary, sections.summary),
        step(Id.DF, "Fitting the model…", fit_summary, labelled(sections.df_table)),
        step(Id.SHAPES, "Drawing each term…", results.shapes, labelled(sections.shapes)),
        step(Id.PROFILES, "Trying other df…", results.profiles, labelled(sections.profiles)),
        step(Id.RESIDUALS, "Checking what is left over…", results.residual_checks, labelled(sections.residual_checks)),
        map_step(Id.TESTS, "Testing each term…", _terms_task, labelled(sections.importance)),
        step(Id.SCORES, "Refitting each method ten times…", results.scores_by_method, sections.scores),
    ]
    follow_the_map(app, "page-model", Id.CHOICE)
    fill_in_turn(app, quickest_first, Id.CHOICE)
    keep_in_address(app, {Id.STATION: LinkedControl(Id.STATION, also=ANYTHING, of_data=True)})
    fill_select(app, Id.STATION, Id.CHOICE, _stations)
    station = map_step(Id.STATION_FIT, "Fitting a simpler model…", _station_task, labelled(sections.station_fit))
    fill_by_job(app, station, Id.CHOICE, Id.STATION)
    fill_by_job(app, map_step(Id.COLUMNS, "Trying each column…", _columns_task, sections.columns), Id.COLUMNS_CHOICE)

    @app.callback(
        Output(Id.COLUMNS_CHOICE, "data"),
        Input(Id.TRY_COLUMNS, "n_clicks"),
        Input(Id.CHOICE, "data"),
        prevent_initial_call=True,
    )
    def try_columns(_clicks: int, request: Any) -> Any:
        """The button starts the work. Another model or data set clears its result."""
        return request if ctx.triggered_id == Id.TRY_COLUMNS else None


def _terms_task(choice: Choice) -> Task:
    work = results.variation_shares if choice.model.offers(TermShares) else results.f_tests
    return Task(work, choice.offering(TermEffects))


def _columns_task(choice: Choice) -> Task:
    return Task(results.column_trials, Choice(choice.dataset, taking_covariates(choice.model)))


def _stations(request: Any) -> tuple[dict[str, str], str]:
    catchment = get_catchment(Choice.parse(request).dataset)
    highest = np.argmax(np.bincount(catchment.samples.station, catchment.samples.values))
    return station_labels(catchment), str(catchment.stations.ids[highest])


def _station_task(choice: Choice, station: Any) -> Task | None:
    return Task(results.series_both_ways, choice.offering(TermEffects), str(station)) if station else None
