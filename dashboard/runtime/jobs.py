"""Long work, done in the background so that a page can show its progress and cancel it.

There is no queue to lose: whichever process is asked about a job that is not running starts it.
"""

import logging
import threading
import time
from typing import Any, NamedTuple

from dashboard.runtime.cache import Task
from dashboard.runtime.context import Runtime, Visitor, current_runtime, current_visitor
from dashboard.runtime.datasets import add_dataset
from dashboard.runtime.job_status import JobStatus
from dashboard.runtime.progress import Cancelled, reporting_to, stop_if_cancelled
from dashboard.runtime.storage.leases import Lease
from modelling import InputError
from modelling.io.read.limits import OUT_OF_MEMORY

MOST_ATTEMPTS = 2
POLL_SECONDS = 0.02  # while a request waits for a job
WAITING = "Waiting for other work to finish"
INTERRUPTED = "The server was stopped twice during this work, perhaps for lack of memory. Reload the page to try again."
log = logging.getLogger(__name__)


class Progress(NamedTuple):
    done: float = 0.0
    stage: str = ""
    is_finished: bool = False
    result: Any = None


class Job(NamedTuple):
    """All that a thread or a worker needs. The token of its slot is the job's id."""

    task: Task
    visitor: Visitor
    slot: Lease


def poll_job(task: Task, wait: float = 0.0) -> Progress:
    """Start the task unless it is running, and say how far it is after at most `wait` seconds."""
    if (result := task.cached_result()) is not None:
        return Progress(1.0, is_finished=True, result=result)
    status, deadline = _status(task), time.monotonic() + wait
    status.keep_alive()
    while not (progress := _advance(status, task)).is_finished and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)
        if not status.is_wanted():
            break
        status.keep_alive()
    return progress


def cancel_job(task: Task) -> None:
    """Cancel the current visitor's job. Other visitors' jobs for the same task go on."""
    _status(task).cancel()


def run_queued_job(runtime: Runtime, job_id: str) -> None:
    """Run a job in a worker, unless the web process has since given up waiting and started it again."""
    job: Job | None = runtime.storage.jobs.peek(job_id)
    if job and runtime.storage.leases.holder(job.slot.key) == job.slot:
        runtime.storage.jobs.delete(job_id)
        _run(runtime, job)


def _status(task: Task) -> JobStatus:
    return JobStatus(current_runtime().storage, current_visitor().name, task.key())


def _advance(status: JobStatus, task: Task) -> Progress:
    # In this order, since a job writes its ending before it frees its slot.
    has_slot, state = status.has_slot(), status.state()
    if state.has_ended:
        status.expire_soon()
        if state.problem:
            raise InputError(state.problem)
        return Progress(1.0, is_finished=True, result=task.result())
    if has_slot:
        return Progress(state.done, state.stage if state.attempts else WAITING)
    if state.attempts >= MOST_ATTEMPTS:
        log.error("The job %s died %d times, and is given up.", task.function.__name__, state.attempts)
        status.forget()
        raise InputError(INTERRUPTED)
    slot = status.take_slot()
    has_started = slot and _start(current_runtime(), Job(task, current_visitor(), slot))
    return Progress(stage="" if has_started else WAITING)


def _start(runtime: Runtime, job: Job) -> bool:
    def run_here() -> None:
        try:
            _run(runtime, job)
        finally:
            runtime.job_threads.release()

    if runtime.workers and runtime.workers.are_listening():
        if runtime.start:
            with runtime.context():
                add_dataset(runtime.start)  # a worker has no data files
        runtime.storage.jobs.set(job.slot.token, job, runtime.storage.leases.seconds)
        if runtime.workers.send(job.slot.token):
            return True
    if not runtime.job_threads.acquire(blocking=False):
        runtime.storage.leases.release(job.slot)
        return False
    threading.Thread(target=run_here, daemon=True).start()
    return True


def _run(runtime: Runtime, job: Job) -> None:
    status = JobStatus(runtime.storage, job.visitor.name, job.slot.purpose)
    began, outcome = time.perf_counter(), "failed"
    with runtime.context(job.visitor), runtime.storage.leases.holding(job.slot):
        status.begin()
        try:
            with reporting_to(status.set_progress, status.is_wanted):
                stop_if_cancelled()
                job.task.result()
            status.end()
            outcome = "finished"
        except Cancelled:
            status.forget()
            outcome = "was cancelled"
        except InputError as error:
            status.end(str(error))
            outcome = "was refused"
        except MemoryError:
            status.end(OUT_OF_MEMORY)
        except Exception:
            log.exception("A job failed.")
            status.end("Something went wrong on the server. Its log says more.")
        log.info("The job %s %s after %.1f s.", job.task.function.__name__, outcome, time.perf_counter() - began)
