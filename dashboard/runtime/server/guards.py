"""What every request must pass, whichever page added its route."""

from dash import Dash
from flask import request
from werkzeug.exceptions import Forbidden, RequestEntityTooLarge

from dashboard.runtime.server.access import HOW_TO_OPEN, Access, host_name, is_loopback
from dashboard.runtime.uploads import MOST_BYTES, shown_name, too_large

MOST_REQUEST_BYTES = 4_000_000
MOST_CALLBACK_UPLOAD_BYTES = 32_000_000  # a file of 24 MB, in base 64
TOO_LARGE = "That is more than the server takes at once. If it was a file, use a smaller one."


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
    is_file, is_callback = route.startswith("_data/"), route == "_dash-update-component"
    most = MOST_BYTES if is_file else MOST_CALLBACK_UPLOAD_BYTES if is_callback else MOST_REQUEST_BYTES
    # Werkzeug cuts a body of unstated length off at its limit without a word, so one byte more is asked for.
    request.max_content_length = most + 1
    size = len(request.get_data()) if request.content_length is None else request.content_length
    if size > most or (is_callback and size > MOST_REQUEST_BYTES and not _takes_a_file(app)):
        raise RequestEntityTooLarge(too_large(shown_name(request.args.get("name", ""))) if is_file else TOO_LARGE)


def _takes_a_file(app: Dash) -> bool:
    body = request.get_json()
    callback = app.callback_map.get(str(body.get("output")), {}) if isinstance(body, dict) else {}
    return any(given["property"] == "contents" for kind in ("inputs", "state") for given in callback.get(kind, []))
