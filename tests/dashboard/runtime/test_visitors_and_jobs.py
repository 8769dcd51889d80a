"""Two visitors on one runtime, and the life of a job."""

import threading
import time
from collections import Counter

import pytest

from dashboard.results.map import start_with
from dashboard.results.summary import fit_summary
from dashboard.runtime import job_status, jobs
from dashboard.runtime.cache import Task, cached
from dashboard.runtime.choice import Choice
from dashboard.runtime.context import Runtime, Visitor, current_runtime
from dashboard.runtime.datasets import add_dataset, get_catchment
from dashboard.runtime.fits import get_fit
from dashboard.runtime.jobs import cancel_job, poll_job
from dashboard.runtime.progress import report_progress
from dashboard.runtime.storage import Storage
from dashboard.runtime.uploads import load_upload, save_upload
from modelling import InputError, ModelSettings
from modelling.io.project import Project
from tests.builders import small_simulation
from tests.dashboard.runtime.processes import until

ANN, BOB = Visitor("ann"), Visitor("bob")


class Gated(Runtime):
    def __init__(self, storage):
        super().__init__(ModelSettings(scale="log"), storage)
        self.gate, self.starts, self.ends = threading.Event(), Counter(), Counter()

    def follow_as(self, who, number, wait=0.0):
        with self.context(who):
            return poll_job(Task(slow, number), wait)

    def reach_gate(self, who, number):
        until(lambda: self.follow_as(who, number).stage == "At the gate")


@cached
def slow(number):
    runtime = current_runtime()
    runtime.starts[number] += 1
    try:
        while not runtime.gate.wait(0.01):
            report_progress(0.5, "At the gate")
    finally:
        runtime.ends[number] += 1
    return number


@cached
def failing(kind):
    raise (InputError if kind == "input" else KeyError)("The cause")


@cached
def new_token():
    return save_upload(b"file")


@cached
def upload_named_backwards(text):
    return load_upload("".join(reversed(text.split())), bytes)


@pytest.fixture(params=["memory", "disk"])
def runtime(request, tmp_path):
    made = Gated(Storage.in_memory() if request.param == "memory" else Storage.on_disk(tmp_path, 100_000_000))
    yield made
    made.gate.set()


@pytest.mark.thorough
def test_knowing_an_id_gives_no_way_to_anothers_data_or_results(runtime):
    with runtime.context(ANN):
        token, dataset = save_upload("file"), add_dataset(small_simulation().catchment)
        choice = Choice.usual(dataset)
        ways = [
            lambda: load_upload(token, str),
            lambda: get_catchment(dataset),
            lambda: get_fit(choice),
            lambda: fit_summary(choice),
            lambda: poll_job(Task(fit_summary, choice), 60).result,
        ]
        assert all(way() for way in ways)
    for other in (BOB, Visitor()):
        for way in ways:
            with runtime.context(other), pytest.raises(InputError, match="no longer holds"):
                way()


@pytest.mark.thorough
def test_results_for_the_first_data_set_are_shared(runtime):
    start_with(runtime, Project(small_simulation().catchment))
    with runtime.context():
        choice = Choice.usual(runtime.start.fingerprint)
        fit = get_fit(choice)
    with runtime.context(runtime.visitor("ann")):
        assert get_fit(choice) is fit
        assert Task(fit_summary, choice).cached_result().df == fit.df


def test_a_token_in_a_shared_result_works_for_every_visitor(runtime):
    for who in (ANN, BOB):
        with runtime.context(who):
            assert load_upload(new_token(), bytes) == b"file"


def test_a_shared_result_cannot_be_made_from_a_visitors_own_upload(runtime):
    with runtime.context(ANN), pytest.raises(InputError, match="no longer holds"):
        upload_named_backwards(" ".join(reversed(save_upload(b"private"))))


def test_two_visitors_jobs_work_once(runtime):
    runtime.reach_gate(ANN, 1)
    runtime.follow_as(BOB, 1, 0.1)
    runtime.gate.set()
    assert [runtime.follow_as(who, 1, 60).result for who in (ANN, BOB)] == [1, 1]
    assert runtime.starts[1] == 1


def test_cancelling_stops_only_ones_own_job_and_it_can_start_again(runtime):
    runtime.reach_gate(ANN, 1)
    runtime.follow_as(BOB, 1)
    with runtime.context(ANN):
        cancel_job(Task(slow, 1))
    runtime.reach_gate(BOB, 1)
    assert (runtime.starts[1], runtime.ends[1]) == (2, 1)
    runtime.gate.set()
    assert [runtime.follow_as(who, 1, 60).result for who in (ANN, BOB)] == [1, 1]


def test_jobs_over_the_limits_wait_their_turn(runtime):
    waiting = [(ANN, 4), (BOB, 6)]
    for who, number in [(ANN, 1), (ANN, 2), (ANN, 3)]:
        runtime.reach_gate(who, number)
    assert runtime.follow_as(ANN, 4).stage == jobs.WAITING
    runtime.reach_gate(BOB, 5)
    assert runtime.follow_as(BOB, 6).stage == jobs.WAITING
    assert set(runtime.starts) == {1, 2, 3, 5}
    runtime.gate.set()
    assert [runtime.follow_as(who, number, 60).result for who, number in waiting] == [4, 6]


def test_a_job_that_its_page_has_left_makes_way(runtime, monkeypatch):
    monkeypatch.setattr(job_status, "WATCHED_SECONDS", 0.05)
    for number in (1, 2, 3):
        runtime.reach_gate(ANN, number)
    time.sleep(0.06)
    runtime.reach_gate(ANN, 4)
    assert runtime.ends.total()


def test_a_job_that_nobody_asks_about_stops(runtime, monkeypatch):
    runtime.reach_gate(ANN, 1)
    monkeypatch.setattr(job_status, "WANTED_SECONDS", 0.05)
    runtime.follow_as(ANN, 1)
    assert until(lambda: runtime.ends[1]) == 1


@pytest.mark.parametrize(("kind", "message"), [("input", "The cause"), ("bug", "Its log says more")])
def test_a_failed_job_gives_a_message(runtime, caplog, kind, message):
    with runtime.context(), pytest.raises(InputError, match=message):
        poll_job(Task(failing, kind), 60)
    assert ("KeyError: 'The cause'" in caplog.text) == (kind == "bug")


def test_a_job_that_dies_twice_is_given_up(runtime, monkeypatch):
    def die(runtime, job):
        job_status.JobStatus(runtime.storage, job.visitor.name, job.slot.purpose).begin()
        runtime.storage.leases.release(job.slot)
        deaths.append(job)
        return True

    deaths = []
    monkeypatch.setattr(jobs, "_start", die)
    with pytest.raises(InputError, match="stopped twice"):
        runtime.follow_as(ANN, 1, 60)
    assert len(deaths) == 2
