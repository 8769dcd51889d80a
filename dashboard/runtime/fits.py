"""Fits, and the cache of what is worked out from them.

Results are keyed by the content of the data, the settings and the code. Fits are large, so the few most recent stay in
the process, and only the additive model's automatic fit, which is slow to make and quick to load, is stored as well.
"""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from dashboard.results.series import FitFacts
from dashboard.runtime.cache import Once, RecentOrInUse, key_for
from dashboard.runtime.choice import Choice, unreadable
from dashboard.runtime.datasets import Holdings, ids_received, receive_id
from dashboard.runtime.progress import report_progress
from dashboard.runtime.storage import Storage
from dashboard.runtime.storage.shelf import Shelf
from dashboard.runtime.visitors import visitor
from modelling import Catchment, Fit, ModelSettings
from modelling.core.prediction import Prediction
from modelling.core.units import Unit
from modelling.methods.capabilities import Capability
from modelling.methods.registry import ADDITIVE

MOST_AUTOMATIC_FITS, MOST_REFITS = 7, 1
REFITS_AT_ONCE = 2  # more would only contend for the interpreter's lock
FEW_STATIONS, FEW_REACHES = 250, 20_000  # a fit takes about half a megabyte for each station
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Able = TypeVar("Able", bound=Capability)
Owner = TypeVar("Owner", bound="Fits")
log = logging.getLogger(__name__)


def _is_small(catchment: Catchment) -> bool:
    return len(catchment.stations) <= FEW_STATIONS and len(catchment.network) <= FEW_REACHES


def _room_for(fit: Fit) -> int:
    """Two large fits are kept: the additive model's, and that of the method on the map."""
    return 1 if _is_small(fit.catchment) else MOST_AUTOMATIC_FITS // 2


class _Results:
    """The cache as one call sees it. A result that may hold a new token is of no use to other visitors."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf, self._ids_before = shelf, ids_received.get()

    def get(self, key: str) -> Any:
        found = self._shelf.get(key)
        if found is None and (found := self._shelf.get(f"{visitor().name}/{key}")) is not None:
            receive_id()
        return found

    def set(self, key: str, value: Any) -> None:
        self._shelf.set(key if ids_received.get() == self._ids_before else f"{visitor().name}/{key}", value)


def cached(
    method: Callable[Concatenate[Owner, Arguments], Result],
) -> Callable[Concatenate[Owner, Arguments], Result]:
    @wraps(method)
    def through_cache(service: Owner, /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        return service._stored(key_for(method.__name__, args, kwargs), lambda: method(service, *args, **kwargs))

    return through_cache


class Fits(Holdings):
    """The data sets' fits, which each page's results build on."""

    def __init__(self, settings: ModelSettings | None = None, storage: Storage | None = None) -> None:
        super().__init__(storage or Storage.in_memory())
        self.settings = settings or ModelSettings()
        self.once = Once()
        self._fits, self._refits = RecentOrInUse(MOST_AUTOMATIC_FITS, _room_for), RecentOrInUse(MOST_REFITS)
        self._refit_turns = threading.Semaphore(REFITS_AT_ONCE)

    def choice(self, request: Any) -> Choice:
        return Choice.parse(request, self.settings)

    def unit(self, request: Any) -> Unit:
        """How to show the values of the request's data set."""
        with unreadable():
            dataset, unit = request["dataset"], request["unit"]
        return self.catchment(dataset).determinand.shown_as(unit)

    def _stored(self, key: str, make: Callable[[], Result]) -> Result:
        leases = self.storage.leases if self.storage.is_shared else None
        return self.once.get(_Results(self.storage.results), key, make, leases)

    def _ready(self, method: str, arguments: tuple[Any, ...]) -> Any:
        """What a cached method would give, if that takes no work."""
        return _Results(self.storage.results).get(key_for(method, arguments, {}))

    def _fit(self, choice: Choice) -> Fit:
        if choice.model.df:
            return self.once.get(self._refits, key_for(choice), lambda: self._refit(choice))
        choice = choice.by(choice.model.method)
        return self.once.get(self._fits, key_for(choice), lambda: self._stored_fit(choice))

    def _stored_fit(self, choice: Choice) -> Fit:
        def fit() -> Fit:
            began = time.perf_counter()
            made = self._automatic_fit(choice)
            log.info(
                "Fitted %s to data %.8s in %.1f s.", choice.model.method, choice.dataset, time.perf_counter() - began
            )
            return made

        can_pickle = choice.model.method == ADDITIVE and choice.model.settings.solver == "tree"
        is_small = _is_small(self.catchment(choice.dataset))
        return (
            self._stored(key_for("fit", choice), fit) if self.storage.is_shared and can_pickle and is_small else fit()
        )

    def _refit(self, choice: Choice) -> Fit:
        automatic = self._fit(choice.by(choice.model.method))
        # Taking turns holds memory down, and answers sooner than sharing the cores. A large refit would block others.
        with self._refit_turns if _is_small(automatic.catchment) else nullcontext():
            return choice.model.fit(automatic.catchment, lambda _: automatic)

    def _automatic_fit(self, choice: Choice) -> Fit:
        return choice.model.fit(self.catchment(choice.dataset), lambda model: self._fit(Choice(choice.dataset, model)))

    def _offering(self, choice: Choice, capability: type[Able]) -> Able:
        """The automatic fit of the chosen method if it has the capability, or else the additive model's."""
        return capability.required_of(self._fit(choice.offering(capability)))

    @cached
    def facts(self, choice: Choice) -> FitFacts:
        return FitFacts.of(self._fit(choice))

    @cached
    def unseen(self, choice: Choice) -> Prediction:
        return self._fit(choice).predict_unseen(progress=report_progress)
