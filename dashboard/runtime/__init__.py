"""What pages run on: projects, data sets and uploads, fits, the cache, background jobs, and the server with its guards.

Pages import the names below from here.
"""

from dashboard.runtime.cache import Task, cached, cached_in_memory
from dashboard.runtime.choice import Choice, parse_unit
from dashboard.runtime.context import Runtime, current_runtime
from dashboard.runtime.datasets import add_dataset, get_catchment
from dashboard.runtime.downloads import Download, zipped
from dashboard.runtime.fits import fit_offering, get_fit
from dashboard.runtime.jobs import cancel_job, poll_job
from dashboard.runtime.progress import part_of_work, report_progress
from dashboard.runtime.requests import Request, parse
from dashboard.runtime.uploads import load_upload, save_upload
from dashboard.runtime.workspace import change_project, get_project

__all__ = [
    "Choice",
    "Download",
    "Request",
    "Runtime",
    "Task",
    "add_dataset",
    "cached",
    "cached_in_memory",
    "cancel_job",
    "change_project",
    "current_runtime",
    "fit_offering",
    "get_catchment",
    "get_fit",
    "get_project",
    "load_upload",
    "parse",
    "parse_unit",
    "part_of_work",
    "poll_job",
    "report_progress",
    "save_upload",
    "zipped",
]
