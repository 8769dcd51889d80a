"""Each count and sentence that the report gives for the stations, against the rivers' own files."""

from functools import cache

import pandas as pd
import pytest

from dashboard.exporting.report.blocks import Picture, Report, Section, numbered
from dashboard.exporting.report.measurements import Measurements
from dashboard.exporting.report.sections.change import change_section
from dashboard.exporting.report.sections.classes import classes_section
from dashboard.exporting.report.sections.coverage import coverage_section
from dashboard.exporting.report.sections.stations import all_stations_section, failing_section
from dashboard.exporting.report.writers import web_page
from modelling.analysis.assessment.rules import RULES
from tests.real_data.rivers import river
from tests.reference_inputs import SHARED
from tests.reporting import NO3_PER_N, assert_agrees_with_samples, read_page, samples_of


@cache
def raw_samples(name):
    if name == "poole":  # whose files hold many substances and kinds of water
        return samples_of(river(name))
    rows = pd.read_csv(SHARED / "data" / name / "samples.csv", dtype=str)
    texts = rows.iloc[:, 2]
    result = texts.str.lstrip("<").astype(float) * (1 if texts.name.endswith("no3") else NO3_PER_N)
    return rows.assign(date=pd.to_datetime(rows.date), result=result, is_under=texts.str.startswith("<"))


def measured_sections(name, rule, first, unit="NO3"):
    """They need no fit and, without their maps, no drawing."""
    measured = Measurements.of(river(name), RULES[rule], f"{first}-{first + 3}", unit)
    sections = [classes_section(measured, None), change_section(measured, None), failing_section(measured)]
    sections += [coverage_section(measured), all_stations_section(measured)]
    bare = [Section(one.heading, [part for part in one.blocks if not isinstance(part, Picture)]) for one in sections]
    return read_page(web_page.write(Report("", "", [], Section("", []), list(numbered(bare)), "")))


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("vilaine", 2020),
        ("vilaine", 2016),
        ("armancon", 2016),
        ("saone_dijon", 2012),
        ("thames_ontario", 2012),
        ("piracicaba", 2016),
        ("poole", 2020),
    ],
)
@pytest.mark.parametrize(("rule", "statistic", "unit"), [("eu", "mean", "NO3"), ("eu-max", "max", "N")])
def test_the_report_agrees_with_the_samples(name, first, rule, statistic, unit):
    reading = measured_sections(name, rule, first, unit)
    assert_agrees_with_samples(reading, raw_samples(name), first, statistic, NO3_PER_N if unit == "N" else 1)


def test_a_baseline_of_one_year_is_marked_wherever_a_change_stands():
    reading = measured_sections("vilaine", "eu-max", 2016)
    assert "The baseline 2012–2015 is thin at every station compared" in reading.text
    assert "† The record covers only January 2015 to December 2015 of 2012–2015." in reading.text
    changes = [row[-1] for row in reading.table("Results at each station")[1:] if row[-1] != "–"]
    assert len(changes) == 62
    assert all(change.endswith("*") for change in changes)


def test_an_unfinished_period_is_marked():
    reading = measured_sections("poole", "eu", 2023)
    assert "The period 2023–2026 is unfinished: the samples end in June 2026" in reading.text
    assert reading.table("in each class")[1][-1] == "2023–2026†"
    assert "There are no samples at all from 2024 and 2025." in reading.text


def test_a_high_sample_at_a_station_that_cannot_be_judged_is_not_lost():
    reading, samples = measured_sections("poole", "eu", 2023), raw_samples("poole")
    high = samples[(samples.result >= 50) & (samples.date >= "2023")]
    assert "That station could not be judged, and may fail." in reading.text
    assert [row[0] for row in reading.table("without a verdict")[1:]] == high.station_id.tolist()
