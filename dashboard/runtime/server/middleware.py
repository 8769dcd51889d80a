"""The way of every request through the server: prefix, guards, visitor, headers and log."""

import hashlib
import logging
import mimetypes
import re
import secrets
import time
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

from dash import Dash
from flask import Response, g, jsonify, request
from werkzeug.exceptions import HTTPException

from dashboard.runtime.cache import key_for
from dashboard.runtime.server.access import Access
from dashboard.runtime.server.guards import check_caller, check_size
from dashboard.runtime.server.headers import security_headers
from dashboard.runtime.server.password import Password
from dashboard.runtime.visitors import acting_as
from dashboard.service import Service
from modelling import InputError
from modelling.io.read.limits import OUT_OF_MEMORY

COOKIE = "reachwise_visitor"
HEALTH = "health"
SLOW_SECONDS = 2
log = logging.getLogger(__name__)


class Front:
    def __init__(self, app: Dash, service: Service, access: Access) -> None:
        self._app, self._service, self._access = app, service, access
        self._password = Password(access.password) if access.password else None
        # By the second, an open page learns that the server has come back with other code or settings.
        self._headers = security_headers(app) | {"Reachwise-Version": key_for(service.settings)[:12]}
        self._inner = app.server.wsgi_app

    def install(self) -> None:
        # Windows may list these as plain text, which a browser told not to guess would refuse.
        for suffix, kind in ((".js", "text/javascript"), (".css", "text/css")):
            mimetypes.add_type(kind, suffix)
        server = self._app.server
        server.debug = False  # whatever FLASK_DEBUG says
        server.wsgi_app = self._without_prefix
        server.before_request_funcs.setdefault(None, []).insert(0, self._receive)
        server.after_request(self._send)
        server.teardown_request(lambda error: g.pop("acting", ExitStack()).close())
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
        g.visitor = hashlib.sha256(cookie.encode()).hexdigest()  # so that neither store nor log holds a cookie
        if self._password:
            self._password.check(g.visitor)
        check_size(self._app, request.path.removeprefix(self._app.config.routes_pathname_prefix))
        g.acting = ExitStack()
        g.acting.enter_context(acting_as(self._service.visitor_called(g.visitor)))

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
        service = self._service
        parts = {"data": not service.start_problem, "cache": service.storage.is_working()}
        if service.workers:
            parts["workers"] = service.workers.are_listening()
        return jsonify({"status": "ok" if all(parts.values()) else "degraded", **parts})


def _in_plain_words(error: HTTPException) -> Response:
    headers = [header for header in error.get_headers() if header[0] != "Content-Type"]
    return Response(error.description, error.code, headers, mimetype="text/plain")


def _log(status: int) -> None:
    seconds = time.perf_counter() - g.get("began", time.perf_counter())
    is_first_knock = status == 401 and not request.authorization
    is_fault = status >= 400 and status not in (404, 422) and not is_first_knock
    level = logging.WARNING if is_fault else logging.INFO if seconds > SLOW_SECONDS else logging.DEBUG
    line = "%s %.200r gave %d in %.2f s to visitor %.8s at %s."
    log.log(level, line, request.method, request.path, status, seconds, g.get("visitor", "-"), request.remote_addr)
