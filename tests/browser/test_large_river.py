"""A river that is sent a part at a time must say and draw what it would if it were sent whole."""

import threading

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboard.results import detail
from dashboard.results import large_river as large_river_results
from dashboard.results.frame_blocks import FrameBlocks
from modelling import ModelSettings, fit_additive
from tests.builders import small_simulation, with_values
from tests.driver import live_server
from tests.runtimes import started_runtime

HELD = "() => stage.scene.frames.holds(stage.scene.time)"
DRAWN = "() => [...stage.scene.river.drawn]"


@pytest.mark.thorough
def test_only_what_is_in_view_is_sent_and_the_finding_counts_everything(visit, monkeypatch):
    monkeypatch.setattr(large_river_results, "MOST_REACHES_SENT_WHOLE", 20)
    monkeypatch.setattr(detail, "MOST_DRAWN", 12)
    clean = small_simulation().catchment
    catchment = with_values(clean, 3 * clean.samples.values)
    runtime = started_runtime(catchment, ModelSettings(scale="log"))
    mean, network = fit_additive(catchment, runtime.settings).predict().mean, catchment.network
    with live_server(runtime) as address:
        view = visit(address).wait_for()
        page = view.page

        def check_the_reaches_drawn():
            page.wait_for_function(HELD)
            drawn, step = page.evaluate(DRAWN), page.evaluate("() => stage.currentView().step")
            np.testing.assert_allclose(view.means(step)[drawn], mean[drawn, step], atol=0.011)
            return drawn

        assert network.flow[check_the_reaches_drawn()].min() == np.sort(network.flow)[-12]
        expect(page.locator("#thinned")).to_be_visible()
        over = network.length_km @ (mean > 50)
        for step in np.argsort(over)[[-20, -1]]:
            view.go_to_month(step)
            said = f"The mapped mean is over 50 on {over[step]:.0f} km"
            expect(page.locator("#finding")).to_contain_text(said)

        smallest = int(np.argmin(network.flow))
        page.locator("#find").press_sequentially(f"reach {network.ids[smallest]}\n")
        expect(page.locator("#place-now")).to_contain_text("Estimated mean")
        page.evaluate("() => stage.layer.map.zoomIn(4)")
        expect(page.locator("#thinned")).to_be_hidden(timeout=30_000)
        view.go_to_month(22)
        page.click("#play")
        page.wait_for_function("() => stage.scene.time > 25")
        page.click("#play")
        assert smallest in check_the_reaches_drawn()

        stopped = threading.Event()

        def endless(fit, mode, progress, limits):
            try:
                while not stopped.wait(0.05):
                    progress(0.4)
            finally:
                stopped.set()

        monkeypatch.setattr(FrameBlocks, "of", endless)
        view.slide("network", 0.3)
        expect(page.locator("#busy")).to_contain_text("40%")
        page.click("#cancel-fit")
        assert stopped.wait(30)
        expect(page.locator("#busy")).to_be_hidden()
        assert view.shown["df"] == {}
