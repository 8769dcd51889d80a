"""Containers that background jobs fill, with their progress and a way to cancel."""

import time
import zlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from dash import Dash, Input, Output, State, ctx, html, no_update
from pydantic import Field

from dashboard.runtime import Request, Task, parse
from dashboard.runtime.jobs import Progress, cancel_job, poll_job
from dashboard.ui.components import problem
from dashboard.ui.shell.widgets import WorkStatus
from modelling import InputError

WAIT_SECONDS = 0.5  # work that is quicker than this shows no progress


class Step(NamedTuple):
    """Run `task(*values)`, and show `content(result, *values)` in `container`. No task empties it.

    `doing` says what the wait is for, such as "Fitting the trend…".
    """

    container: str
    doing: str
    task: Callable[..., Task | None]
    content: Callable[..., Any]


class StatusRequest(Request):
    action: str


class StatusState(Request):
    """The step that a status is showing, and a checksum of the inputs that it is for."""

    asked: int
    step: int = Field(ge=0)


def status_of(container: str) -> str:
    return f"{container}-status"


def result(container: str, height: int | None = None) -> html.Div:
    """`height` is kept free while it is empty, so that the page does not jump when it fills."""
    return html.Div(id=container, className="result", style={"--awaited": f"{height}px"} if height else None)


def long_work(container: str, height: int | None = None) -> html.Div:
    """A container with a status of its own, for `fill_by_job`."""
    return html.Div([WorkStatus(status_of(container)), result(container, height)], className="long-work")


def page_status(store: str) -> WorkStatus:
    """The one status of the steps that are given to `fill_in_turn`. Put last on its page, it stays in view."""
    return WorkStatus(status_of(store), "of-page")


def fill_by_job(app: Dash, step: Step, store: str, *controls: str) -> None:
    """Take the step whenever the store or a control changes. Its values are the store's data, then the controls'."""
    _fill(app, status_of(step.container), [Input(store, "data"), *(Input(one, "value") for one in controls)], [step])


def fill_in_turn(app: Dash, steps: Sequence[Step], store: str) -> None:
    """Whenever the store changes, empty the containers and fill one after another, under the page's status."""
    _fill(app, status_of(store), [Input(store, "data")], steps)


def _fill(app: Dash, status: str, inputs: Sequence[Input], steps: Sequence[Step]) -> None:
    @app.callback(
        Output(status, "state"),
        *(Output(step.container, "children") for step in steps),
        Input(status, "request"),
        State(status, "state"),
        *inputs,
        prevent_initial_call=True,
    )
    def poll(request: Any, before: Any, *values: Any) -> list[Any]:
        # A poll can overtake a change of input, so only the values can tell whether what is shown still holds.
        asked = zlib.crc32(repr(values).encode())
        action = parse(StatusRequest, request).action if f"{status}.request" in ctx.triggered_prop_ids else "start"
        shown = parse(StatusState, before) if before else None
        goes_on = shown is not None and shown.asked == asked
        first = min(shown.step, len(steps) - 1) if shown and goes_on else 0
        contents: list[Any] = [no_update if goes_on else None] * len(steps)
        deadline = time.monotonic() + WAIT_SECONDS
        for number, step in list(enumerate(steps))[first:]:
            wait = 0.0 if action == "poll" and number == first else max(deadline - time.monotonic(), 0.0)
            progress = _poll_step(step, values, wait, action == "cancel")
            if not progress.is_finished:
                place = {"asked": asked, "step": number, "at": time.time(), "isCancelled": action == "cancel"}
                told = {"doing": step.doing, "done": (number + progress.done) / len(steps), "stage": progress.stage}
                return [place | told, *contents]
            contents[number] = progress.result
        return [None, *contents]


def _poll_step(step: Step, values: Sequence[Any], wait: float, is_cancelled: bool) -> Progress:
    """How far the step is. Once it is finished, the result is what its container shows."""
    try:
        task = step.task(*values)
        if task is None:
            return Progress(is_finished=True)
        if is_cancelled:
            cancel_job(task)
            return Progress()
        progress = poll_job(task, wait)
        if not progress.is_finished:
            return progress
        return Progress(is_finished=True, result=step.content(progress.result, *values))
    except InputError as error:
        return Progress(is_finished=True, result=problem(error))
