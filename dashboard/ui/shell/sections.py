"""Pages made of sections that the server fills once the page is opened."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from dash import ClientsideFunction, Dash, Input, Output, State

from dashboard.runtime.cache import Task
from dashboard.runtime.choice import Choice, parse_unit
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_in_turn, status_of
from dashboard.ui.shell.widgets import WorkStatus
from modelling.core.units import Unit


class Section(NamedTuple):
    """`work` is a cached function of a choice. `content` shows its result, given the map's choice and the unit."""

    container: str
    doing: str
    work: Callable[[Choice], Any]
    content: Callable[[Any, Choice, Unit], Any]


def follow_the_map(app: Dash, page: str, store: str, source: str = Shared.CHOICE, rule: str | None = None) -> None:
    """While the page is open, `store` holds the Map page's choice, the unit and perhaps the rule."""
    watched = [Input(page, "hidden"), Input(source, "data"), Input(Shared.UNIT, "value")]
    watched += [Input(rule, "data")] if rule else []
    app.clientside_callback(
        ClientsideFunction("shell", "whenOpen"), Output(store, "data"), *watched, State(store, "data")
    )


def page_status(store: str) -> WorkStatus:
    """The one status of the sections that follow `store`. Put last on its page, it stays in view."""
    return WorkStatus(status_of(store), "of-page")


def fill_sections(app: Dash, store: str, described: Callable[[Choice], Choice], sections: Sequence[Section]) -> None:
    """Fill the sections in turn. `described` turns the choice in `store` into the one that their work is for."""

    def step(section: Section) -> Step:
        return Step(
            section.container,
            section.doing,
            lambda request: Task(section.work, described(Choice.parse(request))),
            lambda found, request: section.content(found, Choice.parse(request), parse_unit(request)),
        )

    fill_in_turn(app, status_of(store), [Input(store, "data")], [step(section) for section in sections])
