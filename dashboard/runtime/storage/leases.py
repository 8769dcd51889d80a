"""Claims that end by themselves when the process that holds them dies."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from dashboard.runtime.storage.shelf import Shelf

LEASE_SECONDS = 15.0
RENEWALS = 5  # in the life of a lease, so that a few can be late


class Lease(NamedTuple):
    key: str
    purpose: str
    ticket: str


class Leases:
    def __init__(self, shelf: Shelf) -> None:
        self._shelf, self.seconds = shelf, LEASE_SECONDS

    def take(self, key: str, purpose: str = "") -> Lease | None:
        """None if someone else has it."""
        lease = Lease(key, purpose, secrets.token_hex(16))
        return lease if self._shelf.add(key, lease, self.seconds) else None

    def holder(self, key: str) -> Lease | None:
        return self._shelf.peek(key)

    def release(self, lease: Lease) -> None:
        if self.holder(lease.key) == lease:
            self._shelf.delete(lease.key)

    @contextmanager
    def holding(self, lease: Lease) -> Iterator[None]:
        """Renew the lease while the work goes on, taking it again if the store has lost it, and then release it."""
        ended = threading.Event()

        def renew() -> None:
            while not ended.wait(self.seconds / RENEWALS):
                if self.holder(lease.key) == lease:
                    self._shelf.renew(lease.key, self.seconds)
                else:
                    self._shelf.add(lease.key, lease, self.seconds)

        self._shelf.renew(lease.key, self.seconds)
        renewing = threading.Thread(target=renew, daemon=True)
        renewing.start()
        try:
            yield
        finally:
            ended.set()
            renewing.join()
            self.release(lease)
