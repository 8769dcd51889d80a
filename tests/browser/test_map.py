"""The Map page in Chromium: what is drawn is checked against the library's numbers."""

import io
import json
import re
import threading
import zipfile

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.stats import spearmanr

from dashboard.pages.map import routes
from modelling import KrigingSettings, fit_kriging
from modelling.core.support import far_from_data
from modelling.methods.registry import METHODS

JANUARY_1998, JULY_2010 = 132, 282
OVER, AT_RISK = (240, 69, 43, 255), (255, 201, 60, 255)


def count(pixels, colour):
    return int((pixels == colour).all(axis=2).sum())


def darkness_at_midpoints(view, reaches):
    pixels = view.pixels()
    points = np.array(view.page.evaluate("() => [...stage.layer.view.midpoints]")).reshape(-1, 2)[reaches].astype(int)
    return -pixels[points[:, 1], points[:, 0], :3] @ [0.2126, 0.7152, 0.0722]


def only_the_river(view):
    for label in ("Outline over 40", "Outline over 50", "Stations"):
        view.page.locator("#controls").get_by_label(label).uncheck()


@pytest.mark.parametrize("viewport", [{"width": 1366, "height": 768}, {"width": 820, "height": 1180}])
@pytest.mark.thorough
def test_the_page_fits_and_says_that_it_is_simulated(visit, viewport):
    page = visit(viewport=viewport).wait_for().page
    for selector in ("html", "#page-map", "#controls"):
        assert page.eval_on_selector(
            selector, "e => e.scrollHeight <= e.clientHeight && e.scrollWidth <= e.clientWidth"
        )
    expect(page.locator("h1")).to_contain_text("simulated")
    expect(page.locator(".leaflet-control-scale")).to_contain_text("km")
    expect(page.locator("#legend")).to_contain_text("mg/l NO₃")


def test_colours_and_the_finding_follow_the_fit(view, example_fit):
    only_the_river(view)
    view.go_to_month(JANUARY_1998)
    mean, km = example_fit.predict().mean[:, JANUARY_1998], example_fit.catchment.network.length_km
    solid = np.flatnonzero(~far_from_data(example_fit.catchment)[:, JANUARY_1998] & (km > 2))
    assert spearmanr(darkness_at_midpoints(view, solid), mean[solid]).statistic > 0.97
    expect(view.page.locator("#finding")).to_contain_text(f"The mapped mean is over 50 on {km[mean > 50].sum():.0f} km")


@pytest.mark.thorough
def test_casings_come_and_go_with_the_limits(view):
    view.page.locator("#controls").get_by_label("Stations").uncheck()  # their rings have the same colours
    view.go_to_month(JANUARY_1998)
    assert count(view.pixels(), OVER) > 500
    view.page.get_by_label("Outline over 50").uncheck()
    assert count(view.pixels(), OVER) == 0
    assert count(view.pixels(), AT_RISK) > 300
    view.go_to_month(JULY_2010)
    assert count(view.pixels(), AT_RISK) == 0
    expect(view.page.locator("#finding")).not_to_contain_text("The mapped mean is over")


@pytest.mark.thorough
def test_node_radius_is_proportional_to_concentration(view, example_fit):
    only_the_river(view)
    view.page.get_by_text("Nodes", exact=True).click()
    mean, midpoints = example_fit.predict().mean, example_fit.catchment.network.midpoints
    room = np.sort(np.linalg.norm(midpoints[:, None] - midpoints, axis=2), axis=1)[:, 1]
    reach, radii = np.argmax(room * (mean[:, JANUARY_1998] > 50)), []
    for month in (JANUARY_1998, JANUARY_1998 + 6):
        view.go_to_month(month)
        x, y = map(int, view.point("midpoints", reach))
        around = view.pixels()[y - 14 : y + 15, x - 14 : x + 15]
        radii.append(np.sqrt((np.abs(around - around[14, 14]).sum(axis=2) < 200).sum() / np.pi))
    assert radii[1] / radii[0] == pytest.approx(mean[reach, JANUARY_1998 + 6] / mean[reach, JANUARY_1998], abs=0.05)


@pytest.mark.thorough
def test_playback_glides_and_never_calls_the_server(view):
    page = view.page
    view.go_to_month(0)
    page.wait_for_load_state("networkidle")
    before, asked = view.pixels(), len(view.requests)
    page.select_option("#speed", "2")
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("() => stage.scene.time > 6 && stage.scene.time % 1")
    page.get_by_role("button", name="Pause").click()
    assert (view.pixels() != before).any()
    view.go_to_month(0)
    for key, date in (
        ("ArrowRight", "February 1987"),
        ("Shift+ArrowRight", "February 1988"),
        ("ArrowLeft", "January 1988"),
    ):
        page.keyboard.press(key)
        expect(page.locator("#date")).to_have_text(date)
    assert len(view.requests) == asked


@pytest.mark.thorough
def test_a_slider_refits_and_one_click_restores_the_map(view, example_fit):
    only_the_river(view)
    view.go_to_month(JANUARY_1998)
    before = view.pixels()
    view.slide("network_trend", 0.01)
    wanted = view.wait_for("shown.df.network_trend").shown["df"]["network_trend"]
    assert (view.pixels() != before).any(axis=2).sum() > 1000
    expect(view.page.locator("[data-term=network_trend] .df")).to_have_text(f"{wanted:.1f} df")
    drawn = view.means(JANUARY_1998)
    np.testing.assert_allclose(
        drawn, example_fit.with_df({"network_trend": wanted}).predict().mean[:, JANUARY_1998], atol=0.011
    )
    view.page.get_by_label("Reset Network × trend").click()
    assert (view.wait_for("!shown.df.network_trend").pixels() == before).all()


@pytest.mark.thorough
def test_the_old_map_stays_and_the_latest_move_wins(view, monkeypatch):
    release, asked, frames = threading.Event(), [], routes.packed_frames
    monkeypatch.setattr(
        routes, "packed_frames", lambda *wanted: (asked.append(wanted), release.wait(30), frames(*wanted))[2]
    )
    before = view.pixels()
    for fraction in (0.1, 0.3, 0.5, 0.2):
        view.slide("network", fraction)
    expect(view.page.locator("#busy")).to_be_visible()
    assert (view.pixels() == before).all()
    release.set()
    view.wait_for(f"shown.df.network === {view.thumb('network').get_attribute('aria-valuenow')}")
    expect(view.page.locator("#busy")).to_be_hidden()
    assert len(asked) == 2


@pytest.mark.thorough
def test_a_lost_answer_is_reported_and_the_next_move_works(view):
    view.page.route("**/_map/frames", lambda route: route.abort())
    view.slide("season", 0.3)
    expect(view.page.locator("#fit-messages")).to_contain_text("did not answer", timeout=20_000)
    view.page.unroute_all()
    view.errors.clear()
    view.slide("season", 0.5)
    view.wait_for("shown.df.season")
    expect(view.page.locator("#fit-messages")).to_be_empty()


@pytest.mark.thorough
def test_hover_click_and_units(view, example_fit):
    page, catchment = view.page, example_fit.catchment
    view.go_to_month(JANUARY_1998)
    reach = int(np.argmax(catchment.network.length_km * ~np.isin(np.arange(298), catchment.stations.reach)))
    page.mouse.move(*view.point_on_page("midpoints", reach))
    shown = float(re.search(r"mean ([\d.]+) ±", page.inner_text("#hover"))[1])
    assert shown == pytest.approx(example_fit.predict().mean[reach, JANUARY_1998], abs=0.07)
    page.mouse.click(*view.point_on_page("midpoints", reach))
    expect(page.locator("#place h2")).to_have_text(f"Reach {catchment.network.ids[reach]}")

    page.locator("#unit").get_by_text("mg/l N", exact=True).click()
    expect(page.locator("#finding")).to_contain_text("over 11.3 mg/l N")
    expect(page.locator("#legend")).to_contain_text("Estimate over 9.04")
    page.mouse.click(*view.settle().point_on_page("stations", 40))
    expect(page.locator("#place h2")).to_have_text("Station 41")
    expect(page.locator("#place-chart .points path")).to_have_count(int((catchment.samples.station == 40).sum()))
    expect(page.locator("#place-chart")).to_contain_text("11.3 mg/l N")
    page.click("#close-place")
    expect(page.locator("#place")).to_be_hidden()


@pytest.mark.thorough
def test_uncertainty_can_be_shown_or_can_fade_the_map(view, example_fit):
    only_the_river(view)
    view.go_to_month(JANUARY_1998)
    opaque = view.pixels()[..., 3].sum()
    view.page.get_by_label("Fade where uncertain").check()
    assert view.pixels()[..., 3].sum() < 0.9 * opaque
    view.page.get_by_label("Fade where uncertain").uncheck()
    view.choose("show", "Uncertainty")
    expect(view.page.locator("#legend")).to_contain_text("Uncertainty of the mean")
    km = example_fit.catchment.network.length_km
    solid = np.flatnonzero(~far_from_data(example_fit.catchment)[:, JANUARY_1998] & (km > 2))
    assert (
        spearmanr(darkness_at_midpoints(view, solid), example_fit.predict().margin[solid, JANUARY_1998]).statistic
        > 0.95
    )


@pytest.mark.thorough
def test_every_method_draws_and_has_a_slider(view):
    for method in sorted(METHODS.keys() - {"additive", "fields", "kriging"}):  # which have tests of their own
        before, label = view.pixels(), METHODS[method].label
        view.choose("method", label)
        assert (view.wait_for(f"shown.method === '{method}'").pixels() != before).any()
        view.slide("space", 0.9)
        view.wait_for("shown.df.space")
        expect(view.page.locator("#fit-line")).to_contain_text(f"{label}, smoothing set by hand")


@pytest.mark.thorough
def test_kriging_steps_through_years_and_refits_with_its_mixture(view, example_fit):
    view.go_to_month(JANUARY_1998 + 3)
    view.choose("method", "Kriging")
    before = view.wait_for("shown.method === 'kriging'").pixels()
    expect(view.page.locator("#date")).to_have_text("1998")
    view.slide("mixture", 0.9)
    mixture = view.wait_for("shown.df.mixture").shown["df"]["mixture"]
    assert (view.pixels() != before).any()
    fit = fit_kriging(example_fit.catchment, KrigingSettings(scale="log")).with_mixture(mixture)
    drawn = view.means(11)
    np.testing.assert_allclose(drawn, fit.predict_periods().mean[:, 11], atol=0.011)
    view.choose("period", "Winter (Oct–Mar)")
    expect(view.page.locator("#date")).to_contain_text("Winter 199")
    view.page.mouse.click(*view.settle().point_on_page("stations", 40))
    expect(view.page.locator("#place-chart .legend")).to_contain_text("the winter's mean")


@pytest.mark.thorough
def test_an_interaction_can_be_switched_off_and_the_fit_exported(view):
    view.page.get_by_text("Advanced").click()
    view.page.get_by_role("checkbox", name="Trend × season").uncheck()
    view.wait_for("shown.without.includes('trend_season')")
    expect(view.thumb("trend_season")).to_have_count(0)
    view.page.click("#export")
    with view.page.expect_download() as download:
        view.page.get_by_role("button", name="Files of the fit as").click()
    with zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes())) as archive:
        summary = json.loads(archive.read("summary.json"))
    assert summary["simulated"]
    assert "trend_season" not in summary["df"]
