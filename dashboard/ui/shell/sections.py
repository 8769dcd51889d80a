"""Pages made of sections that the server fills once the page is opened."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from dash import ClientsideFunction, Dash, Input, Output, State

from dashboard.runtime.choice import Choice
from dashboard.runtime.jobs import Task
from dashboard.service import Service
from dashboard.ui.shell.ids import Shared
from dashboard.ui.shell.long_work import Step, fill_in_turn, status_of
from dashboard.ui.shell.widgets import WorkStatus
from modelling.core.units import Unit


class Section(NamedTuple):
    """`work` is a cached method of the service that takes a choice, and `content` shows its result."""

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


def fill_sections(
    app: Dash, service: Service, store: str, of: Callable[[Choice], Choice], sections: Sequence[Section]
) -> None:
    """Fill the sections in turn, for `of` the choice in `store`."""

    def step(section: Section) -> Step:
        return Step(
            section.container,
            section.doing,
            lambda request: Task.of(section.work, of(service.choice(request))),
            lambda found, request: section.content(found, of(service.choice(request)), service.unit(request)),
        )

    fill_in_turn(app, service, status_of(store), [Input(store, "data")], [step(section) for section in sections])
