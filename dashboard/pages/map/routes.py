"""The river and the frames, as bytes.

A request with `inParts` lets a large river come a part at a time: its outline and its frames' summary first, and then
the lines and frames in view. It also lets that summary, or a rule's frames, be answered with how far the work is.
"""

from collections.abc import Callable
from typing import Any

from dash import Dash

from dashboard.results.assessment import parse_rule
from dashboard.results.detail import Area
from dashboard.results.packing import pack
from dashboard.runtime.choice import Choice
from dashboard.runtime.jobs import Task
from dashboard.service import Service
from dashboard.ui.byte_routes import byte_route
from modelling.analysis.playback import ALL

WAIT_SECONDS = 1.0


def register(app: Dash, service: Service) -> None:
    def river(wanted: Any) -> bytes:
        dataset = str(wanted.get("dataset") if isinstance(wanted, dict) else wanted)
        is_in_parts = service.is_large(dataset) and isinstance(wanted, dict) and wanted.get("inParts")
        return service.outline(dataset) if is_in_parts else service.river(dataset)

    def frames(wanted: Any) -> bytes:
        choice = service.choice(wanted)
        is_in_parts = wanted.get("inParts") and service.is_large(choice.dataset)
        work: Callable[..., bytes] = service.frames_summary if is_in_parts else service.frames
        arguments: tuple[Any, ...] = choice, _mode(wanted)
        if "rule" in wanted:
            work, arguments = service.assessed_frames, _assessing(choice, wanted)
        is_long = is_in_parts or (wanted.get("inParts") and "rule" in wanted)
        return in_background(Task.of(work, *arguments), wanted) if is_long else work(*arguments)

    def in_background(task: Task, wanted: Any) -> bytes:
        if wanted.get("cancel"):
            service.cancel(task)
            return pack({})
        progress = service.follow(task, WAIT_SECONDS)
        return progress.result if progress.is_finished else pack({"waiting": {"done": progress.done}})

    def block(wanted: Any) -> bytes:
        choice, number = service.choice(wanted), wanted.get("block")
        return service.frames_in(choice, _mode(wanted), number if type(number) is int else -1, Area.parse(wanted))

    def lines(wanted: Any) -> bytes:
        area = Area.parse(wanted)
        return service.detail(str(wanted.get("dataset")), area)

    for content in (river, frames, lines, block):
        byte_route(app, f"_map/{content.__name__}", content)


def _mode(wanted: Any) -> str:
    return str(wanted.get("playback", ALL))


def _assessing(choice: Choice, wanted: Any) -> tuple[Any, ...]:
    return choice, parse_rule(wanted["rule"]), bool(wanted.get("sinceFirst"))
