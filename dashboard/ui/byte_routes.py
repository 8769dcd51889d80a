"""Routes that give a page's own browser code bytes. Through a callback each answer would cost the browser 150 ms more.

They are internal, and change with that code. The middleware turns an `InputError` into status 422.
"""

from collections.abc import Callable
from typing import Any

from dash import Dash
from flask import Response, request


def byte_route(app: Dash, address: str, content: Callable[[Any], bytes]) -> None:
    def answer() -> Response:
        return Response(content(request.get_json()), mimetype="application/octet-stream")

    app.server.add_url_rule(f"{app.config.routes_pathname_prefix}{address}", address, answer, methods=["POST"])
