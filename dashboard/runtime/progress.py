"""How work inside a job says how far it is, and learns that it was cancelled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Cancelled(Exception):
    """Ends a job from inside `report_progress`."""


class _Listener(NamedTuple):
    report: Callable[[float, str], None]
    is_wanted: Callable[[], bool]


_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(report: Callable[[float, str], None], is_wanted: Callable[[], bool] | None = None) -> Iterator[None]:
    """Pass the progress of the enclosed work to `report`, and cancel the work once `is_wanted` gives False."""
    outer = _listener.get()
    earlier = _listener.set(_Listener(report, is_wanted or (outer.is_wanted if outer else lambda: True)))
    try:
        yield
    finally:
        _listener.reset(earlier)


@contextmanager
def part_of_work(start: float, end: float, stage: str) -> Iterator[None]:
    """Count the progress of the enclosed work, from 0 to 1, as the part of the whole from `start` to `end`."""
    report_progress(start, stage)
    whole = _listener.get()
    with reporting_to(lambda done, _: whole.report(start + (end - start) * done, stage) if whole else None):
        yield


def stop_if_cancelled() -> None:
    if (job := _listener.get()) and not job.is_wanted():
        raise Cancelled


def report_progress(done: float, stage: str = "") -> None:
    """Say what part of the running job is done. A cancelled job stops here. Outside a job this does nothing."""
    stop_if_cancelled()
    if job := _listener.get():
        job.report(done, stage)
