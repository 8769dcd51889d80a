"""A runtime as a server has it once it has started."""

from dashboard.results.map import start_with
from dashboard.runtime.context import Runtime
from modelling.io.project import Project
from modelling.methods.specification import ModelSpec


def started_runtime(catchment, settings=None, storage=None, method="additive"):
    """Most tests are not about the method, and the additive model is the quickest to fit."""
    runtime = Runtime(settings, storage)
    start_with(runtime, Project(catchment, model=ModelSpec(method)))
    return runtime
