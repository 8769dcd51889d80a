"""`reachwise` with short leases, a gate in the additive fit, and a route that calls the service.

Run as `python -m tests.serving.rig COMMAND`. A fit writes its scale and process id to `fits` in the folder RIG, and
waits for as long as `gate` is there.
"""

import os
import time
from dataclasses import replace
from pathlib import Path

from flask import request

import modelling
from dashboard.cli import main
from dashboard.runtime.fits import cached
from dashboard.runtime.jobs import Task
from dashboard.runtime.progress import report_progress
from dashboard.runtime.server import waitress_server as server
from dashboard.runtime.storage import leases, redis
from dashboard.service import Choice, Service
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation

fit_method, web_server, SERVICES = modelling.fit_method, server.web_server, []


def gated_fit(catchment, method, settings):
    folder = Path(os.environ["RIG"])
    with (folder / "fits").open("a") as record:
        record.write(f"{settings.scale} {os.getpid()}\n")
    while (folder / "gate").exists():
        report_progress(0.5, "At the gate")
        time.sleep(0.02)
    return fit_method(catchment, method, settings)


@cached
def bring_in(service, token):
    """As an import does: from an upload to a data set and another upload."""
    catchment = small_simulation(seed=service.kept(token)).catchment
    about = {"pid": os.getpid(), "scale": service.settings.scale, "start": service.start.fingerprint}
    return about | {"dataset": service.admit(catchment), "token": service.keep("receipt")}


def answer(service, verb, value=None, scale="log", dataset=None):
    choice = Choice(dataset or service.start.fingerprint, ModelSpec(settings=replace(service.settings, scale=scale)))
    task = Task.of(service.bring_in, value) if value else Task.of(service.facts, choice)
    if verb == "follow":
        progress = service.follow(task, 0.1)
        return {"stage": progress.stage, "result": getattr(progress.result, "df", progress.result)}
    if verb == "cancel":
        return service.cancel(task)
    return service.facts(choice).df if verb == "fit" else getattr(service, verb)(value)


def with_route(app, listener):
    view = lambda: {"answer": answer(SERVICES[0], **request.get_json())}  # noqa: E731
    app.server.add_url_rule("/_rig", "rig", view, methods=["POST"])
    return web_server(app, listener)


if __name__ == "__main__":
    leases.LEASE_SECONDS, redis.PAUSE_SECONDS = 3.0, 0.1
    modelling.fit_method, server.web_server = gated_fit, with_route
    Service.bring_in, Service.warm_up = bring_in, lambda service: None
    start_with = Service.start_with
    Service.start_with = lambda service, catchment: (SERVICES.append(service), start_with(service, catchment))
    main()
