"""What is known about one visitor's job. It lies in the store, so any process can follow, cancel or run the job."""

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


class JobNotes:
    """A job runs while it is wanted, in one of its owner's few slots. A slot is a lease, so a dead job frees it."""

    def __init__(self, storage: Storage, owner: str, name: str) -> None:
        self._storage, self._notes, self._owner, self._name = storage, storage.notes, owner, name
        self._slots = [f"{owner}/slot/{number}" for number in range(JOBS_EACH)]
        self._written = State()

    def want(self) -> None:
        for note, seconds in (("wanted", WANTED_SECONDS), ("watched", WATCHED_SECONDS)):
            if not self._notes.renew(self._key(note), seconds):
                self._notes.set(self._key(note), True, seconds)

    def is_wanted(self) -> bool:
        return bool(self._notes.peek(self._key("wanted")))

    def cancel(self) -> None:
        self._notes.delete(self._key("wanted"))
        self.forget()

    def has_slot(self) -> bool:
        return self._name in self._jobs_in_slots()

    def take_slot(self) -> Lease | None:
        """With none free, the owner's jobs that no page is waiting for are cancelled to free one."""
        for slot in self._slots:
            if lease := self._storage.leases.take(slot, self._name):
                return lease
        for name in self._jobs_in_slots():
            other = JobNotes(self._storage, self._owner, name)
            if not self._notes.peek(other._key("watched")):
                other.cancel()
        return None

    def state(self) -> State:
        return self._notes.peek(self._key("state")) or State()

    def begin(self) -> None:
        self._write(State(attempts=self.state().attempts + 1))

    def note(self, done: float, stage: str) -> None:
        if (state := replace(self._written, done=round(float(done), 3), stage=stage)) != self._written:
            self._write(state)

    def end(self, problem: str = "") -> None:
        self._write(State(has_ended=True, problem=problem))

    def reported(self) -> None:
        """The ending stays for polls that are on their way. Asking later starts afresh."""
        self._notes.renew(self._key("state"), REPORTED_SECONDS)

    def forget(self) -> None:
        self._notes.delete(self._key("state"))

    def _write(self, state: State) -> None:
        self._written = state
        self._notes.set(self._key("state"), state, STATE_SECONDS)

    def _jobs_in_slots(self) -> list[str]:
        return [lease.purpose for slot in self._slots if (lease := self._storage.leases.holder(slot))]

    def _key(self, note: str) -> str:
        return f"{self._owner}/{note}/{self._name}"
