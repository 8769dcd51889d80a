"""The Rain and flow page."""

import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.driver import serious_faults
from tests.lag_scenarios import series_file

PATIENCE = {"timeout": 60_000}
PEAK = "Math.max(...(document.querySelector('.lag-curve .js-plotly-plot')?.data?.[2]?.y ?? [0]))"


@pytest.mark.thorough
def test_the_example_then_an_upload(small_view, tmp_path):
    page = small_view.page
    assert not page.locator(".lag-results").count()
    page.click("#link-rain-and-flow")
    expect(page.locator("#lags-check tbody tr")).to_have_count(2, **PATIENCE)
    expect(page.locator(".lag-name")).to_contain_text("simulated")
    page.wait_for_function(f"{PEAK} > 0")
    middle = page.evaluate(PEAK)
    page.locator(".lag-surface .nsewdrag").click(position={"x": 30, "y": 3}, force=True)
    expect(page.locator(".lag-place")).to_contain_text("Wetter than 95%")
    page.locator(".lag-place [role=slider]").press("ArrowLeft")
    expect(page.locator(".lag-place")).to_contain_text("Wetter than 90%")
    page.wait_for_function(f"{PEAK} > {1.1 * middle}")

    page.locator(".lag-detail [role=slider]").first.press("Home")
    page.wait_for_function(f"{PEAK} < {0.8 * middle}")
    page.locator(".lag-detail button.set").click()
    page.wait_for_function(f"{PEAK} > {1.1 * middle}")
    assert not serious_faults(page)

    (tmp_path / "empty.csv").write_text("")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open rain and flow").press("Enter")
    chooser.value.set_files(tmp_path / "empty.csv")
    expect(page.locator("#lags-file-problem")).to_contain_text("empty.csv", **PATIENCE)
    page.set_input_files("#lags-file input", series_file(tmp_path / "gauge.csv", "<b>snow</b>", slice(900, 903)))
    expect(page.locator(".lag-top .warning")).to_contain_text("It was not taken as zero", **PATIENCE)
    small_view.choose("lags-varies-with", "Changes with <b>snow</b>")
    expect(page.locator(".lag-surface .ytitle")).to_have_text("<b>snow</b>", **PATIENCE)
    with page.expect_download() as download:
        page.get_by_role("button", name="Save results").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert len(pd.read_csv(archive.open("fitted.csv"))) == 2000
    assert "lags-" not in small_view.link()  # another reader would not have this series


@pytest.mark.thorough
def test_a_link_opens_the_page_with_its_settings(visit, small_address):
    view = visit(f"{small_address}/rain-and-flow?lags-varies-with=none&lags-lags=40&v=1")
    expect(view.page.locator(".lag-results")).to_contain_text("looks back 40 steps", **PATIENCE)
    expect(view.page.locator("#lags-varies-with")).to_have_value("Fixed curve")
    expect(view.page.locator("h1")).to_have_text("Rain and flow")
    view.page.click("#link-map")
    expect(view.page.locator("h1")).to_contain_text("Simulated river")
