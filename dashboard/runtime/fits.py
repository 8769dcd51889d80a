"""The fit for a choice. Fits are large, so only the latest few are kept in the process."""

import logging
import threading
import time
from contextlib import nullcontext
from typing import TypeVar

from dashboard.runtime.cache import cached, cached_in_memory
from dashboard.runtime.choice import Choice
from dashboard.runtime.context import current_runtime
from dashboard.runtime.datasets import get_catchment
from modelling import Catchment, Fit
from modelling.methods.capabilities import Capability
from modelling.methods.registry import METHODS

MOST_AUTOMATIC_FITS, MOST_REFITS = 7, 1
FEW_STATIONS, FEW_REACHES = 250, 20_000  # a fit takes about half a megabyte for each station
Capable = TypeVar("Capable", bound=Capability)
_refit_turns = threading.Semaphore(2)  # more at once would only contend for the interpreter's lock
log = logging.getLogger(__name__)


def get_fit(choice: Choice) -> Fit:
    return _refit(choice) if choice.model.df else _automatic_fit(choice.by(choice.model.method))


def fit_offering(choice: Choice, capability: type[Capable]) -> Capable:
    """The automatic fit of the chosen method if it has the capability, and otherwise of the method in its place."""
    return capability.required_of(get_fit(choice.offering(capability)))


def _is_small(catchment: Catchment) -> bool:
    return len(catchment.stations) <= FEW_STATIONS and len(catchment.network) <= FEW_REACHES


def _size_of(fit: Fit) -> int:
    """There is room for two large fits: the one that chose the scale, and the one on the map."""
    return 1 if _is_small(fit.catchment) else MOST_AUTOMATIC_FITS // 2


@cached_in_memory(MOST_AUTOMATIC_FITS, _size_of)
def _automatic_fit(choice: Choice) -> Fit:
    can_pickle = METHODS[choice.model.method].is_worth_storing and choice.model.settings.solver == "tree"
    is_stored = can_pickle and current_runtime().storage.is_shared and _is_small(get_catchment(choice.dataset))
    return _stored_fit(choice) if is_stored else _new_fit(choice)


@cached
def _stored_fit(choice: Choice) -> Fit:
    return _new_fit(choice)


def _new_fit(choice: Choice) -> Fit:
    began = time.perf_counter()
    fit = choice.model.fit(get_catchment(choice.dataset), lambda model: get_fit(Choice(choice.dataset, model)))
    log.info("Fitted %s to data %.8s in %.1f s.", choice.model.method, choice.dataset, time.perf_counter() - began)
    return fit


@cached_in_memory(MOST_REFITS)
def _refit(choice: Choice) -> Fit:
    automatic = get_fit(choice.changed(df=()))
    # Taking turns holds memory down, and answers sooner than sharing the cores. A large refit would block others.
    with _refit_turns if _is_small(automatic.catchment) else nullcontext():
        return choice.model.fit(automatic.catchment, lambda _: automatic)
