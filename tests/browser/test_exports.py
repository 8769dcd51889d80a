"""Each export is saved from the dialog and opened, and the server's drawing is held to the browser's."""

import json
import re
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from dashboard.exporting.drawing.canvas import Raster
from dashboard.exporting.drawing.painter import paint
from dashboard.exporting.drawing.view import View
from dashboard.exporting.request import OVERLAYS, MapOptions
from dashboard.exporting.results import drawable_frames
from dashboard.results.summary import validation_scores
from tests.driver import live_server, serious_faults
from tests.exporting import AWKWARD, NAME, awkward_river, computed, film_of, pixels_of, runtime_for, texts_of
from tests.reporting import assert_agrees_with_samples, read_word, samples_of

expect.set_options(timeout=60_000)
STATION_IN_PLAYER = """async (name) => { const { view } = await import("player/main.js");
  const [x, y] = view.stations.slice(2 * view.river.stationNames.indexOf(name));
  return { x, y }; }"""


@pytest.fixture(scope="module")
def awkward_address():
    with live_server(runtime_for()) as found:
        yield found


@pytest.fixture
def dialog(visit, awkward_address):
    return visit(awkward_address).wait_for()


@pytest.fixture
def offline(browser, tmp_path):
    """Opens a saved file with no network, and afterwards checks that it needed none and raised no alert."""
    page, faults = browser.new_page(offline=True, reduced_motion="reduce"), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda alert: faults.append(alert.message) or alert.dismiss())

    def open_file(path):
        page.goto(path.as_uri())
        return page

    yield open_file
    page.close()
    assert not faults


def saved(view, button, folder):
    with view.page.expect_download() as download:
        view.page.get_by_role("button", name=button).click()
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


def pick(view, label, option, place=0):
    view.page.get_by_role("dialog").locator("input:visible").and_(view.page.get_by_label(label, exact=True)).nth(
        place
    ).click()
    view.page.get_by_role("option", name=option, exact=True).click()


def assert_drawn_alike(view):
    now = view.settle().page.evaluate("stage.currentView()")
    options = MapOptions(**{name: now[name] for name in ("show", "view", "unit", "playback", "overlays", "bounds")})
    frames, canvas = computed(drawable_frames, options), view.pixels()
    height, width = canvas.shape[:2]
    ours, raster = View(frames.river, width, height, options.bounds), Raster(width, height, 1)
    paint(raster, ours, frames, now["step"])
    np.testing.assert_allclose(ours.widths, view.page.evaluate("stage.layer.view.widths"), rtol=0.01)
    # Edges fall up to a pixel apart, so each solid pixel of the screen must have its colour there or next to it.
    around = np.lib.stride_tricks.sliding_window_view(raster.pixels[..., :3], (3, 3), (0, 1))
    solid = canvas[1:-1, 1:-1, 3] == 255
    gaps = np.abs(around[solid] - canvas[1:-1, 1:-1, :3][solid][..., None, None]).max(axis=1).min(axis=(1, 2))
    assert np.median(gaps) <= 1
    assert np.mean(gaps <= 20) > (0.97 if options.view == "lines" else 0.9)
    on_white = (255 - canvas[..., :3]) * canvas[..., 3:] / 255
    # As much ink. Chromium draws the hairlines between nodes a little lighter.
    slack = 0.02 if options.view == "lines" else 0.08
    assert (255 - raster.pixels[..., :3]).sum() == pytest.approx(on_white.sum(), rel=slack)


@pytest.mark.thorough
def test_the_server_draws_what_the_browser_draws(dialog):
    view, page = dialog, dialog.page
    assert_drawn_alike(view)
    for show, nodes, unit in (("chance", "lines", "N"), ("margin", "nodes", "NO3"), ("mean", "nodes", "N")):
        page.evaluate("(given) => dash_clientside.map.setOptions(...given)", [nodes, show, OVERLAYS, unit, False])
        assert_drawn_alike(view)
    view.choose("show", "Rule: class")
    view.wait_for("shown.rule").go_to_month(1)
    page.get_by_role("button", name="Zoom in").click()
    for show in ("class", "fails", "change"):
        page.evaluate(
            "(given) => dash_clientside.map.setOptions(...given)", ["lines", show, OVERLAYS[:-1], "NO3", False]
        )
        assert_drawn_alike(view)


@pytest.mark.thorough
def test_every_file_can_be_saved_and_opened(dialog, offline, tmp_path):
    view, page = dialog, dialog.page
    view.go_to_month(13)
    finding, legend = page.inner_text("#finding"), page.inner_text("#legend")
    page.click("#export")
    pick(view, "Size in pixels", "960 × 600")
    assert not serious_faults(page, "[role=dialog]")

    png, svg = saved(view, "This map as PNG", tmp_path), saved(view, "This map as SVG", tmp_path)
    assert png.name == "script-alert-1-script-1-1-x-2-simulated-february-2005.png"
    assert " ".join(finding.split()) in " ".join(texts_of(svg.read_bytes()))
    in_browser = pixels_of(offline(svg).screenshot(clip={"x": 0, "y": 0, "width": 960, "height": 600}))
    assert np.abs(in_browser - pixels_of(png.read_bytes()))[120:480].mean() < 0.5  # the map; fonts may differ
    assert {"February 2004", "February 2011"} <= set(
        texts_of(saved(view, "Panel of dates as SVG", tmp_path).read_bytes())
    )

    for place in (0, 1):
        pick(view, "From", "2011", place)
    assert len(film_of(saved(view, "Animation as MP4", tmp_path), (960, 600))[1]) == 12
    with Image.open(saved(view, "Animation as GIF", tmp_path)) as gif:
        assert (gif.n_frames, gif.size) == (12, (960, 600))
    assert len(pd.read_csv(saved(view, "Predictions as CSV", tmp_path))) == 40 * 12
    assert set(gpd.read_file(saved(view, "Predictions as GeoPackage", tmp_path), layer="reaches").month) == {"2011-12"}

    pick(view, "From", "2005")
    player = offline(saved(view, "Animation as HTML", tmp_path))
    player.fill("#time", "1")
    assert (player.inner_text("#finding"), player.inner_text("#legend")) == (finding, legend)
    assert player.text_content("h1") == f"{NAME}simulated"
    player.click("#zoom-out")
    player.locator("#river").hover(position=player.evaluate(STATION_IN_PLAYER, AWKWARD[0]))
    expect(player.locator("#hover strong")).to_have_text(AWKWARD[0])
    before = player.locator("#river").screenshot()
    player.click("#play")
    expect(player.locator("#date")).not_to_have_text("February 2005")
    player.click("#play")
    assert player.locator("#river").screenshot() != before
    assert not serious_faults(player)

    assert_is_whole_and_prints(offline(saved(view, "Report as HTML", tmp_path)))


@pytest.mark.thorough
def test_the_files_of_the_fit_follow_the_settings_and_work_can_be_cancelled(dialog, tmp_path):
    view, page = dialog, dialog.page

    def slowly_if_cancelling(route):
        answer = route.fetch()
        if '"action":"cancel"' in route.request.post_data:
            page.wait_for_timeout(1000)  # longer than the gap between polls
        route.fulfill(response=answer)

    page.get_by_text("Advanced").click()
    page.get_by_role("checkbox", name="Trend × season").uncheck()
    view.wait_for("shown.without.includes('trend_season')")
    expect(view.thumb("trend_season")).to_have_count(0)
    page.click("#export")
    pick(view, "Size in pixels", "3840 × 2160")
    page.get_by_role("button", name="Animation as MP4").press("Enter")
    expect(page.locator("#export-job-status-button")).to_be_focused()
    page.route("**/_dash-update-component", slowly_if_cancelling)
    page.keyboard.press("Enter")
    expect(page.locator("#export-job-status")).to_contain_text("Cancelled")
    page.unroute_all(behavior="wait")

    with zipfile.ZipFile(saved(view, "Files of the fit as ZIP", tmp_path)) as archive:
        summary = json.loads(archive.read("summary.json"))
    assert summary["simulated"]
    assert "trend_season" not in summary["df"]
    assert saved(view, "Save again", tmp_path).name == "reachwise-fit.zip"
    page.keyboard.press("Escape")
    expect(page.locator("#export")).to_be_focused()


def assert_is_whole_and_prints(report):
    assert report.locator("h2").all_inner_texts()[:3] == ["Summary", "Contents", "1. Water quality at the stations"]
    assert report.locator(".warning").all_inner_texts()[0].startswith("These data are simulated")
    assert f"typically {computed(validation_scores).rmse:.1f} mg/l NO₃" in report.inner_text("#summary")
    text = report.inner_text("main")
    assert all(words in text for words in (NAME, "A note with <b>markup</b>.", awkward_river().fingerprint))
    assert report.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 6
    assert not serious_faults(report)
    assert 7 <= len(re.findall(rb"/Type /Page\b", report.pdf(format="A4"))) <= 13


@pytest.mark.thorough
def test_the_report_follows_the_assessment_page(dialog, tmp_path):
    view, page = dialog, dialog.page
    page.get_by_role("link", name="Assessment").click()
    for control, option in (("#assessment-rule", "EU reporting, maximum"), ("#assessment-period", "2004-2007")):
        expect(page.locator("#assessment-content")).to_contain_text("2008")
        page.click(control)
        page.get_by_role("option", name=option, exact=True).click()
    page.get_by_role("button", name="Report…").click()
    expect(page.locator("#export-rule")).to_contain_text("EU reporting, maximum")
    expect(page.locator("#export-period")).to_have_value("2004-2007")
    file = saved(view, "Report as Word", tmp_path)
    assert file.name.endswith("-simulated-report-2004-2007.docx")
    assert_agrees_with_samples(read_word(file.read_bytes()), samples_of(awkward_river()), 2004, "max")
