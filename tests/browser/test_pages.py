"""The Assessment, Trends, Model and Kriging pages, on a river whose names look like markup and formulas."""

import threading
import time

import pytest
from playwright.sync_api import expect

from modelling import AdditiveFit, ModelSettings, fit_additive
from modelling.methods.registry import METHODS
from tests.driver import LAPTOP, MapPage, live_server, serious_faults
from tests.exporting import AWKWARD, awkward_river
from tests.runtimes import started_runtime

SLOW = {"timeout": 120_000}
PROJECTOR, TABLET = {"width": 1920, "height": 1080}, {"width": 820, "height": 1180}
SETTINGS = ModelSettings(scale="log")
FITS_ACROSS = """() => { const page = document.querySelector('.page:not([hidden])');
    return page.scrollWidth <= page.clientWidth && document.body.scrollWidth <= innerWidth; }"""


@pytest.fixture(scope="module")
def opened(browser):
    runtime = started_runtime(awkward_river(), SETTINGS)
    with live_server(runtime) as address:
        view = MapPage(browser, address).wait_for()
        view.page.on("dialog", lambda dialog: (view.errors.append("A name ran as a script."), dialog.dismiss()))
        yield view
        view.page.close()


@pytest.fixture
def page(opened):
    """Afterwards, the page that is open must suit every screen and have raised no error."""
    yield opened.page
    assert not serious_faults(opened.page)
    for size in (PROJECTOR, TABLET, LAPTOP):
        opened.page.set_viewport_size(size)
        opened.page.wait_for_function(FITS_ACROSS)
    assert not opened.errors


def expect_charts(page, prefix, **counts):
    for section, charts in counts.items():
        expect(page.locator(f"#{prefix}-{section} .js-plotly-plot")).to_have_count(charts, **SLOW)


@pytest.mark.thorough
def test_the_assessment_is_read_and_left_by_keyboard(page):
    expect(page.locator("#page-assessment")).to_be_empty()
    page.locator("#link-assessment").press("Enter")
    stations, reaches = (page.locator("#assessment-content .ag-root-wrapper").nth(which) for which in (0, 1))
    for name in AWKWARD:
        expect(stations.get_by_text(name, exact=True)).to_be_visible(**SLOW)
    assert not {"0%", "100%"} & set(reaches.locator(".ag-cell[col-id=p_fail]").all_inner_texts())

    page.get_by_role("tab", name="Stations and reaches").focus()
    for key in ("Tab", "ArrowDown", "Tab"):
        page.keyboard.press(key)
    expect(reaches.locator(":focus")).to_have_count(1)
    stations.locator(".ag-header-cell").first.focus()
    page.keyboard.press("ArrowDown")
    name = stations.locator(".ag-cell:focus").inner_text()
    page.keyboard.press("Space")
    expect(page.locator("#place h2")).to_have_text(name)
    page.click("#link-assessment")


@pytest.mark.thorough
def test_the_trends_follow_the_chosen_stations_and_years(page, opened):
    page.click("#link-trends")
    expect_charts(page, "trends", trend=2, map=1)
    expect(page.locator("#trends-years")).to_have_value("2006–2011")
    expect(page.locator("#trends-stations .ag-row").first).to_be_visible()
    opened.choose("trends-years", "2004–2009")
    whole = page.inner_text("#trends-trend .lead")
    page.click("#trends-area")
    page.get_by_role("option", name="and upstream").nth(4).click()
    expect(page.locator("#trends-trend .lead")).not_to_have_text(whole, **SLOW)
    assert "trends-years=2004" in opened.link("trends-area=")


@pytest.mark.thorough
def test_the_model_page_fills_in_turn_and_can_be_cancelled(page, opened, monkeypatch):
    is_held, gate, f_tests = threading.Event(), threading.Event(), AdditiveFit.f_tests

    def gated(fit, correlation, progress):
        is_held.set()
        while not gate.is_set():
            progress(0.5)
            time.sleep(0.02)
        return f_tests(fit, correlation, progress)

    monkeypatch.setattr(AdditiveFit, "f_tests", gated)
    page.click("#link-map")
    page.wait_for_selector("#map")
    before = opened.settle().pixels()
    page.click("#link-model")
    status = page.locator("#model-choice-status")
    expect(status).to_contain_text("Testing each term", **SLOW)
    assert is_held.wait(60), "Unless the work is held, it may finish before it is cancelled."
    expect(status.locator("progress")).to_be_in_viewport()
    expect_charts(page, "model", shapes=3, profiles=7, residuals=3, **{"station-fit": 1})
    status.get_by_role("button", name="Cancel").press("Enter")
    expect(status.get_by_role("button", name="Start again")).to_be_focused()
    expect(page.locator("#model-tests")).to_be_empty()
    gate.set()
    page.keyboard.press("Enter")
    expect(page.locator("#model-scores tbody tr")).to_have_count(len(METHODS) + 1, **SLOW)
    expect(page.locator("#model-tests tbody tr")).to_have_count(7)
    expect(status).to_be_hidden()

    season = page.locator("#model-df tr", has_text="The usual yearly cycle").locator("td").last
    assert float(season.inner_text()) == pytest.approx(fit_additive(awkward_river(), SETTINGS).df["season"], abs=0.06)
    page.click("#model-station")
    page.get_by_role("option", name=AWKWARD[1]).click()
    expect(page.locator("#model-station-fit")).to_contain_text("Without interactions")
    opened.link("model-station=")
    page.click("#link-map")
    page.wait_for_selector("#map")
    assert (opened.settle().pixels() == before).all()
    page.click("#link-model")


@pytest.mark.thorough
def test_the_kriging_page_fills_and_explains_its_words(page):
    page.click("#link-kriging")
    expect(page.locator("#kriging-scores tbody tr")).to_have_count(6, **SLOW)
    expect_charts(page, "kriging", curves=3, shares=1, studies=3)
    page.locator("#page-kriging .glossary summary").press("Enter")
    expect(page.locator("#page-kriging dt", has_text="Nugget")).to_be_visible()
