"""Long work, done in the background so that a page can show its progress and cancel it.

There is no queue to lose: whichever process is asked about a job that is not running starts it.
"""

import copy
import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dashboard.runtime.cache import key_for
from dashboard.runtime.fits import Fits
from dashboard.runtime.job_notes import JobNotes
from dashboard.runtime.progress import Cancelled, Listener, listener, stop_if_cancelled
from dashboard.runtime.storage import Storage
from dashboard.runtime.storage.leases import Lease
from dashboard.runtime.visitors import Visitor, acting_as, visitor
from dashboard.runtime.workers import Workers
from modelling import InputError, ModelSettings
from modelling.io.read.limits import OUT_OF_MEMORY

JOBS_AT_ONCE, MOST_ATTEMPTS = 4, 2
LOOK_SECONDS = 0.02  # between looks at a job that a request is waiting for
WAITING = "Waiting for other work to finish"
INTERRUPTED = "The server was stopped twice during this work, perhaps for lack of memory. Reload the page to try again."
log = logging.getLogger(__name__)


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


@dataclass(frozen=True)
class Order:
    """All that another process needs to do a task as the one that was asked would."""

    task: Task
    visitor: Visitor
    settings: ModelSettings
    slot: Lease


class Jobs(Fits):
    def __init__(
        self,
        settings: ModelSettings | None = None,
        storage: Storage | None = None,
        workers: Workers | None = None,
        jobs_at_once: int = JOBS_AT_ONCE,
    ) -> None:
        super().__init__(settings, storage)
        self.workers = workers
        self._threads = threading.Semaphore(jobs_at_once)

    def follow(self, task: Task, wait: float = 0.0) -> Progress:
        """Start the task unless it is running, and say how far it is after at most `wait` seconds."""
        if (result := self._ready(task.method, task.arguments)) is not None:
            return Progress(1.0, is_finished=True, result=result)
        job, deadline = self._job(task), time.monotonic() + wait
        job.want()
        while not (progress := self._advance(job, task)).is_finished and time.monotonic() < deadline:
            time.sleep(LOOK_SECONDS)
            if not job.is_wanted():
                break
            job.want()
        return progress

    def cancel(self, task: Task) -> None:
        """Other visitors' jobs for the same task go on."""
        self._job(task).cancel()

    def carry_out(self, ticket: str) -> None:
        """Do what a web process has ordered, unless it has since given up waiting and ordered it again."""
        order: Order | None = self.storage.notes.peek(ticket)
        if order and self.storage.leases.holder(order.slot.key) == order.slot:
            self.storage.notes.delete(ticket)
            as_ordered = copy.copy(self)
            as_ordered.settings = order.settings
            as_ordered._run(order)

    def _job(self, task: Task) -> JobNotes:
        return JobNotes(self.storage, visitor().name, key_for(task))

    def _do(self, task: Task) -> Any:
        return getattr(self, task.method)(*task.arguments)

    def _advance(self, job: JobNotes, task: Task) -> Progress:
        # In this order, since a job writes its ending before it frees its slot.
        has_slot, state = job.has_slot(), job.state()
        if state.has_ended:
            job.reported()
            if state.problem:
                raise InputError(state.problem)
            return Progress(1.0, is_finished=True, result=self._do(task))
        if has_slot:
            return Progress(state.done, state.stage if state.attempts else WAITING)
        if state.attempts >= MOST_ATTEMPTS:
            log.error("The job %s died %d times, and is given up.", task.method, state.attempts)
            job.forget()
            raise InputError(INTERRUPTED)
        slot = job.take_slot()
        has_started = slot and self._start(Order(task, visitor(), self.settings, slot))
        return Progress(stage="" if has_started else WAITING)

    def _start(self, order: Order) -> bool:
        def run_here() -> None:
            try:
                self._run(order)
            finally:
                self._threads.release()

        if self.workers and self.workers.are_listening():
            self._share_start()
            self.storage.notes.set(order.slot.ticket, order, self.storage.leases.seconds)
            if self.workers.send(order.slot.ticket):
                return True
        if not self._threads.acquire(blocking=False):
            self.storage.leases.release(order.slot)
            return False
        threading.Thread(target=run_here, daemon=True).start()
        return True

    def _run(self, order: Order) -> None:
        job, began = JobNotes(self.storage, order.visitor.name, order.slot.purpose), time.perf_counter()
        with acting_as(order.visitor), self.storage.leases.holding(order.slot):
            job.begin()
            earlier, outcome = listener.set(Listener(job.note, job.is_wanted)), "failed"
            try:
                stop_if_cancelled()
                if order.visitor.public and not self.start:
                    self.start = self.catchment(order.visitor.public)
                self._do(order.task)
                job.end()
                outcome = "finished"
            except Cancelled:
                job.forget()
                outcome = "was cancelled"
            except InputError as error:
                job.end(str(error))
                outcome = "was refused"
            except MemoryError:
                job.end(OUT_OF_MEMORY)
            except Exception:
                log.exception("A job failed.")
                job.end("Something went wrong on the server. Its log says more.")
            finally:
                listener.reset(earlier)
                log.info("The job %s %s after %.1f s.", order.task.method, outcome, time.perf_counter() - began)
