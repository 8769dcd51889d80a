"""Locks that processes share. Each is a lease, which expires if the process that holds it dies."""

import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from dashboard.runtime.storage.backend import SignedCache

LEASE_SECONDS = 15.0
RENEWALS = 5  # in the life of a lease, so that a few can be late


class Lease(NamedTuple):
    key: str
    purpose: str
    token: str


class Leases:
    def __init__(self, cache: SignedCache) -> None:
        self._cache, self.seconds = cache, LEASE_SECONDS

    def take(self, key: str, purpose: str = "") -> Lease | None:
        """None if someone else has it."""
        lease = Lease(key, purpose, secrets.token_hex(16))
        return lease if self._cache.add(key, lease, self.seconds) else None

    def holder(self, key: str) -> Lease | None:
        return self._cache.peek(key)

    def release(self, lease: Lease) -> None:
        if self.holder(lease.key) == lease:
            self._cache.delete(lease.key)

    @contextmanager
    def holding(self, lease: Lease) -> Iterator[None]:
        """Renew the lease while the work goes on, taking it again if the store has lost it, and then release it."""
        ended = threading.Event()

        def renew() -> None:
            while not ended.wait(self.seconds / RENEWALS):
                if self.holder(lease.key) == lease:
                    self._cache.renew(lease.key, self.seconds)
                else:
                    self._cache.add(lease.key, lease, self.seconds)

        self._cache.renew(lease.key, self.seconds)
        renewing = threading.Thread(target=renew, daemon=True)
        renewing.start()
        try:
            yield
        finally:
            ended.set()
            renewing.join()
            self.release(lease)
