"""How work inside a job says how far it is, and learns that it was cancelled."""

from contextvars import ContextVar
from typing import Protocol


class Cancelled(Exception):
    """Ends a job from inside `report_progress`."""


class Listener(Protocol):
    def is_wanted(self) -> bool: ...

    def note(self, done: float, stage: str) -> None: ...


listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def stop_if_cancelled() -> None:
    if (job := listener.get()) and not job.is_wanted():
        raise Cancelled


def report_progress(done: float, stage: str = "") -> None:
    """Say what part of the running job is done. A cancelled job stops here. Outside a job this does nothing."""
    stop_if_cancelled()
    if job := listener.get():
        job.note(done, stage)
