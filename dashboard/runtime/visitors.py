"""Whose request or job is being worked on."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

SERVER = ""
HELD_ID = re.compile("[0-9a-f]{32,}")  # a data set's id or an upload's token


@dataclass(frozen=True)
class Visitor:
    """A browser, or the server itself. `public` is the id of the data set that every visitor sees."""

    name: str = SERVER
    public: str = ""

    def owner_of(self, description: str) -> str:
        """Work belongs to the visitor if it names anything held, other than the public data set."""
        return self.name if any(found != self.public for found in HELD_ID.findall(description)) else SERVER


_visitor: ContextVar[Visitor | None] = ContextVar("visitor", default=None)


def visitor() -> Visitor:
    return _visitor.get() or Visitor()


@contextmanager
def acting_as(who: Visitor) -> Iterator[None]:
    earlier = _visitor.set(who)
    try:
        yield
    finally:
        _visitor.reset(earlier)
