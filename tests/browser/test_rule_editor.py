"""Writing a rule on the page, its period, its limits on the map, and keeping it in the project."""

import json
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from dashboard.results.map import start_with
from dashboard.runtime.context import Runtime
from modelling import Criterion, Rule, assess, fit_additive
from modelling.analysis.assessment.chosen import ChosenRule, ChosenRules
from modelling.core.units import Determinand
from modelling.io.project import Project, open_project, save_project
from modelling.io.read.files import File
from modelling.io.read.rule_file import read_rule
from modelling.methods.specification import ModelSpec
from tests.builders import small_simulation
from tests.data_page import drop, open_page, press, saved_project
from tests.driver import live_server, serious_faults
from tests.runtimes import started_runtime

pytestmark = pytest.mark.thorough
LEAD, CONTENT, PREVIEW = "#assessment-content .lead", "#assessment-content", "#rule-preview"


def criterion(page, number):
    return page.get_by_role("group", name=f"Criterion {number}", exact=True)


def pick(page, control, label):
    control.click()
    page.get_by_role("option", name=label, exact=True).click()


def type_period(page, text):
    page.fill("#typed-period", text)
    page.press("#typed-period", "Enter")


def test_a_built_in_rule_is_edited_used_linked_and_saved(visit, small_address, tmp_path):
    view = visit(f"{small_address}/assessment")
    page = view.page
    expect(page.locator(LEAD)).to_contain_text("2008-2011")
    page.click("#edit-rule")
    expect(page.locator(PREVIEW)).to_contain_text("(edited): fails if, over 4 years, the mean is at or over 50")
    page.get_by_label("Name", exact=True).fill("Upper <b>river</b>")
    criterion(page, 1).get_by_label("Limit").fill("1,000")
    expect(page.locator(PREVIEW)).to_contain_text("could mean 1000 or 1.000")
    criterion(page, 1).get_by_label("Limit").fill("12,5")
    expect(page.locator(PREVIEW)).to_contain_text("at or over 12.5 mg/l NO3.")
    for number, limit in ((2, "99"), (3, "4,5")):
        page.click("#add-criterion")
        expect(page.locator(PREVIEW)).to_contain_text(f"Criterion {number}: The limit is missing")
        criterion(page, number).get_by_label("Limit").fill(limit)
    pick(page, criterion(page, 3).get_by_label("or if the").first, "percentile")
    pick(page, criterion(page, 3).get_by_label("Unit").first, "mg/l N")
    criterion(page, 3).get_by_label("Percentile", exact=True).fill("90")
    page.get_by_label("Remove criterion 2").click()
    words = (
        "over 4 years, the mean is at or over 12.5 mg/l NO3, or the 90th percentile (Weibull) is at or over 4.5 mg/l N."
    )
    expect(page.locator(PREVIEW)).to_have_text(f"Upper <b>river</b>: fails if, {words}")
    assert not serious_faults(page, ".rule-editor")

    with page.expect_download() as download:
        page.click("#save-rule")
    download.value.save_as(tmp_path / "rule.json")
    rule = read_rule(tmp_path / "rule.json")
    assert str(rule).endswith(words) and rule.breaks == (2, 10, 25, 40, 50)
    page.click("#use-rule")
    fails = (assess(fit_additive(small_simulation().catchment), rule).stations.outcome == "fails").sum()
    expect(page.locator(CONTENT)).to_contain_text(words)
    expect(page.locator(LEAD)).to_contain_text(f" {fails} of the ")
    expect(page.locator("#assessment-rule")).to_have_value("Upper <b>river</b>")
    expect(visit(view.link("own-rule")).page.locator(CONTENT)).to_contain_text(words)


def test_a_rule_file_is_opened_or_refused(visit, small_address):
    page = visit(f"{small_address}/assessment").page
    page.click("#edit-rule")
    expect(page.locator(PREVIEW)).to_contain_text("fails if")

    def upload(fields):
        file = {"name": "mine.json", "mimeType": "application/json", "buffer": json.dumps(fields).encode()}
        page.locator("#rule-upload input").set_input_files(file)

    upload({"determinand": "Oxygen", "criteria": [{"threshold": 5, "unit": "mg/l"}]})
    expect(page.locator("#rule-file-problem")).to_contain_text("is for Oxygen, and these data are Nitrate")
    expect(page.locator(PREVIEW)).to_contain_text("at or over 50")
    upload({"format_version": 1, "name": "Spain", "criteria": [{"threshold": 25}]})
    expect(page.locator(PREVIEW)).to_have_text("Spain: fails if, over 1 year, the mean is over 25 mg/l NO3.")
    expect(page.locator("#rule-file-problem")).to_be_empty()
    pick(page, page.locator("#rule-start-from"), "New Zealand rivers")
    expect(criterion(page, 2).get_by_label("Class breaks")).to_have_value("1.5; 3.5; 9.8")


def test_any_rule_takes_any_period_and_an_error_goes_with_its_cause(visit, small_address):
    view = visit(f"{small_address}/assessment")
    page = view.page
    expect(page.locator(LEAD)).to_contain_text("2008-2011")
    type_period(page, "2030")
    expect(page.locator("#assessment-problem")).to_contain_text("Choose years within 1987-2011")
    type_period(page, "2001-2003")
    expect(page.locator(LEAD)).to_contain_text("2001-2003")
    expect(page.locator(CONTENT)).to_contain_text("(its own period is 4 years): fails if, over 3 years")
    expect(page.locator("#assessment-problem")).to_be_empty()
    expect(visit(view.link("2001-2003")).page.locator(LEAD)).to_contain_text("2001-2003")

    view.choose("assessment-rule", "France, 90th percentile")
    expect(page.locator(LEAD)).to_contain_text("Oct 2010-Sep 2011")
    type_period(page, "2002-2003")
    expect(page.locator(LEAD)).to_contain_text("Oct 2002-Sep 2003")
    page.click("#link-map")
    expect(page.locator("#legend")).to_contain_text("Estimate over 18")
    expect(page.locator("#legend")).not_to_contain_text("over 40")
    view.choose("map-rule", "EU reporting, mean")
    expect(page.locator("#legend")).to_contain_text("Estimate over 40")


def test_another_determinand_gets_a_lower_limit(visit):
    catchment = replace(small_simulation().catchment, determinand=Determinand("Oxygen", "mg/l"))
    with live_server(started_runtime(catchment)) as address:
        view = visit(address).wait_for()
        page = view.page
        expect(page.locator("#map-rule")).to_be_hidden()
        page.click("#link-assessment")
        page.click("#write-rule")
        pick(page, criterion(page, 1).get_by_label("Water fails if the").first, "minimum")
        pick(page, criterion(page, 1).get_by_label("is", exact=True).first, "under")
        pick(page, criterion(page, 1).get_by_label("Unit").first, "µg/l")
        criterion(page, 1).get_by_label("Limit").fill("6000")
        expect(page.locator(PREVIEW)).to_contain_text("Oxygen fails if, over 4 years, the minimum is under 6000 µg/l.")
        page.click("#use-rule")
        expect(page.locator(LEAD)).to_contain_text("2008-2011")
        expect(page.locator("#no-rule")).to_be_hidden()

        page.click("#link-map")
        view.wait_for("shown.limits?.isLower")
        expect(page.locator("#finding")).to_contain_text("under 6 mg/l")
        expect(page.get_by_label("Outline under 6 mg/l").locator("visible=true")).to_have_count(1)
        outlines = page.evaluate("() => stage.scene.river.reachIds.map((_, i) => stage.scene.frames.casing(102, i))")
        assert 0 < np.count_nonzero(outlines) < len(outlines) and outlines == list(2 * (view.means(102) < 6))
        view.choose("show", "Chance of being under the limit")
        expect(page.locator("#legend")).to_contain_text("is under 6 mg/l")
        view.choose("show", "Rule: class")
        expect(page.locator("#legend")).to_contain_text("Class of the minimum (µg/l)")


def test_a_project_keeps_its_rule_period_and_unit(visit, small_address, tmp_path):
    own = Rule(name="Local", years=2, criteria=[Criterion(threshold=3, unit="N")])
    rules = ChosenRules((ChosenRule("Nitrate", "custom", own, "2001-2003"),), "N")
    project = Project(small_simulation().catchment, model=ModelSpec("additive"), rules=rules)
    save_project(project, tmp_path / "kept.reachwise")
    runtime = Runtime()
    start_with(runtime, open_project(File.at(tmp_path / "kept.reachwise")))

    def shows_the_project(page):
        expect(page.locator("#legend")).to_contain_text("Estimate over 3")
        expect(page.locator("#legend")).to_contain_text("(mg/l N)")
        page.click("#link-assessment")
        expect(page.locator(LEAD)).to_contain_text("2001-2003")
        expect(page.locator(CONTENT)).to_contain_text("Local (its own period is 2 years)")

    with live_server(runtime) as address:
        shows_the_project(visit(address).page)

    view = visit(small_address).wait_for()
    page, *_ = open_page(view)
    drop(page, ("kept.reachwise", (tmp_path / "kept.reachwise").read_bytes()))
    press(page, "Show the map")
    shows_the_project(page)
    view.choose("assessment-rule", "US drinking water")
    view.choose("assessment-period", "1999")
    expect(page.locator(LEAD)).to_contain_text("1999")
    page.click("#link-data")
    kept = saved_project(page).rules
    assert kept == ChosenRules((ChosenRule("Nitrate", "us", own, "1999"),), "N")
