"""`reachwise serve`."""

import logging
import socket
import threading

import click

from dashboard.cli.options import data_options, model_options
from dashboard.sources import DataFiles
from dashboard.wording import title
from modelling import InputError, ModelSettings

THREADS = 8


@click.command()
@data_options
@click.option("--port", type=click.IntRange(0, 65535), default=8050, help="0 takes any free port.")
@click.option("--host", default="127.0.0.1", help="The address to listen on. There is no login.")
@model_options
def serve(files: DataFiles, port: int, host: str, settings: ModelSettings) -> None:
    """Serve the dashboard."""
    # Imported here, so that the other commands start without Dash.
    from waitress import create_server

    from dashboard.application import create_app
    from dashboard.service import Service

    catchment, service = files.read(), Service(settings)
    service.start_with(catchment)
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from error
    server = create_server(create_app(service).server, sockets=[listener], threads=THREADS)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    port = listener.getsockname()[1]
    click.echo(f"Reachwise is serving {title(catchment)} at http://{host}:{port}/ (Ctrl+C stops it)")
    threading.Thread(target=service.warm_up, daemon=True).start()
    server.run()
