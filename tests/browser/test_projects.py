"""The project on the server is the one truth: no tab, reload or dropped file loses work or denies it."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from dashboard.results.map import start_with
from dashboard.runtime import Runtime
from dashboard.runtime.sources import DataFiles
from dashboard.runtime.storage import Storage
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation
from tests.data_page import drop, open_page, press, saved, saved_project
from tests.driver import live_server
from tests.made_up_river import RIVER, STATION_FILE, misread_project, samples
from tests.runtimes import started_runtime

pytestmark = pytest.mark.thorough


def bring_the_river(view):
    page, status, _ = open_page(view)
    drop(page, RIVER, samples(), STATION_FILE)
    expect(status).to_contain_text("144 samples at 6 stations")
    return page, status


def show_the_map(view):
    before = view.shown["dataset"]
    press(view.page, "Show the map")
    view.link(f"data={view.wait_for(f'shown.dataset !== {before!r}').shown['dataset'][:8]}")


def correct(page, button, station, reach=""):
    page.fill("#data-station", station)
    page.fill("#data-reach", reach)
    press(page, button)
    expect(page.locator("#data-corrections")).to_contain_text(station)


def test_a_second_tab_shows_and_saves_the_same_project(small_view):
    page, _ = bring_the_river(small_view)
    correct(page, "Move it to that reach", "S1", "c")
    show_the_map(small_view)
    for address in (page.url.replace("/?", "/data?"), page.url.split("/?")[0] + "/data"):
        with page.context.expect_page() as opened:
            page.evaluate("(address) => void open(address, '_blank', 'noopener')", address)
        tab = opened.value
        expect(tab.locator("#data-account")).to_contain_text("No result")
    project = saved_project(tab)
    assert (len(project.sources.unsorted), project.corrections.moves) == (3, (("S1", "c"),))

    page.click("#link-data")
    correct(page, "Leave it out", "S4")
    expect(tab.locator("#data-status")).to_contain_text("120 samples at 5 stations")


def test_a_mended_file_replaces_that_file_and_nothing_else(small_view):
    page, status = bring_the_river(small_view)
    correct(page, "Move it to that reach", "S1", "c")
    show_the_map(small_view)
    page.click("#link-data")
    drop(page, samples(months=25))
    expect(status).to_contain_text("150 samples at 6 stations")
    expect(page.locator("#data-files li")).to_have_count(3)
    expect(page.locator("#data-corrections")).to_contain_text("Move station: S1 → c")


def test_the_model_outlasts_a_new_name_and_a_station_left_out(small_view):
    page, status = bring_the_river(small_view)
    show_the_map(small_view)
    small_view.slide("trend", 0.6)
    df = small_view.wait_for("shown.df.trend").shown["df"]
    page.click("#link-data")
    correct(page, "Leave it out", "S4")
    expect(status).to_contain_text("120 samples")
    assert dict(saved_project(page).model.df) == df
    show_the_map(small_view)
    assert small_view.shown["df"] == df

    small_view.choose("method", "Kriging")
    small_view.wait_for("shown.method === 'kriging'")
    page.click("#link-data")
    page.get_by_label("Name of the data set").fill("Great Ouse")
    project = saved_project(page)
    assert (project.catchment.name, project.model.method) == ("Great Ouse", "kriging")


@pytest.fixture
def example_with_files(small_files):
    files = DataFiles(small_files / "network.geojson", (small_files / "samples.csv",), small_files / "stations.csv")
    runtime = Runtime()
    start_with(runtime, replace(files.open(), model=ModelSpec("additive")))
    with live_server(runtime) as address:
        yield address


def test_files_are_never_mixed_with_the_example_nor_with_what_was_removed(visit, example_with_files):
    page, status, _ = open_page(visit(example_with_files).wait_for())
    page.get_by_label("Name of the data set").fill("The example")
    correct(page, "Leave it out", "S01")
    page.reload()
    expect(status).to_contain_text("15 stations")
    drop(page, RIVER, samples(), STATION_FILE)
    expect(status).to_contain_text("144 samples at 6 stations")
    project = saved_project(page)
    assert (project.catchment.name, project.corrections.drop_stations) == ("Ouse", ())

    page.get_by_label("Name of the data set").fill("Old name")
    correct(page, "Leave it out", "S4")
    for name, _ in (RIVER, samples(), STATION_FILE):
        press(page, f"Remove {name}")
        expect(page.locator("#data-files")).not_to_contain_text(name)
    drop(page, RIVER, samples(), STATION_FILE)
    expect(status).to_contain_text("144 samples at 6 stations")
    assert saved_project(page).catchment.name == "Ouse"


def test_a_click_on_the_open_page_keeps_the_data_in_the_address(small_view):
    page, _ = bring_the_river(small_view)
    show_the_map(small_view)
    dataset = small_view.shown["dataset"]
    page.click("#link-map")
    page.reload()
    assert small_view.wait_for().shown["dataset"] == dataset
    expect(page.locator(f"#link-trends[href*='data={dataset[:8]}']")).to_be_visible()  # for "open in a new tab"


def test_files_that_the_server_lost_can_be_dropped_again(visit, tmp_path):
    runtime = started_runtime(small_simulation().catchment, storage=Storage.on_disk(tmp_path, 10**8))
    with live_server(runtime) as address:
        view = visit(address).wait_for()
        page, status = bring_the_river(view)
        drop(page, ("mine.reachwise", saved(page, "Save project")))
        expect(page.get_by_label("Name of the data set")).not_to_have_value("")
        for path in tmp_path.glob("*/uploads/*"):
            path.unlink()
        page.fill("#data-station", "S4")
        press(page, "Leave it out")
        expect(page.locator("#page-data")).to_contain_text("The server no longer holds")
        drop(page, RIVER, samples(months=25), STATION_FILE)
        expect(status).to_contain_text("150 samples at 6 stations")
        expect(page.locator("#page-data")).not_to_contain_text("no longer holds")


def test_a_station_that_was_left_out_stays_in_the_list(small_view):
    page, status = bring_the_river(small_view)
    correct(page, "Leave it out", "S4")
    expect(status).to_contain_text("120 samples at 5 stations")
    page.locator("#data-account .ag-root").scroll_into_view_if_needed()
    expect(page.locator("#data-account .ag-row", has_text="Ouse at bridge 4")).to_contain_text("left out")


def test_questions_are_answered_together_and_an_older_project_is_read_again_only_on_request(small_view):
    page, status, _ = open_page(small_view)
    drop(page, ("a.csv", b"site,date,nitrate_mg_l_n\nA,01/02/2020,3\nA,03/04/2020,oops\n"))
    page.get_by_role("radio", name="Day first").check()
    page.get_by_role("radio", name="Leave out the rows").check()
    press(page, "Use these answers")
    expect(page.locator("#data-understood")).to_contain_text("13.28 mg/l NO3 (× 4.427) on 2020-02-01")
    expect(page.locator("#data-corrections li")).to_have_count(2)

    drop(page, ("old.reachwise", misread_project()))
    expect(status).to_contain_text("would read its files differently")
    correct(page, "Leave it out", "S4")
    expect(status).to_contain_text("Your change needs the files to be read again")
    press(page, "Read the files again")
    expect(status).to_contain_text("120 samples at 5 stations")
    expect(status).not_to_contain_text("differently")

    page.get_by_role("textbox", name="Project").click()
    page.get_by_role("option", name="a.csv").click()
    expect(status).to_contain_text("1 sample at 1 station")
