"""From dropped files to a map."""

import io
import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from dashboard.results.map import start_with
from dashboard.runtime.context import Runtime
from modelling.io.project import Project
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation
from tests.data_page import SLOW, drop, on_disk, open_page, press, saved
from tests.driver import live_server
from tests.imports import river_file
from tests.reference_inputs import SHARED


def click_at(page, lon, lat):
    page.locator("#data-map").scroll_into_view_if_needed()
    locate = "async (place) => (await import('/assets/data/preview.js')).map.latLngToContainerPoint(place)"
    point = page.evaluate(locate, [lat, lon])
    page.click("#data-map", position=point)


@pytest.mark.thorough
def test_questions_corrections_and_a_project_that_reopens_to_the_same_map(small_view, small_files):
    page, status, before = open_page(small_view)
    stations = pd.read_csv(small_files / "stations.csv", dtype={"reach_id": str})
    stations.loc[0, "name"] = "<script>alert(1)</script>"
    samples = pd.read_csv(small_files / "samples.csv").rename(columns={"nitrate_mg_l_no3": "Nitrate"})
    samples.loc[3, "Nitrate"] = None
    tables = [
        (name, table.replace("S02", "=1+1").to_csv(index=False).encode())
        for name, table in (("a.csv", samples), ("b.csv", stations))
    ]
    drop(page, *tables)
    expect(status).to_contain_text("may be mg/l NO3 or mg/l N", **SLOW)
    press(page, "mg/l NO₃")
    expect(status).to_contain_text("also needs the river", **SLOW)
    drop(page, *on_disk(small_files / "network.geojson"))
    expect(status).to_contain_text("899 samples at 16 stations", **SLOW)
    expect(page.locator("#data-account")).to_contain_text("No result")
    assert small_view.shown["dataset"] == before

    click_at(page, stations.lon[0], stations.lat[0])
    expect(page.locator("#data-chosen")).to_contain_text("S01 (<script>alert(1)</script>) is")
    page.fill("#data-reach", stations.reach_id[5])
    press(page, "Move it to that reach")
    expect(page.locator("#data-account")).to_contain_text("Moved by you", **SLOW)
    with zipfile.ZipFile(io.BytesIO(saved(page, "Download the whole list"))) as archive:
        places, report = (
            pd.read_csv(archive.open(name), dtype=str) for name in ("station_places.csv", "import_report.csv")
        )
    assert (places.reach_id[0], places.station_id[1]) == (stations.reach_id[5], "'=1+1")
    assert report[report.reason == "no result"].line_or_id.tolist() == ["5"]

    press(page, "Show the map")
    opened = small_view.wait_for(f"shown.dataset !== '{before}'").shown["dataset"]
    small_view.slide("network", 0.7)
    pixels = small_view.wait_for("shown.df.network").pixels()
    page.click("#link-data")
    project = saved(page, "Save project")

    page.goto(page.url.split("/data")[0])
    open_page(small_view.wait_for(f"shown.dataset === '{before}'"))
    drop(page, ("mine.reachwise", project))
    expect(page.locator("#data-corrections")).to_contain_text("Move station: S01", **SLOW)
    expect(status).to_contain_text("899 samples", **SLOW)
    press(page, "Show the map")
    small_view.wait_for(f"shown.dataset === '{opened}' && shown.df.network")
    assert (small_view.pixels() == pixels).all()


@pytest.mark.thorough
def test_a_failed_import_leaves_the_map_and_an_outlet_in_doubt_is_clicked(small_view):
    pixels = small_view.pixels()
    page, status, before = open_page(small_view)
    drop(page, ("broken.zip", b"PK\x03\x04 no more"))
    expect(page.locator("#data-sending")).to_contain_text("broken.zip: this zip file is damaged")
    small_view.errors.clear()  # the browser logs the refusal
    star = river_file([[(0, 900), (0, 0)], [(0, 0), (900, 0)], [(0, 0), (0, -900)], [(-900, 0), (0, 0)]])
    drop(page, (star.name, star.content))
    expect(status).to_contain_text("Which reach is its outlet?", **SLOW)
    click_at(page, -2.0014, 52.592)
    expect(page.locator("#data-reach")).to_have_value("3")
    press(page, "Make it the outlet")
    expect(status).to_contain_text("also needs samples", **SLOW)
    press(page, "Undo Outlet: 3")
    expect(status).to_contain_text("Which reach is its outlet?", **SLOW)
    page.click("#link-map")
    assert small_view.shown["dataset"] == before
    assert (small_view.pixels() == pixels).all()


@pytest.mark.thorough
def test_a_server_that_could_not_read_its_data_says_so_and_takes_others(visit, small_files):
    runtime = Runtime()
    runtime.start_problem = "samples.csv, line 3: no date."
    with live_server(runtime) as address:
        view = visit(address)
        expect(view.page.locator("#data-status")).to_contain_text("line 3: no date", **SLOW)
        drop(view.page, *on_disk(*(small_files / name for name in ("network.geojson", "samples.csv", "stations.csv"))))
        press(view.page, "Show the map")
        assert view.wait_for().pixels()[..., 3].any()


@pytest.mark.thorough
def test_a_server_started_with_a_project_opens_on_its_df_and_draws_no_other_map_first(visit):
    runtime, catchment = Runtime(), small_simulation().catchment
    start_with(runtime, Project(catchment, model=ModelSpec("additive", df=(("network", 4.0),))))
    with live_server(runtime) as address:
        view, asked = visit("about:blank"), []
        view.page.on("request", lambda request: "_map/frames" in request.url and asked.append(request.post_data_json))
        view.page.goto(address)
        view.wait_for("shown.df.network === 4")
        assert [request["df"] for request in asked] == [{"network": 4}]

        view.page.click("#sliders .df-slider[data-term=network] button")
        view.wait_for("!shown.df.network").page.wait_for_function("!location.search.includes('network:4')")
        view.page.reload()
        assert view.wait_for().shown["df"] == {}


@pytest.mark.thorough
def test_the_raw_poole_harbour_downloads_become_an_animated_map(small_view):
    folder = SHARED / "data" / "agency" / "ea_new"
    if not folder.is_dir():
        pytest.skip("the third-party data in ../shared is absent")
    page, status, before = open_page(small_view)
    drop(page, *on_disk(*sorted(folder.iterdir())))
    expect(status).to_contain_text("499 samples at 28 stations", **SLOW)
    press(page, "Show the map")
    small_view.wait_for(f"shown.dataset !== '{before}'").go_to_month(0)
    first = small_view.pixels()
    page.click("#play")
    page.wait_for_function("() => document.getElementById('time').value > 3")
    page.click("#play")
    assert (small_view.pixels() != first).any()
