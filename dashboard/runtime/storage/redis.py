"""Entries in Redis, which several machines share."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from dashboard.runtime.storage.store import ByteStore, Entry

CONNECT_SECONDS, ANSWER_SECONDS, PAUSE_SECONDS = 2, 15, 3


class Connection:
    """After a failure it is left alone for a moment, so that not every call waits for a Redis that is down."""

    def __init__(self, url: str) -> None:
        self._client = redis.Redis.from_url(
            url, socket_connect_timeout=CONNECT_SECONDS, socket_timeout=ANSWER_SECONDS, retry=Retry(NoBackoff(), 0)
        )
        self._paused_until, self._fault = 0.0, ""

    @contextmanager
    def client(self) -> Iterator[Any]:
        if time.monotonic() < self._paused_until:
            raise OSError(self._fault)
        try:
            yield self._client
        except redis.RedisError as error:
            self._fault = f"Redis: {error}"
            if isinstance(error, redis.ConnectionError | redis.TimeoutError):
                self._paused_until = time.monotonic() + PAUSE_SECONDS
            raise OSError(self._fault) from error


class RedisStore(ByteStore):
    def __init__(self, capacity: int, connection: Connection, name: str) -> None:
        super().__init__(capacity)
        self._connection, self._prefix = connection, f"reachwise:1:{name}:"

    def read(self, name: str) -> bytes | None:
        with self._connection.client() as client:
            return client.get(self._prefix + name)

    def write(self, name: str, data: bytes, seconds: float, only_new: bool) -> bool:
        with self._connection.client() as client:
            return bool(client.set(self._prefix + name, data, px=round(1000 * seconds), nx=only_new))

    def renew(self, name: str, seconds: float) -> bool:
        with self._connection.client() as client:
            return client.pexpire(self._prefix + name, round(1000 * seconds))

    def remove(self, name: str) -> None:
        with self._connection.client() as client:
            client.delete(self._prefix + name)

    def entries(self) -> list[Entry]:
        with self._connection.client() as client, client.pipeline(transaction=False) as asking:
            keys = list(set(client.scan_iter(f"{self._prefix}*", count=1000)))
            for key in keys:
                asking.pttl(key).strlen(key)
            answers = asking.execute()
        return [
            Entry(left / 1000, size, key.decode(errors="replace").removeprefix(self._prefix))
            for key, left, size in zip(keys, answers[::2], answers[1::2], strict=True)
        ]
