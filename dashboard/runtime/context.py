"""The `Runtime`, which holds the state of one server, and the visitor for whom it is working.

Both are found through Flask's application context, as flask-caching finds its backend. A request has such a context.
Elsewhere, as in a job or a command, `with runtime.context():` gives one.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from flask import Flask, current_app, g
from flask_caching import Cache

from dashboard.runtime.storage import Storage
from dashboard.runtime.storage.backend import SignedCache
from dashboard.runtime.storage.lru import LruCache
from dashboard.runtime.workers import Workers
from modelling import Catchment, ModelSettings
from modelling.io.project import Project
from modelling.methods.registry import DEFAULT_METHOD
from modelling.methods.specification import ModelSpec

SERVER = ""  # in place of a visitor's name
JOBS_AT_ONCE, MOST_OPEN_DATASETS = 4, 8


class _UnversionedCache(Cache):
    def _memoize_version(self, f: Any, *args: Any, **kwargs: Any) -> tuple[str, str]:
        """The library draws a random version, so two processes that start together would miss each other's results."""
        return f.__name__, ""


def results_backend(app: Flask, *_: Any) -> SignedCache:
    return app.extensions["reachwise"].storage.results


cache = _UnversionedCache(with_jinja2_ext=False, config={"CACHE_TYPE": f"{__name__}.results_backend"})


class Visitor(NamedTuple):
    """A browser, or the server itself. `public_dataset` is the id of the data set that every visitor sees."""

    name: str = SERVER
    public_dataset: str = ""


class Runtime:
    """`start_project` is what every visitor sees first. If it could not be opened, `start_problem` says why."""

    def __init__(
        self,
        settings: ModelSettings | None = None,
        storage: Storage | None = None,
        workers: Workers | None = None,
        jobs_at_once: int = JOBS_AT_ONCE,
    ) -> None:
        self.settings, self.storage, self.workers = settings or ModelSettings(), storage or Storage.in_memory(), workers
        self.method = DEFAULT_METHOD
        self.start_project: Project | None = None
        self.start_problem = ""
        self.job_threads = threading.Semaphore(jobs_at_once)
        self.open_datasets = LruCache(MOST_OPEN_DATASETS)
        self.memory_caches: dict[object, LruCache] = {}
        self._app = Flask(__name__)  # for work outside a request
        self.init_app(self._app)

    def init_app(self, app: Flask) -> None:
        app.extensions["reachwise"] = self
        cache.init_app(app)

    @property
    def model(self) -> ModelSpec:
        """What newly opened data are first mapped with."""
        return ModelSpec(self.method, self.settings)

    @property
    def start(self) -> Catchment | None:
        return self.start_project.catchment if self.start_project else None

    def visitor(self, name: str) -> Visitor:
        return Visitor(name, self.start.fingerprint if self.start else "")

    @contextmanager
    def context(self, visitor: Visitor | None = None) -> Iterator[None]:
        """Do the enclosed work with this runtime, for a visitor or else for the server."""
        with self._app.app_context():
            g.visitor = visitor or Visitor()
            yield


def current_runtime() -> Runtime:
    return current_app.extensions["reachwise"]


def current_visitor() -> Visitor:
    return g.get("visitor") or Visitor()
