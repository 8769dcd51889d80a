"""The page's callbacks."""

from collections.abc import Callable
from typing import Any

from dash import Dash

from dashboard.pages.kriging import results, sections
from dashboard.pages.kriging.layout import Id
from dashboard.results.summary import fit_summary
from dashboard.runtime import Task
from dashboard.ui.shell.long_work import Step, fill_in_turn
from dashboard.ui.shell.map_choice import follow_the_map, map_step
from modelling.methods.registry import KRIGING


def register(app: Dash) -> None:
    def step(container: str, doing: str, work: Callable[..., Any], content: Callable[..., Any]) -> Step:
        return map_step(container, doing, lambda choice: Task(work, choice.by(KRIGING)), content)

    quickest_first = [
        step(Id.SUMMARY, "Kriging…", fit_summary, sections.summary),
        step(Id.CURVES, "Comparing pairs of stations…", results.structure, sections.curves),
        step(Id.SHARES, "Comparing pairs of stations…", results.structure, sections.shares),
        step(Id.STUDIES, "Trying other choices…", results.choice_studies, sections.studies),
        step(Id.SCORES, "Refitting each method ten times…", results.period_scores, sections.scores),
    ]
    follow_the_map(app, "page-kriging", Id.CHOICE)
    fill_in_turn(app, quickest_first, Id.CHOICE)
