"""The guards, through Flask's test client: nothing here opens a socket."""

import logging
import re
import sys

import pytest
from click.testing import CliRunner
from dash import Dash, Input, Output, dcc, html
from flask import request

from dashboard.application import create_app
from dashboard.cli import main
from dashboard.runtime.context import Runtime
from dashboard.runtime.server import password
from dashboard.runtime.server.access import Access
from dashboard.runtime.server.middleware import COOKIE, Middleware
from dashboard.runtime.server.setup import create_runtime, start_logging
from dashboard.runtime.uploads import MOST_BYTES, load_upload, save_upload
from modelling import InputError

ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}


def server(**variables):
    """A small app, with routes such as pages add."""
    app, runtime = Dash(__name__), Runtime()
    app.layout = html.Div([dcc.Upload(id="file"), dcc.Input(id="text"), html.P(id="a"), html.P(id="b")])
    app.callback(Output("a", "children"), Input("file", "contents"))(len)
    app.callback(Output("b", "children"), Input("text", "value"))(len)
    for name, view in {
        "_page/keep": lambda: save_upload(request.get_data()),
        "_page/kept": lambda: load_upload(request.get_data(as_text=True), bytes),
        "_page/bug": lambda: 1 / 0,
        "_data/size": lambda: str(len(request.get_data())),
    }.items():
        app.server.add_url_rule(f"/{name}", name, view, methods=["POST"])
    access = Access.from_environment({f"REACHWISE_{name}": value for name, value in variables.items()})
    Middleware(app, runtime, access).install()
    return app.server


def test_each_browser_has_its_own_uploads():
    app = server()
    ann, bob = app.test_client(), app.test_client()
    assert re.search("HttpOnly.*SameSite=Lax", ann.get("/").headers["Set-Cookie"])
    token = ann.post("/_page/keep", data=b"file").text
    assert ann.post("/_page/kept", data=token).text == "file"
    assert bob.post("/_page/kept", data=token).status_code == 422
    bob.set_cookie(COOKIE, "")
    assert "Secure" in bob.get("/", headers={"X-Forwarded-Proto": "https"}).headers["Set-Cookie"]


@pytest.mark.parametrize(
    ("variables", "host", "caller", "status"),
    [
        ({}, "127.0.0.1:8050", {}, 200),
        ({}, "[::1]:8050", {"REMOTE_ADDR": "::ffff:127.0.0.1"}, 200),
        ({}, "localhost", {"REMOTE_ADDR": ""}, 200),
        ({}, "localhost", ELSEWHERE, 403),
        ({}, "rebound.example:8050", {}, 403),
        ({}, "localhost.rebound.example", {}, 403),
        ({"HOSTS": "maps.example"}, "Maps.example:8050", {}, 200),
        ({"HOSTS": "maps.example"}, "maps.example", ELSEWHERE, 403),
        ({"BEHIND_PROXY": "1"}, "maps.example", ELSEWHERE, 200),
        ({"BEHIND_PROXY": "0"}, "localhost", ELSEWHERE, 403),
        ({"BEHIND_PROXY": "1", "HOSTS": "a.example, maps.example"}, "rebound.example", {}, 403),
        ({"PASSWORD": "word"}, "maps.example", ELSEWHERE, 401),
    ],
)
def test_who_is_served_under_which_name(variables, host, caller, status):
    answer = server(**variables).test_client().post("/_page/keep", headers={"Host": host}, environ_overrides=caller)
    assert answer.status_code == status
    assert status != 403 or "REACHWISE_" in answer.text


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "same-origin", "Origin": "https://as-the-proxy-is-called.example"}, 200),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "http://localhost"}, 200),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://maps.example", "X-Forwarded-Host": "maps.example"}, 200),
        ({"Origin": "http://listed.example:8080"}, 200),
    ],
)
def test_other_sites_can_link_but_not_post(headers, status):
    client = server(HOSTS="listed.example").test_client()
    assert client.post("/_page/keep", headers=headers).status_code == status
    assert client.get("/", headers=headers).status_code == 200


def test_the_password_guards_all_but_health_and_guessing_is_slowed(monkeypatch, caplog):
    caplog.set_level(logging.DEBUG, "dashboard")
    app, right = server(PASSWORD="rivière"), ("anyone", "rivière")
    ann, guesser = app.test_client(), app.test_client()
    for path in ("/", "/_dash-layout", "/assets/icon.svg", "/health/more"):
        assert ann.get(path).headers["WWW-Authenticate"].startswith("Basic")
    assert ann.get("/health").status_code == ann.get("/", auth=right).status_code == 200
    guesses = ["old"] * 12 + list("0123456789")
    assert [guesser.get("/", auth=("", guess)).status_code for guess in guesses] == [401] * 21 + [429]
    assert [client.get("/", auth=right).status_code for client in (guesser, ann)] == [429, 200]
    monkeypatch.setattr(password, "GUESS_SECONDS", 0)
    assert guesser.get("/", auth=right).status_code == 200
    assert "gave 429" in caplog.text
    assert "rivière" not in caplog.text
    assert ann.get_cookie(COOKIE).value[:8] not in caplog.text


def test_only_uploads_may_be_large():
    def callback(output, source, prop, size):
        inputs = [{"id": source, "property": prop, "value": "x" * size}]
        body = {"output": f"{output}.children", "outputs": {"id": output, "property": "children"}, "inputs": inputs}
        return client.post("/_dash-update-component", json=body).status_code

    client = server().test_client()
    assert [callback("b", "text", "value", size) for size in (1000, 5_000_000)] == [200, 413]
    assert [callback("a", "file", "contents", size) for size in (28_000_000, 33_000_000)] == [200, 413]
    assert client.post("/_page/keep", data=bytes(5_000_000)).status_code == 413
    assert client.post("/_data/size", data=bytes(40_000_000)).text == "40000000"
    assert client.post("/_data/size", environ_overrides={"CONTENT_LENGTH": str(2 * MOST_BYTES)}).status_code == 413


def test_a_bug_is_logged_and_not_shown_whatever_the_environment_says(monkeypatch, caplog):
    monkeypatch.setenv("FLASK_DEBUG", "1")
    answer = server().test_client().post("/_page/bug")
    assert (answer.status_code, answer.headers["X-Content-Type-Options"]) == (500, "nosniff")
    assert "ZeroDivisionError" in caplog.text
    assert "ZeroDivisionError" not in answer.text


def test_the_dashboard_under_a_prefix_that_a_proxy_keeps_or_strips():
    client = create_app(Runtime(), Access.from_environment({"REACHWISE_PREFIX": "maps/nitrate/"})).server.test_client()
    for start in ("/maps/nitrate", ""):
        page = client.get(f"{start}/model")
        addresses = re.findall('(?:src|href)="([^"]+)"', page.text)
        assert addresses
        assert all(address.startswith("/maps/nitrate/") for address in addresses)
        assert client.get(f"{start}/_dash-layout").is_json
        assert client.get(f"{start}/health").json["data"] is True
    policy = dict(rule.split(" ", 1) for rule in page.headers["Content-Security-Policy"].split("; "))
    assert "unsafe" not in policy["script-src"]
    assert page.headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.7", "maps.example"])
def test_listening_beyond_loopback_needs_a_guard(host):
    with pytest.raises(InputError, match="REACHWISE_PASSWORD"):
        Access().check_listening_on(host)
    Access(password="word").check_listening_on(host)
    Access(behind_proxy=True).check_listening_on(host)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["serve", "--host", "0.0.0.0", "--network", "none"], "REACHWISE_PASSWORD"), (["worker"], "REACHWISE_REDIS_URL")],
)
def test_the_commands_refuse_before_they_start(arguments, message):
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("BEHIND_PROXY", "perhaps"),
        ("PREFIX", '/a"b'),
        ("PREFIX", "/../a"),
        ("HOSTS", "https://maps.example"),
        ("CACHE_MB", "2 GB"),
        ("JOBS", "0"),
        ("SECRET", "hidden"),
        ("LOG_LEVEL", "loud"),
        ("REDIS_URL", "hidden@localhost"),
        ("REDIS_URL", "redis://localhost:hidden"),
    ],
)
def test_a_mistaken_variable_is_named_and_no_secret_is_quoted(tmp_path, name, value):
    environment = {"REACHWISE_CACHE_DIR": str(tmp_path), f"REACHWISE_{name}": value}
    with pytest.raises(InputError, match=f"REACHWISE_{name}") as refusal:
        for step in (Access.from_environment, create_runtime, start_logging):
            step(environment)
    assert "hidden" not in str(refusal.value)


def test_redis_stays_optional(tmp_path, monkeypatch):
    for name in ("celery", "redis"):
        monkeypatch.setitem(sys.modules, name, None)
    environment = {"REACHWISE_CACHE_DIR": str(tmp_path)}
    assert create_runtime(environment).storage.is_working()
    with pytest.raises(InputError, match=r"\.\[redis\]"):
        create_runtime(environment | {"REACHWISE_REDIS_URL": "redis://localhost"})
