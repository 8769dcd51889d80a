"""What every request must pass, whichever page added its route."""

from dash import Dash
from flask import request
from werkzeug.exceptions import Forbidden, RequestEntityTooLarge

from dashboard.service.uploads import MOST_BYTES
from dashboard.serving.access import HOW_TO_OPEN, Access, host_name, is_loopback

MOST_REQUEST_BYTES = 4_000_000
MOST_CALLBACK_UPLOAD_BYTES = 32_000_000  # a file of 24 MB, in base 64


def check_caller(access: Access) -> None:
    """Under another WSGI server we do not choose where to listen, so the refusal to serve others is made here too."""
    is_local = is_loopback(request.remote_addr or "localhost")  # a Unix socket gives no address
    if not access.is_guarded and not is_local:
        raise Forbidden(f"Reachwise serves only the machine that it runs on. {HOW_TO_OPEN}")
    if not access.answers_to(request.headers.get("Host", "localhost")):
        raise Forbidden("Reachwise does not answer to this host name. Add it to REACHWISE_HOSTS.")
    if request.method not in ("GET", "HEAD") and not _is_from_our_page(access):
        raise Forbidden("Reachwise takes requests only from its own pages. Behind a proxy, set REACHWISE_HOSTS.")


def _is_from_our_page(access: Access) -> bool:
    """Browsers send one of these headers with every post, and other sites' pages cannot forge them."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site in ("same-origin", "none")
    if origin := request.headers.get("Origin"):
        hosts = f"{request.headers.get('Host', '')} {request.headers.get('X-Forwarded-Host', '')}"
        sender = origin.partition("://")[2].lower()
        return sender in hosts.lower().replace(",", " ").split() or host_name(sender) in access.hosts
    return True


def check_size(app: Dash, route: str) -> None:
    if route.startswith("_data/"):
        request.max_content_length = MOST_BYTES  # the route has its own words for a file that is too large
        return
    size, most = request.content_length or 0, MOST_REQUEST_BYTES
    if size > most and route == "_dash-update-component":
        request.max_content_length = MOST_CALLBACK_UPLOAD_BYTES
        if size > MOST_CALLBACK_UPLOAD_BYTES or _takes_a_file(app):
            most = MOST_CALLBACK_UPLOAD_BYTES
    request.max_content_length = most
    if size > most:
        raise RequestEntityTooLarge("That is more than the server takes at once. If it was a file, use a smaller one.")


def _takes_a_file(app: Dash) -> bool:
    body = request.get_json()
    callback = app.callback_map.get(str(body.get("output")), {}) if isinstance(body, dict) else {}
    return any(given["property"] == "contents" for kind in ("inputs", "state") for given in callback.get(kind, []))
