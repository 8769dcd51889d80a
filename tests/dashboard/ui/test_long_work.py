"""Sections that fill in turn, driven as the browser drives them."""

import threading
import time

import pytest
from dash import Dash, html

from dashboard.runtime.cache import Task, cached
from dashboard.runtime.context import Runtime
from dashboard.runtime.progress import part_of_work, report_progress, reporting_to
from dashboard.ui.shell.long_work import Step, fill_in_turn
from modelling import InputError

CONTAINERS = ("quick", "refused", "slow", "last")


gate, stopped = threading.Event(), threading.Event()


@cached
def work(name, value):
    if name == "refused":
        raise InputError("Not with these data.")
    try:
        while name == "slow" and not gate.wait(0.01):
            report_progress(0.5, "At the gate")
    finally:
        if name == "slow":
            stopped.set()
    return f"{name} {value}"


class Page:
    def __init__(self):
        app = Dash(__name__)
        app.layout = html.Div()
        Runtime().init_app(app.server)

        def step(name):
            return Step(name, f"{name}…", lambda value: Task(work, name, value), lambda found, _: found)

        fill_in_turn(app, list(map(step, CONTAINERS)), "setting")
        self.client, (self.output,), self.shown = app.server.test_client(), app.callback_map, {"setting-status": None}

    def send(self, value, action=None):
        """Without an action, the setting has changed."""
        outputs = [("setting-status", "state"), *((name, "children") for name in CONTAINERS)]
        body = {
            "output": self.output,
            "outputs": [{"id": name, "property": prop} for name, prop in outputs],
            "inputs": [
                {"id": "setting-status", "property": "request", "value": {"action": action}},
                {"id": "setting", "property": "data", "value": value},
            ],
            "state": [{"id": "setting-status", "property": "state", "value": self.shown["setting-status"]}],
            "changedPropIds": ["setting-status.request" if action else "setting.data"],
        }
        answer = self.client.post("/_dash-update-component", json=body).get_json()["response"]
        self.shown |= {name: next(iter(props.values())) for name, props in answer.items()}
        return answer

    def poll_until(self, value, is_there):
        for _ in range(3000):
            if is_there(self.shown["setting-status"]):
                return
            time.sleep(0.01)
            self.send(value, "poll")
        pytest.fail(f"Still at {self.shown['status']}")


@pytest.fixture
def page():
    gate.clear()
    stopped.clear()
    waiting = Page()
    waiting.send(1)
    waiting.poll_until(1, lambda state: state["stage"] == "At the gate")
    yield waiting
    gate.set()
    assert stopped.wait(30)


def test_sections_fill_in_turn_and_a_refusal_stays_in_its_own(page):
    assert (page.shown["quick"], page.shown["slow"], page.shown["last"]) == ("quick 1", None, None)
    assert page.shown["refused"]["props"]["children"] == "Not with these data."
    assert (page.shown["setting-status"]["doing"], page.shown["setting-status"]["done"]) == ("slow…", 2.5 / 4)
    assert list(page.send(1, "poll")) == ["setting-status"]
    gate.set()
    page.poll_until(1, lambda state: state is None)
    assert [page.shown[name] for name in ("quick", "slow", "last")] == ["quick 1", "slow 1", "last 1"]


def test_cancel_stops_the_work_and_keeps_what_is_finished(page):
    page.send(1, "cancel")
    assert page.shown["setting-status"]["isCancelled"] and page.shown["quick"] == "quick 1"
    assert stopped.wait(30)
    gate.set()
    assert "quick" not in page.send(1, "start")
    page.poll_until(1, lambda state: state is None)
    assert page.shown["last"] == "last 1"


@pytest.mark.parametrize("action", ["poll", "cancel"])
def test_a_request_that_overtakes_a_change_leaves_no_old_result(page, action):
    page.send(2, action)
    assert page.shown["quick"] in (None, "quick 2")


def test_the_parts_of_a_work_report_within_their_share():
    heard = []
    with reporting_to(lambda done, stage: heard.append((done, stage))):
        with part_of_work(0.2, 0.6, "Outer"), part_of_work(0.5, 1.0, "Inner"):
            report_progress(0.5)
        report_progress(0.9, "After")
    assert [done for done, _ in heard] == pytest.approx([0.2, 0.4, 0.5, 0.9])
    assert [stage for _, stage in heard] == ["Outer", "Outer", "Outer", "After"]
