"""The river and the frames, as bytes.

A request with `inParts` lets a large river come a part at a time: its outline and its frames' summary first, and then
the lines and frames in view. It also lets that summary, or a rule's frames, be answered with how far the work is.
"""

from contextlib import nullcontext
from typing import Any

from dash import Dash
from pydantic import Field

from dashboard.results.assessment import assessed_frames, parse_rule
from dashboard.results.detail import Viewport
from dashboard.results.large_river import frames_in_view, frames_summary, is_large, lines_in_view, river_outline
from dashboard.results.map import packed_frames, packed_river
from dashboard.results.packing import pack
from dashboard.results.right_of_way import SLIDERS
from dashboard.results.skill import packed_skill
from dashboard.runtime import Choice, Task, cancel_job, poll_job
from dashboard.runtime.choice import parse_limits
from dashboard.runtime.requests import Flag, Request, parse
from dashboard.ui.byte_routes import byte_route
from modelling.analysis.playback import ALL

WAIT_SECONDS = 1.0


class RiverRequest(Request):
    dataset: str
    in_parts: Flag = Field(default=False, alias="inParts")


class FramesRequest(RiverRequest):
    """With a rule, the frames are that rule's results. `block` numbers one of a large river's runs of dates."""

    playback: str = ALL
    rule: Any = None
    since_first: Flag = Field(default=False, alias="sinceFirst")
    cancel: Flag = False
    block: int = Field(default=-1, strict=True)


def river(sent: Any) -> bytes:
    wanted = parse(RiverRequest, {"dataset": sent} if isinstance(sent, str) else sent)
    is_in_parts = wanted.in_parts and is_large(wanted.dataset)
    return river_outline(wanted.dataset) if is_in_parts else packed_river(wanted.dataset)


def frames(sent: Any) -> bytes:
    choice, wanted = Choice.parse(sent), parse(FramesRequest, sent)
    if "rule" in wanted.model_fields_set:
        task = Task(assessed_frames, choice, parse_rule(wanted.rule), wanted.since_first)
    elif wanted.in_parts and is_large(choice.dataset):
        task = Task(frames_summary, choice, wanted.playback, parse_limits(sent))
    else:
        with SLIDERS.taken() if choice.model.df else nullcontext():
            return packed_frames(choice, wanted.playback, parse_limits(sent))
    if not wanted.in_parts:
        return task.result()
    if wanted.cancel:
        cancel_job(task)
        return pack({})
    progress = poll_job(task, WAIT_SECONDS)
    return progress.result if progress.is_finished else pack({"waiting": {"done": progress.done}})


def block(sent: Any) -> bytes:
    choice, wanted = Choice.parse(sent), parse(FramesRequest, sent)
    return frames_in_view(choice, wanted.playback, parse_limits(sent), wanted.block, Viewport.parse(sent))


def lines(sent: Any) -> bytes:
    view = Viewport.parse(sent)
    return lines_in_view(parse(RiverRequest, sent).dataset, view)


def skill(sent: Any) -> bytes:
    """The words about the automatic fit's skill, or how far the work is. It never waits, as the page asks again."""
    choice, wanted = Choice.parse(sent), parse(FramesRequest, sent)
    task = Task(packed_skill, choice.by(choice.model.method))
    if wanted.cancel:
        cancel_job(task)
        return pack({})
    progress = poll_job(task)
    return progress.result if progress.is_finished else pack({"waiting": {"done": progress.done}})


def register(app: Dash) -> None:
    for content in (river, frames, lines, block, skill):
        byte_route(app, f"_map/{content.__name__}", content)
