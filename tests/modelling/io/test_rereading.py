"""A project keeps the numbers that it was saved with, and says if its files would be read differently today."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from modelling.io.project import open_project
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.io.rereading import checked_today, compared
from tests.made_up_river import misread_project, ouse_project


def check(project, *flags):
    return CliRunner().invoke(main, ["check", "--json", "--project", str(project), *map(str, flags)])


def mean(done):
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)["mean"]


def test_the_commands_keep_the_saved_numbers_say_what_differs_and_read_again_only_when_told(tmp_path, monkeypatch):
    old, new, right = tmp_path / "old.reachwise", tmp_path / "new.reachwise", ouse_project().catchment.samples.values
    old.write_bytes(misread_project())
    for done in (check(old), check(old, "--name", "Renamed", "--save", new), check(new)):
        assert mean(done) == pytest.approx(10 * right.mean())
        assert f"mean of {right.mean():.4g} mg/l NO3" in json.loads(done.stdout)["read_differently"]
        assert "Give --read-again" in done.stderr

    refused = check(old, "--drop-station", "S0")
    assert (refused.exit_code, "Add --read-again" in refused.stderr) == (2, True)
    assert mean(check(old, "--drop-station", "S0", "--read-again")) == pytest.approx(right[24:].mean())

    assert mean(check(new, "--read-again", "--save", new)) == pytest.approx(right.mean())
    monkeypatch.delattr(Import, "run")
    done = check(new)
    assert (mean(done), done.stderr) == (pytest.approx(right.mean()), "")
    assert open_project(File.at(new)).catchment.name == "Renamed"


def test_an_older_project_that_reads_the_same_is_compared_only_until_it_is_saved_again(tmp_path, monkeypatch):
    (old := tmp_path / "old.reachwise").write_bytes(misread_project(factor=1))
    assert check(old, "--drop-station", "S0").stderr == ""
    assert json.loads(check(old, "--save", old).stdout)["read_differently"] is None
    monkeypatch.delattr(Import, "run")
    assert json.loads(check(old).stdout)["examples"]


@pytest.mark.parametrize(
    ("part", "field", "change", "said"),
    [
        ("samples", "censoring", lambda old: old - 1, "0 beyond a laboratory limit, in place of 144 samples"),
        ("samples", "dates", lambda old: old + 1, "another station, date or value"),
        ("stations", "reach", lambda old: old[[1, 0, 2, 3, 4, 5]], "2 stations would be on another reach"),
        ("network", "downstream", lambda old: np.minimum(old, 3), "1 reach would flow into another"),
        ("network", "flow", lambda old: 2 * old, "6 reaches would have another flow"),
        ("network", "ids", np.char.upper, "the reaches would have other ids"),
    ],
)
def test_each_kind_of_difference_is_found(part, field, change, said):
    project = ouse_project()
    held = getattr(project.catchment, part)
    catchment = replace(project.catchment, **{part: replace(held, **{field: change(getattr(held, field))})})
    kept, difference, _ = checked_today(replace(project, catchment=catchment, reader=""))
    assert (kept.catchment, kept.is_from_another_reader, said in difference) == (catchment, True, True), difference


def test_the_order_of_the_samples_is_no_difference():
    project = ouse_project()
    shuffled = project.catchment.with_samples(np.random.default_rng(0).permutation(144))
    assert checked_today(replace(project, catchment=shuffled, reader="")).difference == ""


def test_a_warning_that_is_new_is_passed_on_and_holds_up_no_correction():
    today = ouse_project()
    warned = replace(today, catchment=replace(today.catchment, warnings=("Mind the gap.",)))
    found = compared(replace(today, reader=""), warned)
    assert (found.difference.endswith("a warning: Mind the gap."), found.changes_data) == (True, False)


def test_a_question_that_is_new_counts_as_a_difference():
    project = ouse_project()
    files = tuple(replace(file, content=file.content.replace(b"_mg_l_no3", b"")) for file in project.sources.unsorted)
    older = replace(project, sources=replace(project.sources, unsorted=files), reader="")
    assert "would ask about its files" in checked_today(older).difference
