"""Long work, done in the background so that a page can show its progress and cancel it."""

import logging
import threading
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from dashboard.service.cache import Recent, key_for
from dashboard.service.fits import Fits
from modelling import InputError, ModelSettings

MOST_JOBS = 100
_listener: ContextVar[Callable[[float, str], None] | None] = ContextVar("listener", default=None)


class Cancelled(Exception):
    """Ends a job from inside `report_progress`."""


def report_progress(done: float, stage: str = "") -> None:
    """Say what part of the running job is done. A cancelled job stops here. Outside a job this does nothing."""
    if listener := _listener.get():
        listener(done, stage)


@dataclass(frozen=True)
class Task:
    """A call of one of the service's cached methods."""

    method: str
    arguments: tuple[Any, ...]

    @classmethod
    def of(cls, method: Callable[..., Any], *arguments: Any) -> "Task":
        return cls(method.__name__, arguments)


@dataclass(frozen=True)
class Progress:
    done: float = 0.0
    stage: str = ""
    is_finished: bool = False
    result: Any = None


class _Job:
    def __init__(self) -> None:
        self.progress, self.problem = Progress(), ""
        self.ended, self.cancelled = threading.Event(), threading.Event()

    def note(self, done: float, stage: str) -> None:
        if self.cancelled.is_set():
            raise Cancelled
        self.progress = Progress(done, stage)

    def run(self, work: Callable[[], object]) -> None:
        _listener.set(self.note)
        try:
            work()
        except Cancelled:
            pass
        except InputError as error:
            self.problem = str(error)
        except Exception:
            logging.getLogger(__name__).exception("A job failed.")
            self.problem = "Something went wrong on the server. Its log says more."
        self.ended.set()


class Jobs(Fits):
    def __init__(self, settings: ModelSettings | None = None) -> None:
        super().__init__(settings)
        self._jobs = Recent(MOST_JOBS)

    def follow(self, task: Task, wait: float = 0.0) -> Progress:
        """Start the task unless it is running, and say how far it is after at most `wait` seconds."""

        def work() -> Any:
            return getattr(self, task.method)(*task.arguments)

        job = self._jobs.get(key_for(task))
        if job is None or job.cancelled.is_set():
            job = _Job()
            self._jobs.set(key_for(task), job)
            threading.Thread(target=job.run, args=(work,), daemon=True).start()
        if not job.ended.wait(wait):
            return job.progress
        if job.problem:
            raise InputError(job.problem)
        return Progress(1.0, is_finished=True, result=work())

    def cancel(self, task: Task) -> None:
        if job := self._jobs.get(key_for(task)):
            job.cancelled.set()
