"""The monthly field model as the Map page's default."""

import threading
from dataclasses import replace

import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from dashboard.results.map import start_with
from dashboard.runtime import Runtime
from modelling import ModelSettings, fit_method
from modelling.io.project import Project
from modelling.methods.registry import METHODS
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation
from tests.driver import live_server
from tests.runtimes import started_runtime

RIVER, SETTINGS = small_simulation().catchment, ModelSettings(scale="log")


@pytest.fixture(scope="module")
def served():
    runtime = Runtime(SETTINGS)
    start_with(runtime, Project(RIVER, model=ModelSpec()))
    with live_server(runtime) as address:
        yield address


@pytest.mark.thorough
def test_the_map_opens_on_it_and_its_sliders_refit_it(visit, served):
    view, fit = visit(served).wait_for("shown.method === 'fields'"), fit_method(RIVER, "fields", SETTINGS)
    assert_allclose(view.means(5), fit.predict().mean[:, 5], atol=0.011)
    assert "method=" not in view.link()
    assert view.page.eval_on_selector("#controls", "e => e.scrollHeight <= e.clientHeight")
    for term in ("network", "trend", "season", "month"):
        view.slide(term, 0.2)
        view.wait_for(f"'{term}' in shown.df")
    assert_allclose(view.means(5), fit.with_df(view.shown["df"]).predict().mean[:, 5], atol=0.011)


@pytest.mark.thorough
def test_the_model_page_describes_it(visit, served):
    page, fit = visit(f"{served}/model").page, fit_method(RIVER, "fields", SETTINGS)
    expect(page.locator("#model-summary")).to_contain_text("The monthly field model explains", timeout=60_000)
    share = page.locator("#model-tests tr", has_text="Left over")
    expect(share).to_contain_text(f"{fit.variation_shares()['left_over']:.1%}", timeout=60_000)
    expect(page.locator("#model-df")).to_contain_text(f"{fit.df['month']:.1f} a month")
    expect(page.locator("#model-station-fit")).to_contain_text("Without the month's field", timeout=60_000)
    expect(page.locator("#page-model .warning", has_text="additive model")).to_have_count(0)


@pytest.mark.thorough
def test_each_card_of_the_model_page_says_when_another_model_stands_in(visit, served):
    page = visit(f"{served}/model?method=euclidean&v=2").page
    expect(page.locator("#model-summary .warning").first).to_contain_text("is used here", timeout=60_000)
    for card in ("shapes", "station-fit", "df", "profiles", "residuals", "tests"):
        expect(page.locator(f"#model-{card} .warning")).to_contain_text("describes the additive model", timeout=60_000)


@pytest.mark.thorough
def test_a_link_of_version_1_that_names_no_method_means_the_additive_model(visit, served, small_fit):
    view = visit(f"{served}/?view=nodes&v=1").wait_for()
    assert_allclose(view.means(5), small_fit.predict().mean[:, 5], atol=0.011)
    link = view.link("v=2")
    assert all(f"{key}=additive" in link for key in ("?method", "compare-a-method", "compare-b-method"))


@pytest.mark.thorough
def test_the_smooth_map_is_shown_and_named_while_it_is_fitted(visit, monkeypatch):
    may_fit, method = threading.Event(), METHODS["fields"]
    monkeypatch.setitem(METHODS, "fields", replace(method, fit=lambda inputs: may_fit.wait(60) and method.fit(inputs)))
    with live_server(started_runtime(RIVER, SETTINGS)) as address:
        view = visit(f"{address}/?method=fields&df=network:4&v=2").wait_for("shown.method === 'additive'")
        expect(view.page.locator("#choice-problem")).to_contain_text("Meanwhile this is the additive model's map")
        may_fit.set()
        view.wait_for("shown.method === 'fields' && shown.df.network === 4")
        expect(view.page.locator("#choice-problem")).to_be_empty()
