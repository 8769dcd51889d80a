"""Rule overlays on the map, and the Assessment page's numbers."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from modelling import Criterion, Rule, assess
from tests.browser.test_map import OVER, count

SLOW = {"timeout": 60_000}


@pytest.mark.thorough
def test_rule_overlays_step_through_periods(view, example_fit):
    view.choose("show", "Rule: class")
    view.wait_for("shown.rule === 'eu'")
    expect(view.page.locator("#date")).to_have_text("1996–1999")
    reaches = assess(example_fit, "eu", "1996-1999").reaches
    expect(view.page.locator("#finding")).to_contain_text(
        f"{reaches.length_km[reaches.verdict == 'likely fails'].sum():.0f} km of 1,228 km fails or likely fails"
    )
    expect(view.page.locator("#fit-line")).to_contain_text("at or over 50 mg/l NO3")
    shaded = view.pixels()
    assert count(shaded, OVER) > 100
    view.page.get_by_label("Shade what drains").uncheck()
    assert view.pixels()[..., 3].sum() < shaded[..., 3].sum()

    view.choose("show", "Rule: change")
    view.go_to_month(4)
    expect(view.page.locator("#finding")).to_contain_text("clearly higher than in 2000–2003 on 0 km")
    view.choose("since", "The first period")
    expect(view.page.locator("#finding")).to_contain_text("than in 1988–1991", **SLOW)
    view.choose("map-rule", "US drinking water")
    expect(view.page.locator("#fit-line")).to_contain_text("maximum is over 10 mg/l N", **SLOW)
    view.choose("show", "Nitrate")
    expect(view.page.locator("#legend")).to_contain_text("Estimated mean nitrate")


@pytest.mark.thorough
def test_the_table_sorts_exports_and_jumps_to_the_map(view, example_fit):
    page = view.page
    page.click("#link-assessment")
    expect(page.locator("#assessment-content .lead")).to_contain_text("In 2008-2011", **SLOW)
    view.choose("assessment-rule", "Custom rule")
    view.choose("assessment-period", "1996-1999")
    stations = assess(example_fit, Rule(criteria=[Criterion(threshold=25)], years=4), "1996-1999").stations
    expect(page.locator("#assessment-content .lead")).to_contain_text(
        f"1996-1999, by their samples, {(stations.outcome == 'fails').sum()} of", **SLOW
    )
    table = page.locator(".ag-root-wrapper").first
    first = table.locator("[row-index='0'] [col-id=name]")
    expect(first).to_have_text(stations.name[stations["mean"].idxmax()])
    table.get_by_text("Samples", exact=True).click()
    table.get_by_text("Samples", exact=True).click()
    expect(first).to_have_text(stations.name[stations.samples.idxmax()])

    with page.expect_download() as download:
        page.click("#export-xlsx")
    np.testing.assert_allclose(
        pd.read_excel(download.value.path(), "stations", engine="openpyxl")["mean"], stations["mean"]
    )

    first.click()
    expect(page.locator("#place h2")).to_have_text(stations.name[stations.samples.idxmax()])
    view.wait_for("shown.rule?.use?.criteria[0].threshold === 25")
    expect(page.locator("#date")).to_have_text("1996–1999")
    expect(page.locator("#place-now")).to_contain_text(f"from {stations.samples.max()} samples")


@pytest.mark.thorough
def test_a_page_opens_at_its_own_address(visit, address):
    view = visit(f"{address}/assessment")
    expect(view.page.locator("#assessment-content .lead")).to_contain_text("In 2008-2011", **SLOW)
    view.page.click("#link-map")
    expect(view.page.locator("#map")).to_be_visible()
    assert count(view.settle().pixels(), OVER) > 500


@pytest.mark.thorough
def test_a_station_that_fails_only_on_its_maximum_is_in_sight_under_the_mean(view, example_fit):
    page, found = view.page, assess(example_fit, "eu")
    page.click("#link-assessment")
    expect(page.locator("#assessment-content .lead")).to_contain_text("On the maximum, ", **SLOW)
    station = found.stations.query("outcome == 'passes' and worst_outcome == 'fails'").sort_values("max").iloc[-1]
    row = page.locator(".ag-root-wrapper").first.locator(".ag-row", has_text=station["name"])
    expect(row.locator("[col-id=worst_outcome]")).to_have_text("fails")
    expect(row.locator("[col-id=max].bad")).to_have_text(f"{station['max']:.1f}")
    expect(row.locator("[col-id=mean].bad")).to_have_count(0)
    row.locator("[col-id=name]").click()
    expect(page.locator("#place-now")).to_contain_text(f"Fails on the maximum: {station['max']:.1f} mg/l", **SLOW)
