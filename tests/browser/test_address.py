"""A link or a reload restores the view."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from dashboard.service import Service
from tests.builders import small_simulation
from tests.driver import serving

VIEW = "() => ({ ...Reachwise.currentView(), date: document.getElementById('date').textContent })"


@pytest.fixture(scope="module")
def two_rivers():
    """A server's address, and the id of an upload that it holds."""
    service = Service()
    service.start_with(small_simulation().catchment)
    with serving(service) as address:
        yield address, service.admit(replace(small_simulation().catchment, name="Private river"))


def test_a_link_restores_the_view(visit, small_view):
    page = small_view.page
    small_view.slide("network", 0.2)
    small_view.wait_for("shown.df.network").choose("show", "Uncertainty")
    page.get_by_text("Nodes", exact=True).click()
    page.locator("#unit").get_by_text("mg/l N", exact=True).click()
    page.get_by_label("Outline over 9.04").uncheck()
    small_view.go_to_month(40)
    page.mouse.click(*small_view.point_on_page("stations", 3))
    expect(page.locator("#place h2")).to_be_visible()
    page.get_by_role("button", name="Zoom in").click()
    link = small_view.link("at=")

    other = visit(link).wait_for()
    expect(other.page.locator("#place h2")).to_have_text(page.inner_text("#place h2"))
    assert other.shown == small_view.shown
    ours, theirs = page.evaluate(VIEW), other.settle().page.evaluate(VIEW)
    assert theirs.pop("bounds") == pytest.approx(ours.pop("bounds"), abs=500)
    assert theirs == ours
    assert sum("_map/frames" in request for request in other.requests) == 1
    expect(other.page.locator("#notice")).to_be_empty()


def test_a_damaged_link_opens_the_default_view_and_says_so(visit, small_address):
    view = visit(f"{small_address}/?view=nodes&method=guesswork&v=1").wait_for()
    expect(view.page.locator("#notice")).to_contain_text("damaged")
    assert view.page.evaluate(VIEW)["view"] == "lines"
    faults = view.page.evaluate(
        "(links) => links.map((link) => Reachwise.address.faultOf(new URLSearchParams(link)) ?? '')",
        ["view=nodes", "df=network:x&v=1", "at=99,0,5&v=1", "bandwidth=-4&v=1", "vew=nodes&v=1", "v=2", "utm_source=a"],
    )
    assert ["damaged" in fault for fault in faults] == [True] * 5 + [False] * 2
    assert "newer" in faults[-2]
    assert not faults[-1]


def test_a_project_and_its_data_outlast_a_reload_but_do_not_travel_with_the_link(visit, two_rivers):
    address, upload = two_rivers
    view = visit(address).wait_for()
    saved = {"method": "additive", "scale": "0.3", "criterion": "reml", "df": {"network": 4.5}, "kriging": {}}
    view.set_data(dataset=upload, restore=saved | {"without": ["trend_season", "network_trend"]})
    shown = view.wait_for(f"shown.dataset === '{upload}'").shown
    assert (shown["scale"], shown["df"]) == ("0.3", {"network": 4.5})
    assert set(shown["without"]) == {"trend_season", "network_trend"}
    link = view.link("df=network:4.5")
    assert upload not in link
    view.page.reload()
    assert view.wait_for().shown == shown

    stranger = visit(link).wait_for()
    expect(stranger.page.locator("#notice")).to_contain_text("made for other data")
    expect(stranger.page.locator("h1")).not_to_contain_text("Private")
    assert (stranger.shown["scale"], stranger.shown["df"]) == ("0.3", {})


def test_without_data_the_data_page_opens_even_under_a_prefix(visit, monkeypatch):
    monkeypatch.setenv("DASH_URL_BASE_PATHNAME", "/rivers/")
    service = Service()
    service.start_problem = "The samples cannot be read."
    with serving(service) as address:
        view = visit(f"{address}/rivers/")
        expect(view.page.locator("#link-data")).to_have_class("current")
        view.set_data(dataset=service.admit(small_simulation().catchment))
        view.page.click("#link-map")
        assert view.wait_for().link("date=").startswith(f"{address}/rivers/?")
        view.page.wait_for_load_state("networkidle")
