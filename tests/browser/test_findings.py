"""Measurements lead on the Map page, not knowing is said, and the map carries its skill."""

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboard.results import skill
from modelling import ModelSettings, fit_additive
from modelling.analysis import validation
from tests.browser.test_map import OVER, count
from tests.builders import small_simulation, with_values
from tests.driver import live_server
from tests.runtimes import started_runtime

SETTINGS = ModelSettings(scale="log")


@pytest.fixture(scope="module")
def spiked():
    """A river that varies only by month, well under the limits but for two samples. Also their steps and stations."""
    catchment = small_simulation().catchment
    samples = catchment.samples
    rng, month = np.random.default_rng(0), np.searchsorted(catchment.months, samples.dates.astype("datetime64[M]"))
    values = rng.uniform(8, 25, len(catchment.months))[month] + rng.uniform(0, 1, len(samples))
    spikes = np.argsort(samples.dates)[[200, 400]]
    values[spikes] = 51, 52
    catchment = with_values(catchment, values)
    return catchment, month[spikes].tolist(), samples.station[spikes]


@pytest.mark.thorough
def test_exceedances_are_ringed_and_keys_and_buttons_jump_between_them(visit, spiked):
    catchment, (first, second), stations = spiked
    with live_server(started_runtime(catchment, SETTINGS)) as address:
        view = visit(address).wait_for()
        page, time = view.page, view.page.locator("#time")
        expect(time).to_have_value(str(second))
        expect(page.locator("#finding")).to_contain_text(f"the highest 52 at {catchment.stations.names[stations[1]]}")
        expect(page.locator("#legend")).to_contain_text("Sample over 50")
        (x, y), pixels = map(int, view.point("stations", stations[1])), view.pixels()
        assert 20 < count(pixels[y - 15 : y + 16, x - 15 : x + 16], OVER) == count(pixels, OVER)
        page.keyboard.press("Shift+E")
        expect(time).to_have_value(str(first))
        page.get_by_label("Next: sample over the limit").click()
        expect(time).to_have_value(str(second))
        view.go_to_month(first - 1)
        assert count(view.pixels(), OVER) == 0
        page.keyboard.press("]")
        expect(time).to_have_value(str(first))

        page.locator("#skill").get_by_role("button", name="Check").click()
        expect(page.locator("#skill.doubtful")).to_contain_text("not clearly better")


@pytest.mark.thorough
def test_the_skill_comes_unasked_and_a_slider_does_not_ask_again(visit, monkeypatch):
    monkeypatch.setattr(skill, "MOST_STATIONS_UNASKED", 250)
    catchment = small_simulation().catchment
    found = validation.skill(fit_additive(catchment, SETTINGS).predict_unseen(), catchment)
    with live_server(started_runtime(catchment, SETTINGS)) as address:
        view = visit(address).wait_for()
        words = f"{found.rmse:.1f} mg/l NO₃, against {found.plain_rmse:.1f}"
        expect(view.page.locator("#skill")).to_contain_text(words)
        asked = len(view.requests)
        view.slide("network", 0.2)
        view.wait_for("shown.df.network")
        expect(view.page.locator("#skill")).to_contain_text(words)
        assert not any(request.endswith("/skill") for request in view.requests[asked:])


@pytest.mark.thorough
def test_a_rule_that_the_map_cannot_judge_is_not_an_all_clear(visit, address):
    page = visit(f"{address}/?method=kriging&period=winter&show=fails&v=1").wait_for("shown.rule").page
    expect(page.locator("#finding")).to_contain_text("only winters")
    measured = page.locator("#finding strong").text_content()
    assert "km" not in page.locator("#finding").text_content().removeprefix(measured)
    expect(page.locator("#legend")).to_contain_text("No estimate")
