"""Two visitors on one service, and the life of a job."""

import threading
import time
from collections import Counter

import pytest

from dashboard.runtime import job_notes, jobs
from dashboard.runtime.fits import cached
from dashboard.runtime.jobs import Task
from dashboard.runtime.progress import report_progress
from dashboard.runtime.storage import Storage
from dashboard.runtime.visitors import Visitor, acting_as
from dashboard.service import Choice, Service
from modelling import InputError, ModelSettings
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation
from tests.dashboard.runtime.processes import until

ANN, BOB = Visitor("ann"), Visitor("bob")


class Gated(Service):
    def __init__(self, storage):
        super().__init__(ModelSettings(scale="log"), storage)
        self.gate, self.starts, self.ends = threading.Event(), Counter(), Counter()

    @cached
    def slow(self, number):
        self.starts[number] += 1
        try:
            while not self.gate.wait(0.01):
                report_progress(0.5, "At the gate")
        finally:
            self.ends[number] += 1
        return number

    @cached
    def failing(self, kind):
        raise (InputError if kind == "input" else KeyError)("The cause")

    @cached
    def export(self):
        return self.keep(b"file")

    @cached
    def offer(self):
        return self.export()

    def follow_as(self, who, number, wait=0.0):
        with acting_as(who):
            return self.follow(Task.of(self.slow, number), wait)

    def reach_gate(self, who, number):
        until(lambda: self.follow_as(who, number).stage == "At the gate")


@pytest.fixture(params=["memory", "disk"])
def service(request, tmp_path):
    made = Gated(Storage.in_memory() if request.param == "memory" else Storage.on_disk(tmp_path, 100_000_000))
    yield made
    made.gate.set()


def test_knowing_an_id_gives_no_way_to_anothers_data_or_results(service):
    with acting_as(ANN):
        token, dataset = service.keep("file"), service.admit(small_simulation().catchment)
        choice = Choice(dataset, ModelSpec(settings=service.settings))
        ways = [
            lambda: service.kept(token),
            lambda: service.catchment(dataset),
            lambda: service._fit(choice),
            lambda: service.facts(choice),
            lambda: service.follow(Task.of(service.facts, choice), 60).result,
        ]
        assert all(way() for way in ways)
    for other in (BOB, Visitor()):
        for way in ways:
            with acting_as(other), pytest.raises(InputError, match="no longer holds"):
                way()


def test_results_for_the_first_data_set_are_shared(service):
    service.start_with(small_simulation().catchment)
    choice = Choice(service.start.fingerprint, ModelSpec(settings=service.settings))
    fit = service._fit(choice)
    with acting_as(service.visitor_called("ann")):
        assert service._fit(choice) is fit


def test_a_result_that_holds_a_token_is_made_for_each_visitor(service):
    for who in (ANN, BOB):
        with acting_as(who):
            assert service.export() == service.offer() == service.export()
            assert service.kept(service.offer()) == b"file"


def test_two_visitors_jobs_work_once(service):
    service.reach_gate(ANN, 1)
    service.follow_as(BOB, 1, 0.1)
    service.gate.set()
    assert [service.follow_as(who, 1, 60).result for who in (ANN, BOB)] == [1, 1]
    assert service.starts[1] == 1


def test_cancelling_stops_only_ones_own_job_and_it_can_start_again(service):
    service.reach_gate(ANN, 1)
    service.follow_as(BOB, 1)
    with acting_as(ANN):
        service.cancel(Task.of(service.slow, 1))
    service.reach_gate(BOB, 1)
    assert (service.starts[1], service.ends[1]) == (2, 1)
    service.gate.set()
    assert [service.follow_as(who, 1, 60).result for who in (ANN, BOB)] == [1, 1]


def test_jobs_over_the_limits_wait_their_turn(service):
    waiting = [(ANN, 4), (BOB, 6)]
    for who, number in [(ANN, 1), (ANN, 2), (ANN, 3)]:
        service.reach_gate(who, number)
    assert service.follow_as(ANN, 4).stage == jobs.WAITING
    service.reach_gate(BOB, 5)
    assert service.follow_as(BOB, 6).stage == jobs.WAITING
    assert set(service.starts) == {1, 2, 3, 5}
    service.gate.set()
    assert [service.follow_as(who, number, 60).result for who, number in waiting] == [4, 6]


def test_a_job_that_its_page_has_left_makes_way(service, monkeypatch):
    monkeypatch.setattr(job_notes, "WATCHED_SECONDS", 0.05)
    for number in (1, 2, 3):
        service.reach_gate(ANN, number)
    time.sleep(0.06)
    service.reach_gate(ANN, 4)
    assert service.ends.total()


def test_a_job_that_nobody_asks_about_stops(service, monkeypatch):
    service.reach_gate(ANN, 1)
    monkeypatch.setattr(job_notes, "WANTED_SECONDS", 0.05)
    service.follow_as(ANN, 1)
    assert until(lambda: service.ends[1]) == 1


@pytest.mark.parametrize(("kind", "message"), [("input", "The cause"), ("bug", "Its log says more")])
def test_a_failed_job_gives_a_message(service, caplog, kind, message):
    with pytest.raises(InputError, match=message):
        service.follow(Task.of(service.failing, kind), 60)
    assert ("KeyError: 'The cause'" in caplog.text) == (kind == "bug")


def test_a_job_that_dies_twice_is_given_up(service, monkeypatch):
    def die(order):
        service._job(order.task).begin()
        service.storage.leases.release(order.slot)
        deaths.append(order)
        return True

    deaths = []
    monkeypatch.setattr(service, "_start", die)
    with pytest.raises(InputError, match="stopped twice"):
        service.follow_as(ANN, 1, 60)
    assert len(deaths) == 2
