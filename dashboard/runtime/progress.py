"""How work inside a job says how far it is, and learns that it was cancelled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Cancelled(Exception):
    """Ends a job from inside `report_progress`."""


class Listener(NamedTuple):
    note: Callable[[float, str], None]
    is_wanted: Callable[[], bool]


listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(note: Callable[[float, str], None]) -> Iterator[None]:
    """Within this, `note` hears what is reported. A job that it lies in can still be cancelled."""
    job = listener.get()
    earlier = listener.set(Listener(note, job.is_wanted if job else lambda: True))
    try:
        yield
    finally:
        listener.reset(earlier)


@contextmanager
def part_of_work(start: float, end: float, stage: str) -> Iterator[None]:
    """Within this, what is reported from 0 to 1 counts from `start` to `end` of the whole."""
    report_progress(start, stage)
    whole = listener.get()
    with reporting_to(lambda done, _: whole.note(start + (end - start) * done, stage) if whole else None):
        yield


def stop_if_cancelled() -> None:
    if (job := listener.get()) and not job.is_wanted():
        raise Cancelled


def report_progress(done: float, stage: str = "") -> None:
    """Say what part of the running job is done. A cancelled job stops here. Outside a job this does nothing."""
    stop_if_cancelled()
    if job := listener.get():
        job.note(done, stage)
