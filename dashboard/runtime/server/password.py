"""The optional password, which the browser asks for in its own dialogue."""

import hmac
import threading
import time

from flask import request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import TooManyRequests, Unauthorized

from dashboard.runtime.cache import Recent

MOST_GUESSES, GUESS_SECONDS = 10, 60
MOST_REMEMBERED = 1000


class Password:
    """An address that keeps guessing must wait. Browsers already let in need not, since a proxy has one address."""

    def __init__(self, password: str) -> None:
        self._password = password.encode()
        self._guesses, self._let_in = Recent(MOST_REMEMBERED), Recent(MOST_REMEMBERED)
        self._lock = threading.Lock()

    def check(self, visitor: str) -> None:
        if given := request.authorization:
            guesser = visitor if self._let_in.get(visitor) else request.remote_addr
            with self._lock:
                # By guess, since a page left open with an old password sends the same one many times.
                guesses, since = self._guesses.get(guesser) or {}, time.monotonic() - GUESS_SECONDS
                recent = {guess: at for guess, at in guesses.items() if at > since}
                if len(recent) >= MOST_GUESSES:
                    raise TooManyRequests("Too many wrong passwords. Wait a minute.", retry_after=GUESS_SECONDS)
                if hmac.compare_digest((given.password or "").encode(), self._password):
                    if guesser != visitor:
                        self._let_in.set(visitor, True)
                    return
                self._guesses.set(guesser, recent | {hash(given.password): time.monotonic()})
        challenge = WWWAuthenticate("basic", {"realm": "Reachwise", "charset": "UTF-8"})
        raise Unauthorized("Reachwise needs its password. Any user name will do.", www_authenticate=challenge)
