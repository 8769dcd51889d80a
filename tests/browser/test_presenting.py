"""Presenting, other determinands, and what a user without a mouse or with a slow fit needs."""

import re
import threading
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboard.pages.map import routes
from modelling import ModelSettings, fit_additive
from modelling.core.units import Determinand
from tests.builders import small_simulation, with_values
from tests.driver import live_server, serious_faults
from tests.runtimes import started_runtime


@pytest.mark.thorough
def test_a_talk_is_driven_from_the_keyboard(small_view, small_fit):
    page, fit = small_view.page, small_fit
    name = str(fit.catchment.stations.names[3])
    page.locator("#find").press_sequentially(f"{name.lower()}\n")
    expect(page.locator("#place h2")).to_have_text(name)
    assert not serious_faults(page)
    page.keyboard.press("Escape")
    expect(page.locator("#place")).to_be_hidden()

    small_view.go_to_month(30)
    page.keyboard.press("f")
    for hidden in ("header", "#controls"):
        expect(page.locator(hidden)).to_be_hidden()
    expect(page.locator("#finding")).to_be_visible()
    expect(page.locator("#present-name")).to_contain_text("simulated")
    page.keyboard.press("s")
    small_view.wait_for("shown.playback === 'season'")
    expect(page.locator("#date")).to_have_text("July")
    np.testing.assert_allclose(small_view.means(6), fit.predict().mean[:, 6::12].mean(axis=1), atol=0.011)
    for key in ("End", "ArrowLeft", "ArrowUp", "ArrowUp", "Space"):
        page.keyboard.press(key)
    page.wait_for_function("() => stage.scene.time < 9")  # round from December to January
    page.keyboard.press("Home")
    page.keyboard.press("t")
    small_view.wait_for("shown.playback === 'trend'")
    expect(page.locator("#date")).to_have_text("Year to Jan 1989")
    np.testing.assert_allclose(small_view.means(0), fit.predict().mean[:, :12].mean(axis=1), atol=0.011)
    page.keyboard.press("Escape")
    expect(page.locator("#finding")).to_contain_text("in the year to January 1989")
    expect(page.locator("#present")).to_be_focused()


@pytest.fixture
def phosphorus():
    catchment = small_simulation().catchment
    values = 0.08 * (catchment.samples.values / np.median(catchment.samples.values)) ** 2
    return started_runtime(
        replace(with_values(catchment, values), determinand=Determinand("Phosphorus <b>", "mg/l P")),
        ModelSettings(scale="log"),
    )


@pytest.mark.thorough
def test_another_determinand_has_nothing_of_nitrate_and_a_slow_refit_can_be_cancelled(visit, phosphorus, monkeypatch):
    with live_server(phosphorus) as address:
        view = visit(f"{address}/?show=chance&unit=N&date=1990-01&v=1").wait_for()
        page, km = view.page, phosphorus.start.network.length_km
        assert not re.search("itrate|NO₃|mg/l N|Outline|[Oo]ver |Chance", page.inner_text("#page-map"))
        expect(page.locator("#legend")).to_contain_text("Estimated mean phosphorus <b> (mg/l P)")
        mean = fit_additive(phosphorus.start, phosphorus.settings).predict().mean[:, 36]
        low, high = map(float, re.search(r"from ([\d.]+) to ([\d.]+) mg/l P", page.inner_text("#finding")).groups())
        assert km[mean < 0.99 * low].sum() < 0.05 * km.sum() <= km[mean < 1.01 * low].sum()
        assert km[mean > 1.01 * high].sum() <= 0.05 * km.sum() < km[mean > 0.99 * high].sum()

        release, frames, before = threading.Event(), routes.packed_frames, view.shown
        monkeypatch.setattr(routes, "packed_frames", lambda *wanted: (release.wait(60), frames(*wanted))[1])
        automatic = view.thumb("network").get_attribute("aria-valuenow")
        view.slide("network", 0.1)
        page.click("#cancel-fit")
        expect(view.thumb("network")).to_have_attribute("aria-valuenow", automatic)
        expect(page.locator("#busy")).to_be_hidden()
        expect(page.locator("[data-term=network] .df")).to_contain_text("df")
        release.set()
        assert view.shown == before
        view.slide("network", 0.3)
        view.wait_for("shown.df.network")
