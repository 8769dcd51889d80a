"""The way of every request through the server: prefix, guards, visitor, headers and log."""

import hashlib
import logging
import mimetypes
import re
import secrets
import time
from collections.abc import Iterable
from typing import Any

from dash import Dash
from flask import Response, g, jsonify, request
from werkzeug.exceptions import HTTPException

from dashboard.runtime.code_version import code_version
from dashboard.runtime.context import Runtime, current_visitor
from dashboard.runtime.server.access import Access
from dashboard.runtime.server.guards import check_caller, check_size
from dashboard.runtime.server.headers import security_headers
from dashboard.runtime.server.password import Password
from modelling import InputError
from modelling.io.read.limits import OUT_OF_MEMORY

COOKIE = "reachwise_visitor"
HEALTH = "health"
SLOW_SECONDS = 2
log = logging.getLogger(__name__)


class Middleware:
    def __init__(self, app: Dash, runtime: Runtime, access: Access) -> None:
        self._app, self._runtime, self._access = app, runtime, access
        self._password = Password(access.password) if access.password else None
        # From this header, an open page learns that the server has restarted with other code or settings.
        version = hashlib.sha256(f"{code_version()}/{runtime.model!r}".encode()).hexdigest()[:12]
        self._headers = security_headers(app) | {"Reachwise-Version": version}
        self._inner = app.server.wsgi_app

    def install(self) -> None:
        # Windows may list these as plain text, which a browser told not to guess would refuse.
        for suffix, kind in ((".js", "text/javascript"), (".css", "text/css")):
            mimetypes.add_type(kind, suffix)
        server = self._app.server
        self._runtime.init_app(server)
        server.debug = False  # whatever FLASK_DEBUG says
        server.wsgi_app = self._without_prefix
        server.before_request_funcs.setdefault(None, []).insert(0, self._receive)
        server.after_request(self._send)
        server.register_error_handler(HTTPException, _in_plain_words)
        server.register_error_handler(InputError, lambda error: Response(str(error), 422, mimetype="text/plain"))
        server.register_error_handler(MemoryError, lambda error: Response(OUT_OF_MEMORY, 413, mimetype="text/plain"))
        server.add_url_rule(f"{self._app.config.routes_pathname_prefix}{HEALTH}", HEALTH, self._health)

    def _without_prefix(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        """Some proxies take the prefix off and some leave it on."""
        prefix, path = self._access.prefix, environ.get("PATH_INFO", "")
        if prefix and f"{path}/".startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        return self._inner(environ, start_response)

    def _receive(self) -> None:
        g.began = time.perf_counter()
        if request.endpoint == HEALTH:
            return
        check_caller(self._access)
        cookie = request.cookies.get(COOKIE, "")
        if not re.fullmatch("[0-9a-f]{32}", cookie):
            cookie = g.new_cookie = secrets.token_hex(16)
        g.visitor = self._runtime.visitor(hashlib.sha256(cookie.encode()).hexdigest())  # no cookie is stored or logged
        if self._password:
            self._password.check(g.visitor.name)
        check_size(self._app, request.path.removeprefix(self._app.config.routes_pathname_prefix))

    def _send(self, response: Response) -> Response:
        for name, value in self._headers.items():
            response.headers.setdefault(name, value)
        response.headers.setdefault(
            "Cache-Control", "no-cache" if "/_dash-component-suites/" in request.path else "no-store"
        )
        # A proxy may hand one cached script to many browsers, and a cookie with it.
        if "new_cookie" in g and response.cache_control.no_store:
            is_secure = request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"
            response.set_cookie(COOKIE, g.new_cookie, httponly=True, samesite="Lax", secure=is_secure)
        _log(response.status_code)
        return response

    def _health(self) -> Response:
        """Always 200, since a process with a fault in its cache or its workers still gives right answers."""
        runtime = self._runtime
        parts = {"data": not runtime.start_problem, "cache": runtime.storage.is_working()}
        if runtime.workers:
            parts["workers"] = runtime.workers.are_listening()
        return jsonify({"status": "ok" if all(parts.values()) else "degraded", **parts})


def _in_plain_words(error: HTTPException) -> Response:
    headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
    return Response(error.description, error.code, headers, mimetype="text/plain")


def _log(status: int) -> None:
    seconds = time.perf_counter() - g.get("began", time.perf_counter())
    is_first_request = status == 401 and not request.authorization
    is_fault = status >= 400 and status not in (404, 422) and not is_first_request
    level = logging.WARNING if is_fault else logging.INFO if seconds > SLOW_SECONDS else logging.DEBUG
    line = "%s %.200r gave %d in %.2f s to visitor %.8s at %s."
    log.log(
        level, line, request.method, request.path, status, seconds, current_visitor().name or "-", request.remote_addr
    )
