"""Opening files on the page, and the Model page."""

import shutil

import pandas as pd
from playwright.sync_api import expect

from dashboard.service import Service
from modelling.methods import METHODS
from tests.driver import serving


def open_files(view, folder):
    if not view.page.get_by_role("dialog").is_visible():
        view.page.click("#open-data")
    for part, name in (("network", "network.geojson"), ("samples", "samples.csv"), ("stations", "stations.csv")):
        view.page.set_input_files(f"#upload-{part} input", folder / name)
        expect(view.page.locator(f"#upload-{part}")).to_contain_text(name)
    view.page.click("#read-uploads")


def test_bad_files_give_a_message_and_keep_the_map(view, small_files, tmp_path):
    before = view.pixels()
    cases = [
        ("samples.csv", ("date", "day"), "no column holds the sampling dates"),
        ("samples.csv", ("S03", "<b>x</b>"), "'<b>x</b>' is an unknown station"),
        ("network.geojson", ('"next_down":0', '"next_down":2'), "the network has a cycle"),
    ]
    for number, (name, change, message) in enumerate(cases):
        folder = shutil.copytree(small_files, tmp_path / str(number))
        (folder / name).write_text((folder / name).read_text().replace(*change))
        open_files(view, folder)
        expect(view.page.locator("#open-problem")).to_contain_text(message)
    assert (view.pixels() == before).all()


def test_a_short_record_opens_with_its_reason(view, small_files, tmp_path):
    folder = shutil.copytree(small_files, tmp_path / "river")
    samples = pd.read_csv(folder / "samples.csv")
    samples[samples.date.str.startswith("1999")].to_csv(folder / "samples.csv", index=False)
    example = view.shown["dataset"]
    view.choose("method", "Kriging")
    open_files(view.wait_for("shown.method === 'kriging'"), folder)
    assert view.wait_for(f"shown.dataset !== '{example}'").shown["method"] == "additive"
    expect(view.page.locator("#upload-stations")).to_contain_text("Drop a file")
    expect(view.page.locator("#fit-messages")).to_contain_text("Too little data for the trend term")
    expect(view.page.locator("#date")).to_contain_text("1999")
    assert view.pixels()[..., 3].any()
    view.page.click("#link-model")
    expect(view.page.locator("#model-residuals .js-plotly-plot")).to_have_count(3, timeout=60_000)
    expect(view.page.locator("#problem")).to_be_empty()


def test_a_server_that_could_not_read_its_data_says_so_and_takes_others(visit, small_files):
    service = Service()
    service.start_problem = "samples.csv: there is no such file."
    with serving(service) as address:
        view = visit(address)
        expect(view.page.locator("#open-problem")).to_have_text(service.start_problem)
        open_files(view, small_files)
        assert view.wait_for().pixels()[..., 3].any()


def test_the_model_page_fills_every_section(view, small_files, small_fit):
    page, example = view.page, view.shown["dataset"]
    open_files(view, small_files)
    before = view.wait_for(f"shown.dataset !== '{example}'").pixels()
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
    assert (view.settle().pixels() == before).all()


def test_the_kriging_page_fills_every_section(view, small_files):
    page, example = view.page, view.shown["dataset"]
    open_files(view, small_files)
    view.wait_for(f"shown.dataset !== '{example}'")
    page.click("#link-kriging")
    expect(page.locator("#kriging-scores tbody tr")).to_have_count(5, timeout=120_000)
    for section, charts in (("curves", 3), ("shares", 1), ("studies", 3)):
        expect(page.locator(f"#kriging-{section} .js-plotly-plot")).to_have_count(charts, timeout=60_000)
