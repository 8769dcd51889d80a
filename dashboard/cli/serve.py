"""`reachwise serve`."""

import os
import signal
import sys
import threading
from dataclasses import replace

import click

from dashboard.cli.options import data_options, method_option, model_options, model_spec
from dashboard.runtime.server.access import Access
from dashboard.runtime.sources import DataFiles
from dashboard.wording import title
from modelling import ModelSettings


@click.command()
@data_options
@click.option("--port", type=click.IntRange(0, 65535), default=8050, help="0 takes any free port.")
@click.option(
    "--host",
    default="127.0.0.1",
    help="The address to listen on. Beyond this machine, set REACHWISE_PASSWORD or REACHWISE_BEHIND_PROXY=1.",
)
@method_option("The method that the map opens with.")
@model_options
def serve(files: DataFiles, port: int, host: str, method: str, settings: ModelSettings) -> None:
    """Serve the dashboard."""
    # Imported here, so that the other commands start without Dash.
    from dashboard.application import create_app
    from dashboard.results.map import start_with, warm_up
    from dashboard.runtime.server.setup import create_runtime, start_logging
    from dashboard.runtime.server.waitress_server import listen, web_server

    access = Access.from_environment(os.environ)
    access.check_listening_on(host)
    project, runtime = files.open(), create_runtime(os.environ, settings)
    df = dict(project.model.df) if method == project.model.method else {}
    start_with(runtime, replace(project, model=model_spec(files, method, df, settings)))
    with listen(host, port) as listener:
        start_logging(os.environ)
        server = web_server(create_app(runtime, access), listener)
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}{access.prefix}/"
        click.echo(f"Reachwise is serving {title(project.catchment)} at {address} (Ctrl+C stops it)")
        threading.Thread(target=warm_up, args=[runtime], daemon=True).start()
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # a container's first process would ignore it
        server.run()
