"""A link or a reload restores the view. One story under a path prefix, since each opening of a page is slow."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from dashboard.runtime.datasets import add_dataset
from dashboard.runtime.server.access import Access
from modelling import ModelSettings
from tests.builders import small_simulation
from tests.driver import live_server
from tests.runtimes import started_runtime

VIEW = "() => ({ ...stage.currentView(), date: document.getElementById('date').textContent })"
FAULTS = "(links) => links.map((link) => address.faultOf(new URLSearchParams(link)) ?? '')"
DAMAGED = ["view=nodes", "df=network:x&v=1", "at=99,0,5&v=1", "bandwidth=-4&v=1", "vew=nodes&v=1", "date=1998-13&v=1"]
PROJECT = {"method": "additive", "scale": "0.3", "criterion": "reml", "df": {"network": 4.5}, "kriging": {}}


def check_damaged_links(view):
    expect(view.page.locator("#notice")).to_contain_text("damaged")
    assert view.page.evaluate(VIEW)["view"] == "lines"
    view.import_module("shell/address.js", "address")
    *damaged, newer, tracked = view.page.evaluate(FAULTS, [*DAMAGED, "v=3", "utm_source=letter"])
    assert all("damaged" in fault for fault in damaged)
    assert "newer" in newer
    assert not tracked


def change_the_view(view):
    page = view.page
    view.choose("show", "Uncertainty")
    page.locator("#view").get_by_text("Nodes").click()
    page.locator("#unit").get_by_text("mg/l N", exact=True).click()
    page.get_by_label("Outline over 9.04").uncheck()
    view.go_to_month(40)
    page.mouse.click(*view.point_on_page("stations", 3))
    expect(page.locator("#place h2")).to_have_text("Station 04")
    page.get_by_role("button", name="Zoom in").click()


@pytest.mark.thorough
def test_a_reload_restores_the_view_and_the_data_but_a_link_gives_away_only_the_view(visit):
    runtime = started_runtime(small_simulation().catchment, ModelSettings(scale="log"))
    with runtime.context():
        upload = add_dataset(replace(runtime.start, name="Private river"))
    with live_server(runtime, Access(prefix="/rivers")) as address:
        view = visit(f"{address}/rivers/?view=nodes&method=guesswork&v=1").wait_for()
        check_damaged_links(view)

        view.set_data(dataset=upload, restore=PROJECT | {"without": ["network_trend"]})
        shown = view.wait_for(f"shown.dataset === '{upload}'").shown
        assert (shown["scale"], shown["df"], shown["without"]) == ("0.3", {"network": 4.5}, ["network_trend"])
        change_the_view(view)
        link, before = view.link("at="), view.page.evaluate(VIEW)
        assert link.startswith(f"{address}/rivers/?")
        assert upload not in link

        view.requests.clear()
        view.page.reload()
        expect(view.page.locator("#place h2")).to_have_text("Station 04")
        assert view.wait_for().shown == shown
        after = view.page.evaluate(VIEW)
        assert after.pop("bounds") == pytest.approx(before.pop("bounds"), abs=500)
        assert after == before
        assert sum("_map/frames" in request for request in view.requests) == 1
        expect(view.page.locator("#notice")).to_be_empty()

        stranger = visit(link).wait_for()
        expect(stranger.page.locator("#notice")).to_contain_text("made for other data")
        expect(stranger.page.locator("h1")).to_contain_text("Simulated river")
        assert (stranger.shown["scale"], stranger.shown["df"]) == ("0.3", {})
        assert stranger.page.evaluate(VIEW)["view"] == "nodes"
