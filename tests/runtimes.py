"""A runtime as a server has it once it has started."""

from dashboard.results.map import start_with
from dashboard.runtime.context import Runtime
from modelling.io.project import Project


def started_runtime(catchment, settings=None, storage=None):
    runtime = Runtime(settings, storage)
    start_with(runtime, Project(catchment))
    return runtime
