"""The Compare page, on a small simulated river whose stations have awkward names."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from modelling import ModelSettings, fit_additive
from modelling.analysis.what_if.comparison import compare_maps
from modelling.analysis.what_if.mixing import cut_tributary
from modelling.analysis.what_if.period_map import period_map
from modelling.analysis.what_if.station_ranking import rank_stations
from tests.compare_driver import ComparePage, polluted_simulation
from tests.driver import live_server, serious_faults
from tests.runtimes import started_runtime

SETTINGS = ModelSettings(scale="log", without=("network_season", "trend_season"))
NAME = "<script>=1+1 "


@pytest.fixture(scope="module")
def fit():
    catchment = polluted_simulation()
    stations = replace(catchment.stations, names=np.char.add(NAME, catchment.stations.ids))
    return fit_additive(replace(catchment, stations=stations), SETTINGS)


@pytest.fixture(scope="module")
def served(fit):
    runtime = started_runtime(fit.catchment, SETTINGS)
    with live_server(runtime) as found:
        yield found


@pytest.mark.thorough
def test_two_maps_are_linked_and_list_the_changed_verdicts(visit, served, fit):
    view = visit(served).wait_for()
    assert not [request for request in view.requests if "_compare" in request]
    view.page.click("#link-compare")
    compare, page = ComparePage(view).wait_for("shown.sides[0].date === '1987-01'"), view.page
    asked = len(view.requests)
    yearly = period_map(fit)
    step = int((yearly.verdict != yearly.verdict[:, :1]).sum(axis=0).argmax())
    page.fill("#compare-time", str(step))
    expected = compare_maps(yearly.held_at("1987"), yearly).verdict_changes(step)
    assert len(expected)
    expect(page.locator(".compare-pane h2")).to_have_text(["A: 1987", f"B: {1987 + step}", "Difference"])
    expect(page.locator("#compare-list td:first-child")).to_have_text(expected.reach_id.tolist())
    assert len(view.requests) == asked
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as CSV").click()
    np.testing.assert_allclose(pd.read_csv(download.value.path()).difference, expected.difference, rtol=1e-5)

    whole = compare.point(0, "midpoints", 3)
    page.get_by_role("button", name="Zoom in").click()
    page.locator("#compare-list td button").first.click()
    places = [compare.point(pane, "midpoints", 3) for pane in range(3)]
    np.testing.assert_allclose(places, [places[0]] * 3, atol=1.5)
    assert np.abs(np.subtract(places[0], whole)).max() > 5
    assert not serious_faults(page)

    page.get_by_role("button", name="Network against Euclidean").click()
    compare.wait_for("shown.sides[1].method === 'euclidean' && shown.period === 'month'")
    expect(page.locator("#compare-headline")).to_contain_text("a difference is not a change")
    view.link("compare-b-method=euclidean")


@pytest.mark.thorough
def test_a_link_opens_the_what_if_tabs(visit, served, fit):
    """One visit, since loading the page costs more than any tab does."""
    view = visit(f"{served}/compare?compare-tab=cut&compare-percent=20&compare-time=1998.50&v=1")
    compare = ComparePage(view).wait_for("shown.cut.percent === 20")
    expect(view.page.locator("#compare-date")).to_have_text("1998")
    cut_a_tributary_and_follow_the_profile(compare, fit)
    leave_out_and_rank_stations_and_vary_the_df(compare, fit)


def leave_out_and_rank_stations_and_vary_the_df(compare, fit):
    view, page = compare.view, compare.page
    page.get_by_role("tab", name="Change the data").click()
    compare.wait_for("shown.change")
    expect(page.locator("#compare-finding")).to_contain_text("the two maps are the same")
    compare.click("stations", 12)
    compare.wait_for("shown.change.stations[0] === 'S13'")
    gone = (fit.catchment.samples.station == 12).sum()
    expect(page.locator(".compare-pane p").nth(1)).to_have_text(f"{gone} samples left out: {NAME}S13")
    view.choose("compare-stations", f"{NAME}S02 (S02)")
    page.keyboard.press("Escape")
    compare.wait_for("shown.change.stations.length === 2")
    page.get_by_role("button", name="Undo all changes").click()
    compare.wait_for("!shown.change.stations.length")

    page.get_by_role("tab", name="Rank stations").click()
    ranked = rank_stations(fit)
    compare.wait_for(f"shown.change.stations[0] === '{ranked.station_id[0]}'")
    page.locator("#compare-ranking").get_by_text(ranked.name[1]).click()
    compare.wait_for(f"shown.change.stations[0] === '{ranked.station_id[1]}'")

    page.get_by_role("tab", name="Robustness").click()
    compare.wait_for("shown.extent")
    page.fill("#compare-time", "11")
    view.choose("compare-limit", "40 mg/l NO₃ (9.04 as N)")
    expect(page.locator("#compare-list h2")).to_contain_text("Reaches over 40 mg/l NO₃ at some df (")
    expect(page.locator("#compare-robustness")).to_contain_text("Plausible df are")


def cut_a_tributary_and_follow_the_profile(compare, fit):
    view, page, network = compare.view, compare.page, fit.catchment.network
    longest = int(np.argmax(network.length_km))
    compare.click("midpoints", longest)
    compare.wait_for(f"shown.cut.reach === '{network.ids[longest]}'")
    page.get_by_role("slider", name="Cut, per cent").press("ArrowRight")
    compare.wait_for("shown.cut.percent === 25")
    cut = cut_tributary(period_map(fit), network.ids[longest], 25)
    said = page.inner_text("#compare-finding")
    assert "by simple mixing" in said
    assert float(said.split(" by ")[-1].split()[0]) == pytest.approx(-cut.difference[0, 11], abs=0.06)

    page.get_by_role("tab", name="Long profile").click()
    compare.wait_for("!shown.cut")
    line = page.locator("#compare-profile path.mean.near")
    before, asked = line.get_attribute("d"), len(view.requests)
    page.locator("#compare-time").press("ArrowLeft")
    expect(line).not_to_have_attribute("d", before)
    page.locator("#compare-profile svg").press("ArrowDown")
    source = network.positions([compare.shown["reach"]])[0]
    expect(page.locator("#compare-profile > p")).to_contain_text(f"Reach {network.ids[source]}, km 0.0")
    shown = float(page.inner_text("#compare-profile > p").split(": ")[1].split()[0])
    assert shown == pytest.approx(cut.first.mean[source, 10], abs=0.06)
    assert len(view.requests) == asked
