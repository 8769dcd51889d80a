import pytest
from playwright.sync_api import expect

from modelling.simulation.catchment import simulate_wet_and_dry
from tests.driver import live_server
from tests.runtimes import started_runtime


@pytest.mark.thorough
def test_the_button_tries_the_networks_columns(visit):
    river = simulate_wet_and_dry(reaches=60, stations=24, samples=480).catchment
    with live_server(started_runtime(river)) as address:
        page = visit(address).wait_for().page
        page.click("#link-model")
        expect(page.locator("#model-df tbody tr").first).to_be_visible(timeout=240_000)
        expect(page.locator("#model-columns")).to_be_empty()
        page.get_by_role("button", name="Try the columns").click()
        expect(page.locator("#model-columns tbody tr")).to_contain_text(["--term linear:farmed_share"], timeout=240_000)
        page.goto("about:blank")  # so that it polls no server that has stopped
