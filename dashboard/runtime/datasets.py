"""The data sets that are open. Each is stored for the visitor who brought it, and its id is its fingerprint."""

from dashboard.runtime.context import current_runtime, current_visitor
from dashboard.runtime.uploads import readable_keys, storage_key
from modelling import Catchment, InputError


def add_dataset(catchment: Catchment) -> str:
    """Store a data set for the current visitor, and return its id."""
    runtime, key = current_runtime(), storage_key(current_visitor().name, "dataset", catchment.fingerprint)
    runtime.storage.uploads.ensure(key, catchment)
    runtime.open_datasets.set(key, catchment)
    return catchment.fingerprint


def holds_dataset(dataset: str) -> bool:
    """Whether any process could get it."""
    is_stored = any(map(current_runtime().storage.uploads.renew, readable_keys("dataset", dataset)))
    return is_stored or dataset == current_visitor().public_dataset


def get_catchment(dataset: str | None) -> Catchment:
    runtime = current_runtime()
    if runtime.start and runtime.start.fingerprint == dataset:
        return runtime.start
    for key in readable_keys("dataset", dataset):
        if (found := runtime.open_datasets.get(key)) is not None:
            runtime.storage.uploads.renew(key)
        elif (found := runtime.storage.uploads.get(key)) is None:
            continue
        runtime.open_datasets.set(key, found)
        return found
    raise InputError("The server no longer holds these data. Open the files again, or reload the page.")
