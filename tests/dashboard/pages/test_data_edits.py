"""The Data page's edits, and the project that they change on the server."""

import threading
from dataclasses import replace

import pytest

from dashboard.application import create_app
from dashboard.pages.data import results
from dashboard.pages.data.arrivals import receive
from dashboard.pages.data.controls import LABELS
from dashboard.pages.data.editing import CORRECTIONS, apply_edit, key_of
from dashboard.pages.data.requests import EditRequest
from dashboard.runtime import Runtime, change_project, current_runtime, get_project
from dashboard.runtime.context import Visitor, current_visitor
from dashboard.runtime.storage import Storage
from dashboard.runtime.uploads import storage_key
from dashboard.runtime.workspace import MOST_PROJECTS, changing_workspace, get_workspace
from modelling import InputError, Linear, ModelSettings
from modelling.io.project import open_project
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.methods.specification import ModelSpec
from tests.made_up_river import RIVER, STATION_FILE, misread_project, samples

ANN, BEN = Visitor("ann"), Visitor("ben")


@pytest.fixture(autouse=True)
def _as_ann():
    with Runtime(ModelSettings(scale="log")).context(ANN):
        yield


def edit(**change):
    return apply_edit(EditRequest(**change))


def drop(*files):
    parts = [receive(*file).model_dump() for file in files]
    joined = {part: sum((one[part] for one in parts), ()) for part in ("files", "maps", "tables")}
    return edit(arrived=joined | {"saved": parts[0]["saved"]})


def on_page():
    return get_workspace().on_data_page("")


def draft():
    return results.draft(results.Inputs.of(on_page()))


def show_the_map():
    snapshot = results.first_map(results.Inputs.of(on_page()), ModelSpec("additive", ModelSettings(scale="log")), 0)
    with changing_workspace() as workspace:
        workspace.record_map(workspace.on_data_page(""), snapshot, "Ouse", "")
    return snapshot.dataset


def saved():
    return open_project(File("a.reachwise", results.project_file(on_page()).content))


def test_another_page_reads_and_changes_the_project_of_a_data_set_and_the_change_is_saved():
    drop(RIVER, samples(), STATION_FILE)
    dataset, model = show_the_map(), ModelSpec("kriging", ModelSettings(extra_terms=(Linear("depth"),)))
    assert "no result" in get_project(dataset).snapshot.load().ledger.sentences[-1]
    change_project(dataset, lambda project: replace(project, model=model))
    edit(action="drop_stations", station="S1")
    assert (saved().model, len(saved().catchment.samples)) == (model, 120)


def test_processes_share_a_project_lose_no_change_and_keep_it_from_other_visitors(tmp_path):
    processes = [Runtime(storage=Storage.on_disk(tmp_path, 10**8)) for _ in range(4)]
    with processes[0].context(ANN):
        edit(action="clear")
        shown = drop(RIVER, samples(), STATION_FILE)["shown"]

    def leave_out(number):
        with processes[number].context(ANN):
            for other in range(3):
                edit(action="drop_stations", station=f"X{number}{other}")

    threads = [threading.Thread(target=leave_out, args=[number]) for number in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    with processes[3].context(ANN):
        assert (len(on_page().corrections.drop_stations), draft().report.samples) == (12, 144)
    with processes[0].context(BEN):
        assert "no longer holds" in edit(project=shown["project"], setting="name", value="Mine")["problem"]
        assert not on_page().files


def test_another_river_starts_a_new_project_and_one_click_does_the_other():
    drop(RIVER, samples(), STATION_FILE)
    edit(setting="gap", value=5)
    first = on_page()
    notice = drop(*((name, content + b"\n") for name, content in (RIVER, samples(25), STATION_FILE)))["notice"]
    assert (len(on_page().files), on_page().corrections.gap, get_workspace().by_id[first.id]) == (3, None, first)
    edit(**notice["edit"])
    assert (draft().report.samples, on_page().corrections.gap, list(get_workspace().by_id)) == (150, 5, [first.id])


def test_a_mended_river_with_mended_samples_stays_in_its_project():
    drop(RIVER, samples(), STATION_FILE)
    assert drop((RIVER[0], RIVER[1] + b"\n"), samples(25))["notice"]["text"] == "Replaced network.geojson, samples.csv."


def test_a_file_that_replaced_another_can_start_a_project_instead():
    drop(RIVER, samples(), STATION_FILE)
    edit(action="role", value=on_page().files[1].token, role="samples")
    first, notice = on_page(), drop(samples(25))["notice"]
    assert (notice["text"], on_page().files[1].role) == ("Replaced samples.csv.", "samples")
    edit(**notice["edit"])
    assert (draft().report.samples, draft().report.reaches) == (150, None)
    edit(action="turn_to", value=first.id)
    assert set(on_page().files) == set(first.files)


def test_a_lost_file_is_named_and_dropping_it_again_keeps_the_corrections():
    drop(RIVER, samples(), STATION_FILE)
    before = edit(action="drop_stations", station="S1")["shown"]
    current_runtime().storage.uploads.delete(storage_key(current_visitor().name, "upload", on_page().files[1].token))
    assert edit()["shown"] != before
    with pytest.raises(InputError, match=r"no longer holds samples\.csv\."):
        draft()
    drop(RIVER, samples(), STATION_FILE)
    assert draft().report.samples == 120


def test_a_tab_is_told_when_the_server_has_lost_its_project():
    edit(action="clear")
    shown = drop(RIVER)["shown"]
    current_runtime().storage.uploads.delete(storage_key(current_visitor().name, "workspace", ""))
    assert "no longer holds this project" in edit(project=shown["project"])["problem"]


def test_every_correction_has_a_label_and_flags_can_be_typed():
    assert set(CORRECTIONS) <= set(LABELS)
    drop(samples())
    edit(setting="flags", value=["L=below", "==measured"])
    assert on_page().corrections.flags == (("L", "below"), ("=", "measured"))
    assert "There is no meaning" in edit(setting="flags", value=["L"])["problem"]


def test_undoing_takes_the_correction_that_was_shown_whatever_another_tab_did():
    drop(RIVER, samples(), STATION_FILE)
    for station in ("S1", "S2", "S3"):
        edit(action="drop_stations", station=station)
    for station in ("S1", "S2", "S2"):
        edit(action="undo", value=f"drop_stations {key_of(station)}")
    assert on_page().corrections.drop_stations == ("S3",)


def test_new_projects_push_out_only_the_oldest():
    first = drop(RIVER)["shown"]["project"]
    for _ in range(2 * MOST_PROJECTS):
        edit(action="clear")
    assert first in get_workspace().by_id
    for months in range(MOST_PROJECTS):
        edit(action="clear")
        drop(samples(months + 1))
    assert (len(get_workspace().by_id), first in get_workspace().by_id) == (MOST_PROJECTS, False)


def test_a_project_that_would_be_read_differently_keeps_its_numbers_until_the_user_agrees():
    drop(("old.reachwise", misread_project()))
    as_saved = draft().report.mean
    assert "would read its files differently" in draft().difference
    edit(setting="name", value="Renamed")
    show_the_map()
    assert (draft().report.mean, saved().catchment.name, saved().is_from_another_reader) == (as_saved, "Renamed", True)

    for change in (lambda: edit(action="drop_stations", station="S1"), lambda: drop(samples(25))):
        change()
        assert (draft().project, draft().report.mean) == (None, as_saved)
        with pytest.raises(InputError, match="read again"):
            saved()
        edit(action="as_saved")
        assert saved().catchment.samples.values.mean() == as_saved

    edit(action="read_again")
    assert (draft().report.mean, draft().difference) == (pytest.approx(as_saved / 10), "")
    assert not saved().is_from_another_reader


def test_an_older_project_that_reads_the_same_takes_corrections_without_a_word(monkeypatch):
    drop(("old.reachwise", misread_project(factor=1)))
    assert (draft().difference, saved().is_from_another_reader) == ("", False)
    edit(action="drop_stations", station="S1")
    assert (draft().difference, draft().report.samples) == ("", 120)
    show_the_map()
    monkeypatch.delattr(Import, "run")
    edit(setting="name", value="Renamed")
    assert "S1" in draft().reading.stations["station_id"].tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"action": "moves"}, "Choose a station or a reach first"),
        ({"action": "answer", "answers": [["unit", ""]]}, "Give an answer first"),
        ({"action": "answer", "answers": [["unit", "N"], ["date_order", "soon"]]}, "There is no date order"),
        ({"action": "role", "role": "poems"}, "There is no kind of file"),
        ({"setting": "colour", "value": 1}, "There is no correction"),
        ({"action": "turn_to", "value": "x"}, "The server no longer holds this project"),
    ],
)
def test_an_edit_that_is_refused_changes_nothing(change, message):
    before, answer = drop(RIVER)["shown"], edit(**change)
    assert (answer["shown"], answer["problem"][: len(message)]) == (before, message)


def test_an_edit_that_cannot_be_read_gets_one_plain_sentence():
    answer = create_app(Runtime()).server.test_client().post("/_project/edit", json={"arrived": {"files": 3}})
    assert (answer.status_code, answer.text) == (422, "The page sent settings that cannot be read. Reload it.")
