"""The Zones tab of the Assessment page."""

import io
import json
import zipfile
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from tests.builders import small_simulation, with_values
from tests.data_page import open_page, saved, saved_project
from tests.driver import live_server, serious_faults
from tests.runtimes import started_runtime
from tests.zoning import walked_up

HOSTILE = "<img src=x onerror=alert(1)>"


def polluted_river():
    """One station fails. It has a hostile name, and more than one reach drains to it."""
    catchment = small_simulation().catchment
    stations, samples, network = catchment.stations, catchment.samples, catchment.network
    recent = np.bincount(samples.station[samples.dates >= np.datetime64("2008")], minlength=len(stations))
    station = np.argmax(
        recent * np.isin(stations.reach, network.downstream) * (network.downstream[stations.reach] >= 0)
    )
    names = np.where(np.arange(len(stations)) == station, HOSTILE, stations.names)
    values = np.where(samples.station == station, 60 + samples.values, np.minimum(samples.values, 30))
    inside = walked_up(dict(enumerate(network.downstream)), {station: stations.reach[station]})
    return replace(with_values(catchment, values), stations=replace(stations, names=names)), list(inside)


def open_zones(page):
    page.click("#link-assessment")
    page.get_by_role("tab", name="Zones and water bodies").click()
    expect(page.locator("#zones-content .lead")).to_contain_text("1 candidate zone", timeout=60_000)
    return page.locator("#zones-content")


@pytest.mark.thorough
def test_polygons_are_brought_asked_about_shown_saved_and_kept(visit, tmp_path):
    catchment, inside = polluted_river()
    network = catchment.network
    strips = shapely.buffer(network.lines, 100, cap_style="flat")
    frame = gpd.GeoDataFrame({"name": [HOSTILE + one for one in network.ids]}, geometry=strips, crs=network.crs)
    frame.to_crs(4326).to_file(tmp_path / "bodies.geojson")
    frame.set_geometry(frame.translate(500_000)).to_crs(4326).to_file(tmp_path / "elsewhere.geojson")
    frame.iloc[inside[:1]].to_crs(3857).to_file(tmp_path / "today.shp")

    with live_server(started_runtime(catchment)) as address:
        view = visit(address).wait_for()
        page, content = view.page, open_zones(view.page)
        expect(page.locator("#zones-list")).to_contain_text(f"Z1{HOSTILE}1{network.length_km[inside].sum():.1f}")
        expect(page.locator("#zones-map .legend")).to_contain_text("Candidate zone")

        page.set_input_files("#zones-bodies-file input", tmp_path / "bodies.geojson")
        expect(content).to_contain_text("Of 40 water bodies, 1 fails")
        expect(page.locator("#bodies-list")).to_contain_text(HOSTILE)
        page.set_input_files("#zones-bodies-file input", tmp_path / "elsewhere.geojson")
        expect(page.locator("#zones-problem")).to_contain_text("none of its polygons touches the river")
        expect(page.locator("#zones-bodies-controls")).to_contain_text("bodies.geojson: 40 polygons")

        page.set_input_files(
            "#zones-current_zones-file input", [tmp_path / f"today.{end}" for end in ("dbf", "shx", "shp")]
        )
        expect(content).to_contain_text("today.shp is not used")
        page.locator("#zones-current_zones-controls").get_by_label("EPSG code").fill("3857")
        page.keyboard.press("Enter")
        expect(content).to_contain_text("The candidates would add")
        expect(page.locator("#today-map .legend")).to_contain_text("Would be added")
        assert not page.locator("#page-assessment img").count()
        assert not serious_faults(page, ".zone-polygons, #zones-list")

        sheet = saved(page, "Save the evidence sheet of Z1")
        with zipfile.ZipFile(io.BytesIO(saved(page, "Save zones and sheets"))) as archive:
            assert archive.read("evidence-Z1.html") == sheet
            assert {"bodies.csv", "current_zones.csv", "zones.gpkg"} <= set(archive.namelist())
            assert json.loads(archive.read("summary.json"))["length_km"] == pytest.approx(
                network.length_km[inside].sum()
            )

        page.get_by_role("button", name="Remove water bodies").click()
        expect(content).not_to_contain_text("water bodies,")
        open_page(view)
        assert [role for role, _ in saved_project(page).polygons] == ["current_zones"] * 3
