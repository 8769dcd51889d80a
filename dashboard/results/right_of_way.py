"""Lets a map's sliders go ahead of background refits in the same process, which would take their processor."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from dashboard.runtime.progress import stop_if_cancelled

QUIET_SECONDS = 1.5  # a user who has just moved a slider will probably move it again
LONGEST_WAIT_SECONDS = 10.0  # so that work still gets done on a busy server
POLL_SECONDS = 0.1


class RightOfWay:
    def __init__(self) -> None:
        self._until = 0.0

    @contextmanager
    def taken(self) -> Iterator[None]:
        self._until = time.monotonic() + LONGEST_WAIT_SECONDS
        try:
            yield
        finally:
            self._until = time.monotonic() + QUIET_SECONDS

    def give_way(self) -> None:
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while time.monotonic() < min(self._until, deadline):
            stop_if_cancelled()
            time.sleep(POLL_SECONDS)


SLIDERS = RightOfWay()
