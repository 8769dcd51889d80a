"""The Model and Kriging pages."""

import pytest
from playwright.sync_api import expect

from modelling.methods import METHODS


@pytest.mark.thorough
def test_the_model_page_fills_every_section(small_view, small_fit):
    page = small_view.page
    before = small_view.pixels()
    page.click("#link-model")
    expect(page.locator("#model-scores tbody tr")).to_have_count(len(METHODS), timeout=120_000)
    expect(page.locator("#model-tests tbody tr")).to_have_count(7, timeout=120_000)
    for section, charts in (("shapes", 3), ("station-fit", 1), ("profiles", 7), ("residuals", 3)):
        expect(page.locator(f"#model-{section} .js-plotly-plot")).to_have_count(charts, timeout=60_000)
    expect(page.locator("#model-station-fit")).to_contain_text("Without interactions")
    season = page.locator("#model-df tr", has_text="The usual yearly cycle").locator("td").last
    assert abs(float(season.inner_text()) - small_fit.df["season"]) < 0.2
    page.click("#link-map")
    expect(page.locator("#map")).to_be_visible()
    assert (small_view.settle().pixels() == before).all()


@pytest.mark.thorough
def test_the_kriging_page_fills_every_section(small_view):
    page = small_view.page
    page.click("#link-kriging")
    expect(page.locator("#kriging-scores tbody tr")).to_have_count(5, timeout=120_000)
    for section, charts in (("curves", 3), ("shares", 1), ("studies", 3)):
        expect(page.locator(f"#kriging-{section} .js-plotly-plot")).to_have_count(charts, timeout=60_000)
