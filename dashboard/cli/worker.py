"""`reachwise worker`."""

import os
import sys
from functools import partial

import click

from modelling import InputError


@click.command()
def worker() -> None:
    """Do long jobs for the servers that share REACHWISE_REDIS_URL."""
    # Imported here, so that the other commands start without Flask.
    from dashboard.runtime.jobs import run_queued_job
    from dashboard.runtime.process import prepare_for_threads
    from dashboard.runtime.server.setup import create_runtime, jobs_at_once, start_logging

    if not os.environ.get("REACHWISE_REDIS_URL"):
        raise InputError("A worker needs REACHWISE_REDIS_URL. Without Redis, `reachwise serve` does its own jobs.")
    runtime, jobs = create_runtime(os.environ), jobs_at_once(os.environ)
    assert runtime.workers
    start_logging(os.environ)
    prepare_for_threads()
    click.echo(f"Reachwise is taking jobs, {jobs} at a time (Ctrl+C stops it)")
    sys.exit(runtime.workers.work(partial(run_queued_job, runtime), jobs))
