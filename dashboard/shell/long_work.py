"""A container that a background job fills, with its progress and a way to cancel it."""

from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, ctx, dcc, html, no_update

from dashboard.components import problem
from dashboard.service import Service
from dashboard.service.jobs import Task
from modelling import InputError

WAIT_SECONDS = 0.5
TICK_MS, RETRY_MS = 700, 20_000


def long_work(container: str, doing: str) -> html.Div:
    """`doing` says what the wait is for, such as "Fitting the trend…"."""
    waiting = [
        html.Span(doing),
        html.Progress(id=f"{container}-progress", max="1", **{"aria-label": doing}),  # type: ignore[arg-type]
        html.Span(id=f"{container}-stage"),
        dmc.Button("Cancel", id=f"{container}-cancel", variant="default", size="xs"),
    ]
    stopped = ["Cancelled.", dmc.Button("Start again", id=f"{container}-again", variant="default", size="xs")]
    return html.Div(
        [
            dcc.Interval(f"{container}-tick", interval=TICK_MS, disabled=True),
            html.Div(waiting, id=f"{container}-waiting", className="waiting pending", hidden=True, role="status"),
            html.Div(stopped, id=f"{container}-stopped", className="waiting pending", hidden=True),
            html.Div(id=container),
        ]
    )


def fill_by_job(
    app: Dash,
    service: Service,
    container: str,
    inputs: Sequence[Input],
    task: Callable[..., Task | None],
    content: Callable[..., Any],
) -> None:
    """Whenever an input changes, run `task(*values)` and show `content(result, *values)`. No task empties it."""

    def state(children: Any = None, done: float | None = None, stage: str = "", stopped: bool = False) -> list[Any]:
        is_idle = done is None
        return [children, TICK_MS, is_idle, is_idle, str(done) if done else None, stage, not stopped]

    triggers = [
        Input(f"{container}-tick", "n_intervals"),
        Input(f"{container}-cancel", "n_clicks"),
        Input(f"{container}-again", "n_clicks"),
        *inputs,
    ]
    # Until the answer comes the clock runs slow. Dash would drop a late answer, or Cancel's, for the next poll's.
    app.clientside_callback(
        f"() => {{ dash_clientside.set_props('{container}-tick', {{ interval: {RETRY_MS} }}); }}",
        *triggers,
        prevent_initial_call=True,
    )

    @app.callback(
        [
            Output(container, "children"),
            Output(f"{container}-tick", "interval"),
            Output(f"{container}-tick", "disabled"),
            Output(f"{container}-waiting", "hidden"),
            Output(f"{container}-progress", "value"),
            Output(f"{container}-stage", "children"),
            Output(f"{container}-stopped", "hidden"),
        ],
        *triggers,
        prevent_initial_call=True,
    )
    def follow(_tick: int, _cancel: int, _again: int, *values: Any) -> list[Any]:
        try:
            wanted = task(*values)
            if wanted is None:
                return state()
            if f"{container}-cancel.n_clicks" in ctx.triggered_prop_ids:
                service.cancel(wanted)
                return state(stopped=True)
            is_tick = list(ctx.triggered_prop_ids) == [f"{container}-tick.n_intervals"]
            progress = service.follow(wanted, 0.0 if is_tick else WAIT_SECONDS)
            if progress.is_finished:
                return state(content(progress.result, *values))
            return state(no_update if is_tick else None, progress.done, progress.stage)
        except InputError as error:
            return state(problem(error))
