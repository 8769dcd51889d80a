"""`reachwise` with short leases, a gate in the additive fit, and a route that calls the runtime.

Run as `python -m tests.dashboard.runtime.rig COMMAND`. A fit writes its scale and process id to `fits` in the folder
RIG, and waits for as long as `gate` is there.
"""

import os
import time
from dataclasses import replace
from pathlib import Path

from flask import request

from dashboard.cli import main
from dashboard.results import map as map_results
from dashboard.results.summary import fit_summary
from dashboard.runtime.cache import Task, cached
from dashboard.runtime.choice import Choice
from dashboard.runtime.context import current_runtime, current_visitor
from dashboard.runtime.datasets import add_dataset, get_catchment
from dashboard.runtime.jobs import cancel_job, poll_job
from dashboard.runtime.progress import report_progress
from dashboard.runtime.server import waitress_server as server
from dashboard.runtime.storage import leases, redis
from dashboard.runtime.uploads import load_upload, save_upload
from modelling import ModelSettings
from modelling.methods.registry import ADDITIVE, METHODS
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation

additive, web_server = METHODS[ADDITIVE], server.web_server


def gated_fit(inputs):
    folder = Path(os.environ["RIG"])
    with (folder / "fits").open("a") as record:
        record.write(f"{inputs.settings.scale} {os.getpid()}\n")
    while (folder / "gate").exists():
        report_progress(0.5, "At the gate")
        time.sleep(0.02)
    return additive.fit(inputs)


@cached
def bring_in(token):
    """As an import does: from an upload to a data set and another upload."""
    catchment = small_simulation(seed=load_upload(token, int)).catchment
    about = {"pid": os.getpid(), "public_samples": len(get_catchment(current_visitor().public_dataset).samples)}
    return about | {"dataset": add_dataset(catchment), "token": save_upload("receipt")}


def answer(verb, value=None, scale="log", dataset=None):
    choice = Choice(dataset or current_runtime().start.fingerprint, ModelSpec("additive", ModelSettings(scale=scale)))
    task = Task(bring_in, value) if value else Task(fit_summary, choice)
    if verb == "follow":
        progress = poll_job(task, 0.1)
        return {"stage": progress.stage, "result": getattr(progress.result, "df", progress.result)}
    if verb == "cancel":
        return cancel_job(task)
    if verb == "fit":
        return fit_summary(choice).df
    return save_upload(value) if verb == "keep" else load_upload(value, int | str)


def with_route(app, listener):
    view = lambda: {"answer": answer(**request.get_json())}  # noqa: E731
    app.server.add_url_rule("/_rig", "rig", view, methods=["POST"])
    return web_server(app, listener)


if __name__ == "__main__":
    leases.LEASE_SECONDS, redis.PAUSE_SECONDS = 3.0, 0.1
    METHODS[ADDITIVE], server.web_server = replace(additive, fit=gated_fit), with_route
    map_results.warm_up = lambda runtime: None
    main()
