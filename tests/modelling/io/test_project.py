"""A project reopens to the same numbers, in this version and every later one."""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from dashboard.pages.data import results as data_page
from dashboard.pages.data.arrivals import receive
from dashboard.runtime import load_upload
from dashboard.runtime.context import Runtime
from dashboard.runtime.projects import OpenProject
from modelling import InputError, Linear, ModelSettings
from modelling.io import project as projects
from modelling.io.project import Project, open_project, save_project
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.methods.specification import ModelSpec
from tests.imports import EAST, NORTH, imported, river_file
from tests.modelling.io.read.importing.test_networks import BRAID
from tests.modelling.io.read.test_tables import zipped

SAVED = Path(__file__).parent / "saved"


def made_up_project():
    rows = "".join(f"=S{y},0{y // 500}/02/2020,<{y / 1000},{EAST},{NORTH + y},{y},simulated\n" for y in (500, 1500))
    samples = "site,date,nitrate,x,y,depth,origin\n" + rows + "S,01/01/2020,,,,,simulated\n"
    found = imported(
        river_file(BRAID, slope=[1.5, 2, None, 4, 5, 6]), samples, unit="N", date_order="dmy", moves={"=S500": "6"}
    )
    model = ModelSpec("additive", ModelSettings(scale=0.5, extra_terms=(Linear("depth"),)), df=(("network", 2.5),))
    return Project.of(found, model)


@pytest.fixture
def saved(tmp_path):
    save_project(made_up_project(), tmp_path / "a.reachwise")
    return tmp_path / "a.reachwise"


def test_everything_comes_back(saved):
    original, found = made_up_project(), open_project(File.at(saved))
    assert found.catchment.fingerprint == original.catchment.fingerprint
    assert (found.sources, found.corrections, found.model) == (original.sources, original.corrections, original.model)
    pd.testing.assert_frame_equal(found.places, original.places, check_dtype=False)
    assert found.reading.tables == original.reading.tables
    assert found.ledger.sentences == original.ledger.sentences
    assert Import(found.sources, found.corrections).run().catchment.fingerprint == original.catchment.fingerprint


@pytest.mark.parametrize("version", range(1, projects.FORMAT_VERSION + 1))
def test_a_project_of_each_format_opens(version):
    found = open_project(File.at(SAVED / f"format-{version}.reachwise"))
    assert (bool(found.reader), bool(found.reading and found.reading.examples)) == (version > 1, version > 1)
    catchment = found.catchment
    assert catchment.samples.values.tolist() == pytest.approx([2.2133, 6.6400], abs=1e-4)
    assert catchment.samples.dates.astype(str).tolist() == ["2020-02-01", "2020-02-03"]
    assert (catchment.network.downstream.tolist(), catchment.stations.reach.tolist()) == ([2, 2, 4, 4, -1, 4], [5, 2])
    assert (found.model, found.corrections) == (made_up_project().model, made_up_project().corrections)


def test_a_failed_save_leaves_the_old_project(saved, monkeypatch):
    before = saved.read_bytes()

    def fail(project, file):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(projects, "write_project", fail)
    with pytest.raises(InputError, match="No space left"):
        save_project(made_up_project(), saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])


def test_only_a_project_is_replaced(tmp_path):
    (tmp_path / "samples.csv").write_text("mine")
    with pytest.raises(InputError, match="not a project"):
        save_project(made_up_project(), tmp_path / "samples.csv")


def test_a_later_or_unsound_project_is_refused(saved):
    with zipfile.ZipFile(saved) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    later = json.dumps(json.loads(members["project.json"]) | {"format_version": projects.FORMAT_VERSION + 1})
    with pytest.raises(InputError, match="later Reachwise"):
        open_project(File("a", zipped(**members | {"project.json": later})))
    looped = pd.read_parquet(io.BytesIO(members["reaches.parquet"])).assign(below=0).to_parquet()
    with pytest.raises(InputError, match="damaged"):
        open_project(File("a", zipped(**members | {"reaches.parquet": looped})))


def test_a_damaged_project_is_refused_or_whole(saved):
    rng, file, whole = np.random.default_rng(0), File.at(saved), made_up_project().catchment.fingerprint
    refusals = 0
    for _ in range(40):
        content = bytearray(file.content)
        content[rng.integers(len(content))] ^= 1 << rng.integers(8)
        try:
            assert open_project(replace(file, content=bytes(content))).catchment.fingerprint == whole
        except InputError:
            refusals += 1
    assert refusals


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == 0, result.output


@pytest.fixture
def data(small_files):
    names = {"--network": "network.geojson", "--samples": "samples.csv", "--stations": "stations.csv"}
    return [word for flag, name in names.items() for word in (flag, small_files / name)]


@pytest.mark.thorough
def test_the_command_line_refits_a_project_to_the_same_numbers(data, tmp_path):
    model = ["--scale", "sqrt", "--without", "station", "--df", "network=4", "--term", "linear:area_km2"]
    run("fit", *data, "--drop-station", "S01", *model, "--out", tmp_path / "a", "--save", tmp_path / "p.reachwise")
    run("fit", "--project", tmp_path / "p.reachwise", "--out", tmp_path / "b")
    run("fit", "--project", tmp_path / "p.reachwise", "--scale", "log", "--out", tmp_path / "c")
    first, again, changed = ((tmp_path / name / "predictions.csv").read_bytes() for name in "abc")
    assert first == again != changed
    run("check", "--project", tmp_path / "p.reachwise", "--out", tmp_path / "d")
    assert "you left its station out" in (tmp_path / "d" / "import_report.csv").read_text()


@pytest.mark.thorough
def test_a_projects_df_hold_in_an_assessment_but_not_for_another_method(data, tmp_path):
    project = tmp_path / "p.reachwise"
    run("fit", *data, "--scale", "log", "--df", "network=4", "--out", tmp_path / "a", "--save", project)
    run("assess", "--project", project, "--out", tmp_path / "b")
    assert json.loads((tmp_path / "b" / "summary.json").read_text())["df"]["network"] == pytest.approx(4, abs=0.02)
    run("fit", "--project", project, "--method", "euclidean", "--out", tmp_path / "c")
    assert json.loads((tmp_path / "c" / "summary.json").read_text())["df_set"] == {}


def test_check_reads_a_project_once_and_writes_its_stations_places(data, tmp_path, monkeypatch):
    run("check", *data, "--out", tmp_path / "a", "--save", tmp_path / "p.reachwise")
    read, at = [], File.at
    monkeypatch.setattr(File, "at", lambda path: read.append(path.name) or at(path))
    run("check", "--project", tmp_path / "p.reachwise", "--out", tmp_path / "b")
    assert read == ["p.reachwise"]
    assert len({(tmp_path / name / "station_places.csv").read_text() for name in "ab"}) == 1


def test_a_project_saved_without_its_places_still_shows_where_its_stations_are(tmp_path):
    run("check", "--project", SAVED / "format-1.reachwise", "--out", tmp_path)
    places, today = pd.read_csv(tmp_path / "station_places.csv", dtype={"reach_id": str}), made_up_project().places
    columns = ["lon", "lat", "reach_id", "metres"]
    pd.testing.assert_frame_equal(places[columns][1:], today[columns][1:], check_dtype=False)
    assert (places["reach_id"][0], places["metres"][0]) == ("6", 0)  # that file holds a moved station on its new reach


def test_places_from_an_earlier_check_are_not_left_beside_a_new_report(data, tmp_path):
    run("check", *data, "--out", tmp_path)
    run("check", *data[:2], "--out", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["import_report.csv"]


def draft_of(path):
    with Runtime().context():
        project = load_upload(receive(path.name, path.read_bytes()).saved, OpenProject)
        return data_page.draft(data_page.Inputs.of(project))


def test_the_data_page_shows_an_unchanged_project_without_reading_its_files(saved, monkeypatch):
    from_files = draft_of(SAVED / "format-1.reachwise")
    monkeypatch.delattr(Import, "run")
    found = draft_of(saved)
    assert (found.map, found.river_columns) == (from_files.map, from_files.river_columns)
    for part in ("tables", "determinands", "river_name", "substances", "examples"):
        assert getattr(found.reading, part) == getattr(from_files.reading, part)


def test_the_data_page_shows_the_whole_river_of_a_project_that_keeps_a_part(data, tmp_path):
    run("check", *data, "--keep-upstream-of", 2, "--save", tmp_path / "p.reachwise")
    found = draft_of(tmp_path / "p.reachwise")
    assert found.report.reaches < len(found.map["ids"]) == 40
