"""The status of one visitor's job. It is kept in the storage, so any process can poll, cancel or run the job."""

from dataclasses import dataclass, replace

from dashboard.runtime.storage import Storage
from dashboard.runtime.storage.leases import Lease

JOBS_EACH = 3
WANTED_SECONDS = 180  # a browser polls only once a minute from a tab that is out of sight
WATCHED_SECONDS = 5
STATE_SECONDS, REPORTED_SECONDS = 3600, 3


@dataclass(frozen=True)
class State:
    attempts: int = 0
    done: float = 0.0
    stage: str = ""
    has_ended: bool = False
    problem: str = ""


class JobStatus:
    """A job runs for as long as a page polls it, in one of its owner's few slots.

    A slot is a lease, so a job that dies frees its slot.
    """

    def __init__(self, storage: Storage, owner: str, name: str) -> None:
        self._storage, self._jobs, self._owner, self._name = storage, storage.jobs, owner, name
        self._slots = [f"{owner}/slot/{number}" for number in range(JOBS_EACH)]
        self._written = State()

    def keep_alive(self) -> None:
        for flag, seconds in (("wanted", WANTED_SECONDS), ("watched", WATCHED_SECONDS)):
            if not self._jobs.renew(self._key(flag), seconds):
                self._jobs.set(self._key(flag), True, seconds)

    def is_wanted(self) -> bool:
        return bool(self._jobs.peek(self._key("wanted")))

    def is_watched(self) -> bool:
        return bool(self._jobs.peek(self._key("watched")))

    def cancel(self) -> None:
        self._jobs.delete(self._key("wanted"))
        self.forget()

    def has_slot(self) -> bool:
        return self._name in self._jobs_in_slots()

    def take_slot(self) -> Lease | None:
        """If no slot is free, cancel the owner's jobs that no page is watching, so that one soon will be."""
        for slot in self._slots:
            if lease := self._storage.leases.take(slot, self._name):
                return lease
        for name in self._jobs_in_slots():
            if not (other := JobStatus(self._storage, self._owner, name)).is_watched():
                other.cancel()
        return None

    def state(self) -> State:
        return self._jobs.peek(self._key("state")) or State()

    def begin(self) -> None:
        self._write(State(attempts=self.state().attempts + 1))

    def set_progress(self, done: float, stage: str) -> None:
        if (state := replace(self._written, done=round(float(done), 3), stage=stage)) != self._written:
            self._write(state)

    def end(self, problem: str = "") -> None:
        self._write(State(has_ended=True, problem=problem))

    def expire_soon(self) -> None:
        """Keep the ending only for the polls that are already on their way. A later poll starts the job afresh."""
        self._jobs.renew(self._key("state"), REPORTED_SECONDS)

    def forget(self) -> None:
        self._jobs.delete(self._key("state"))

    def _write(self, state: State) -> None:
        self._written = state
        self._jobs.set(self._key("state"), state, STATE_SECONDS)

    def _jobs_in_slots(self) -> list[str]:
        return [lease.purpose for slot in self._slots if (lease := self._storage.leases.holder(slot))]

    def _key(self, field: str) -> str:
        return f"{self._owner}/{field}/{self._name}"
