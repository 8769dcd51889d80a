"""Waitress, the production WSGI server, on one socket."""

import socket
from typing import Any

from dash import Dash
from waitress import create_server

from dashboard.runtime.uploads import MOST_BYTES
from modelling import InputError

THREADS = 16
CONNECTIONS = 250  # a browser opens six; Windows can watch 512 sockets at most


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. Choose another with --port.") from error


def web_server(app: Dash, listener: socket.socket) -> Any:
    return create_server(
        app.server,
        sockets=[listener],
        threads=THREADS,
        connection_limit=CONNECTIONS,
        asyncore_use_poll=True,  # where there is one
        max_request_body_size=2 * MOST_BYTES,  # up to here the app refuses in its own words; beyond, the line is cut
        clear_untrusted_proxy_headers=False,  # they only mark the cookie as secure and name the page's own host
        ident="Reachwise",
    )
