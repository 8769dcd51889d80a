"""The river and the frames, as bytes. Through a callback each slider move would cost the browser 150 ms more.

The routes serve only this dashboard's own browser code, and change with it.
"""

from collections.abc import Callable
from typing import Any

from dash import Dash
from flask import Response, request

from dashboard.service import Service
from dashboard.service.assessment_results import parse_rule
from modelling import InputError
from modelling.playback import ALL


def register(app: Dash, service: Service) -> None:
    def route(name: str, content: Callable[[Any], bytes]) -> None:
        def answer() -> Response:
            try:
                return Response(content(request.get_json()), mimetype="application/octet-stream")
            except InputError as error:
                return Response(str(error), status=422, mimetype="text/plain")

        app.server.add_url_rule(f"{app.config.routes_pathname_prefix}_map/{name}", name, answer, methods=["POST"])

    def frames(wanted: Any) -> bytes:
        choice = service.choice(wanted)
        if "rule" in wanted:
            return service.assessed_frames(choice, parse_rule(wanted["rule"]), bool(wanted.get("sinceFirst")))
        return service.frames(choice, str(wanted.get("playback", ALL)))

    route("river", lambda dataset: service.river(str(dataset)))
    route("frames", frames)
