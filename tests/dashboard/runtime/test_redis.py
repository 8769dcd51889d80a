"""Two web processes and a worker on a real redis-server. Each test asks for a scale that no other uses."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from importlib.util import find_spec

import pytest

from dashboard.runtime.context import Runtime
from dashboard.runtime.storage import Storage
from dashboard.runtime.uploads import load_upload, save_upload
from modelling import InputError, ModelSettings, fit_additive
from tests.builders import small_simulation
from tests.dashboard.runtime.processes import Process, Refused, User, data_options, free_port, reachwise, until

needs_redis = pytest.mark.skipif(
    not (shutil.which("redis-server") and find_spec("celery")), reason="needs redis-server and the extra 'redis'"
)
pytestmark = [needs_redis, pytest.mark.thorough]
SECRET = "a secret for the tests"


class Agency:
    def __init__(self, folder, files, stack):
        self.folder, self.gate, port = folder, folder / "gate", free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
        self.redis = stack.enter_context(Process(["redis-server", *options], folder / "redis.log"))
        self.redis.said("Ready to accept")
        shared = {"RIG": folder, "REACHWISE_REDIS_URL": self.url, "REACHWISE_SECRET": SECRET, "REACHWISE_JOBS": 2}

        def start(name, *arguments):
            log = folder / f"{name}.log"
            return stack.enter_context(
                reachwise(*arguments, log=log, environment=shared, module="tests.dashboard.runtime.rig")
            )

        self.webs = [
            start(name, "serve", "--port=0", "--scale=log", "--method=additive", *data_options(files)) for name in "ab"
        ]
        self.worker = start("worker", "worker")

    def health(self, web=0):
        return json.loads(User().fetch(f"{self.webs[web].address}/health"))

    def wait_until_healthy(self):
        until(lambda: self.worker.said("taking jobs") and self.health(0)["status"] == self.health(1)["status"] == "ok")

    def user(self):
        user = User()
        user.fetch(self.webs[0].address)
        return user

    def ask(self, user, web, verb, **details):
        return json.loads(user.fetch(f"{self.webs[web].address}/_rig", {"verb": verb, **details}))["answer"]

    def result(self, user, web, **details):
        return until(lambda: self.ask(user, web, "follow", **details)["result"])

    def reach_gate(self, user, web, scale):
        self.gate.touch()
        until(lambda: self.ask(user, web, "follow", scale=scale)["stage"] == "At the gate")

    def fitters(self, scale):
        lines = [line.split() for line in (self.folder / "fits").read_text().splitlines()]
        return [int(pid) for fitted, pid in lines if fitted == scale]

    @property
    def worker_pids(self):
        return [process.pid for process in self.worker.family]


@pytest.fixture(scope="module")
def started(tmp_path_factory, small_files):
    with ExitStack() as stack:
        yield Agency(tmp_path_factory.mktemp("agency"), small_files, stack)


@pytest.fixture
def agency(started):
    started.wait_until_healthy()
    yield started
    started.gate.unlink(missing_ok=True)


def expected(scale, seed=0):
    # The servers read the simulation from files, which round its numbers.
    return pytest.approx(fit_additive(small_simulation(seed).catchment, ModelSettings(scale=scale)).df, abs=0.02)


def test_identical_requests_to_two_processes_fit_once(agency):
    agency.gate.touch()
    with ThreadPoolExecutor(4) as pool:
        answers = [pool.submit(agency.ask, agency.user(), web, "fit", scale="0.3") for web in (0, 1, 0, 1)]
        until(lambda: agency.fitters("0.3"))
        agency.gate.unlink()
    assert [answer.result() for answer in answers] == [expected("0.3")] * 4
    assert len(agency.fitters("0.3")) == len(agency.fitters("log")) == 1


def test_a_job_runs_on_the_worker_as_its_user_and_for_nobody_else(agency):
    ann, bob = agency.user(), agency.user()
    token = agency.ask(ann, 0, "keep", value=5)
    brought = agency.result(ann, 1, value=token)
    assert brought["pid"] in agency.worker_pids
    assert brought["public_samples"] == len(small_simulation().catchment.samples)
    assert agency.ask(ann, 0, "kept", value=brought["token"]) == "receipt"
    theirs = {"dataset": brought["dataset"], "scale": "0.4"}
    assert agency.result(ann, 0, **theirs) == agency.ask(ann, 1, "fit", **theirs) == expected("0.4", seed=5)
    for attempt in (
        lambda: agency.ask(bob, 0, "kept", value=token),
        lambda: agency.result(bob, 1, value=token),
        lambda: agency.ask(bob, 1, "fit", **theirs),
        lambda: agency.result(bob, 0, **theirs),
    ):
        with pytest.raises(Refused, match="422: The server no longer holds"):
            attempt()


def test_either_process_can_cancel_a_job_but_only_for_its_owner(agency):
    ann, bob = agency.user(), agency.user()
    agency.reach_gate(ann, 0, "0.6")
    agency.ask(bob, 1, "cancel", scale="0.6")
    assert agency.ask(ann, 1, "follow", scale="0.6")["stage"] == "At the gate"
    assert "was cancelled" not in agency.worker.output
    agency.ask(ann, 1, "cancel", scale="0.6")
    agency.worker.said("The job fit_summary was cancelled")


def test_a_worker_killed_mid_fit_costs_only_time(agency):
    ann = agency.user()
    agency.reach_gate(ann, 0, "0.7")
    assert agency.fitters("0.7")[0] in agency.worker_pids
    agency.worker.kill()
    agency.gate.unlink()
    try:
        assert agency.result(ann, 1, scale="0.7") == expected("0.7")
        assert agency.fitters("0.7")[1:] == [agency.webs[1].running.pid]
        assert agency.health() == {"status": "degraded", "data": True, "cache": True, "workers": False}
    finally:
        agency.worker.start()


def test_redis_stopped_under_a_job_and_restarted_empty(agency):
    ann = agency.user()
    token = agency.ask(ann, 0, "keep", value=5)
    agency.reach_gate(ann, 0, "0.8")
    agency.redis.kill()
    agency.gate.unlink()
    try:
        assert agency.result(ann, 0, scale="0.8") == agency.ask(ann, 1, "fit", scale="0.8") == expected("0.8")
        assert agency.health()["cache"] is False
    finally:
        agency.redis.start()
    agency.wait_until_healthy()
    with pytest.raises(Refused, match="Choose the file again"):
        agency.ask(ann, 0, "kept", value=token)
    assert agency.result(ann, 1, scale="0.9") == expected("0.9")
    assert agency.fitters("0.9")[0] in agency.worker_pids


@pytest.fixture
def client(agency):
    import redis

    with redis.Redis.from_url(agency.url) as connected:
        yield connected


@pytest.mark.parametrize(("setting", "scale"), [("maxmemory", "1.1"), ("min-replicas-to-write", "1.2")])
def test_a_full_or_read_only_redis_gives_right_results(agency, client, setting, scale):
    client.config_set(setting, 1)
    try:
        assert agency.result(agency.user(), 0, scale=scale) == expected(scale)
        assert agency.health()["cache"] is False
    finally:
        client.config_set(setting, 0)


def test_a_worker_that_reconnects_to_a_read_only_redis_lives(agency, client):
    client.config_set("min-replicas-to-write", 1)
    try:
        client.client_kill_filter(_type="normal", skipme=True)
        agency.worker.said("ResponseError.*NOREPLICAS")
    finally:
        client.config_set("min-replicas-to-write", 0)
    agency.wait_until_healthy()
    assert agency.result(agency.user(), 0, scale="1.3") == expected("1.3")
    assert agency.fitters("1.3")[0] in agency.worker_pids


def test_a_project_is_one_for_every_web_process_and_for_its_visitor_alone(agency):
    def edit(user, web, **change):
        return json.loads(user.fetch(f"{agency.webs[web].address}/_project/edit", {"dataset": dataset} | change))

    ann, ben = agency.user(), agency.user()
    layout = ann.fetch(f"{agency.webs[0].address}/_dash-layout").decode()
    dataset = re.search('"([0-9a-f]{64})"', layout)[1]
    untouched, changed = edit(ben, 0), edit(ann, 0, action="drop_stations", station="S01")
    assert edit(ann, 1) == changed != untouched == edit(ben, 1)


def test_redis_is_bounded_and_its_entries_are_checked(agency, client):
    for key in client.keys("reachwise:1:uploads:*"):  # earlier tests' projects would fill so small a store
        client.delete(key)
    storage = Storage.in_redis(agency.url, 200_000, b"another secret")
    with Runtime(storage=storage).context():
        token = save_upload("mine")
        for number in range(20):
            storage.results.set(str(number), bytes(20_000))
        assert sum(map(client.strlen, client.keys("reachwise:1:results:*"))) <= 100_000
        assert (storage.results.get("0"), storage.results.get("19")) == (None, bytes(20_000))
        assert load_upload(token, str) == "mine"
        for key in client.keys("reachwise:1:uploads:*"):
            client.setrange(key, 10, b"?")
        with pytest.raises(InputError, match="no longer holds"):
            load_upload(token, str)
