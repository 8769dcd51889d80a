"""The optional password, which the browser asks for in its own dialogue."""

import hmac
import threading
import time

from flask import request
from flask_caching.backends import SimpleCache
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import TooManyRequests, Unauthorized

MOST_GUESSES, GUESS_SECONDS = 10, 60
MOST_REMEMBERED, REMEMBERED_SECONDS = 1000, 7 * 24 * 3600


class Password:
    """An address that keeps guessing must wait. Browsers already let in need not, since a proxy has one address."""

    def __init__(self, password: str) -> None:
        self._password = password.encode()
        self._guesses, self._let_in = (SimpleCache(MOST_REMEMBERED, REMEMBERED_SECONDS) for _ in range(2))
        self._lock = threading.Lock()

    def check(self, visitor: str) -> None:
        if given := request.authorization:
            with self._lock:
                guesser = visitor if self._let_in.get(visitor) else str(request.remote_addr)
                # By guess, since a page left open with an old password sends the same one many times.
                guesses, since = self._guesses.get(guesser) or {}, time.monotonic() - GUESS_SECONDS
                recent = {guess: at for guess, at in guesses.items() if at > since}
                if len(recent) >= MOST_GUESSES:
                    raise TooManyRequests("Too many wrong passwords. Wait a minute.", retry_after=GUESS_SECONDS)
                if hmac.compare_digest((given.password or "").encode(), self._password):
                    self._let_in.set(visitor, True)
                    return
                self._guesses.set(guesser, recent | {hash(given.password): time.monotonic()})
        challenge = WWWAuthenticate("basic", {"realm": "Reachwise", "charset": "UTF-8"})
        raise Unauthorized("Reachwise needs its password. Any user name will do.", www_authenticate=challenge)
