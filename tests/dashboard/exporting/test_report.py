"""The report's three files, read back and held against the samples."""

import io
import re
import threading
from dataclasses import replace
from functools import cache

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer

from dashboard.exporting.dialog import report_choices
from dashboard.exporting.report.blocks import Number, Report, Section, Table, Words, legible, numbered
from dashboard.exporting.report.evidence import _meanwhile
from dashboard.exporting.report.writers import web_page, word, workbook
from dashboard.runtime.progress import Cancelled, report_progress
from modelling import Criterion, Rule
from modelling.analysis.assessment.rules import RULES
from tests.exporting import AWKWARD, NAME, awkward_river, computed, export, phosphate_river
from tests.reporting import (
    NO3_PER_N,
    assert_agrees_with_samples,
    by_station,
    figure,
    read_page,
    read_word,
    samples_of,
    upstream_km,
)


@cache
def usual(suffix):
    return export("report", suffix)


def page_for(rule, make=awkward_river, unit="NO3", **more):
    return read_page(export("report", "html", make, {"rule": RULES.get(rule, rule), "unit": unit}, **more))


@pytest.mark.thorough
def test_word_and_html_say_the_same_and_agree_with_the_samples():
    document, page = read_word(usual("docx")), read_page(usual("html"))
    assert vars(document) == vars(page)
    assert_agrees_with_samples(document, samples_of(awkward_river()), 2008)
    assert len(document.alternative_texts) == len(re.findall("^Figure [0-9]", document.text, re.MULTILINE)) == 6
    assert all(len(text) > 40 for text in document.alternative_texts)


@pytest.mark.thorough
def test_the_zones_are_the_river_above_the_failing_stations():
    river, page = awkward_river(), page_for("eu-winter", unit="N")
    assert_agrees_with_samples(page, samples_of(river), 2008, "winter", NO3_PER_N)
    stations = by_station(samples_of(river), 2008, 2011)
    failing = stations.index[stations.winter >= 50]
    _, *zones, total = page.table("Candidate zones, longest")
    assert sorted(", ".join(row[2] for row in zones).split(", ")) == sorted(failing)
    assert figure(total[3]) == pytest.approx(upstream_km(river, failing), abs=0.05)
    assert f": {upstream_km(river, failing):.0f} km of river" in page.text
    *verdicts, whole = (figure(row[1]) for row in page.table("with each verdict")[1:])
    assert [sum(verdicts), whole] == pytest.approx([river.network.length_km.sum()] * 2, abs=0.2)


@pytest.mark.thorough
def test_the_word_document_is_built_as_an_editor_expects():
    document = docx.Document(io.BytesIO(usual("docx")))
    pages, styles = document.sections[0], {one.text: one.style.name for one in document.paragraphs}
    assert (round(pages.page_width.mm), round(pages.page_height.mm)) == (210, 297)
    assert (styles["Summary"], styles["Annex A. Methods"], styles["The model"]) == ("Heading 1",) * 2 + ("Heading 2",)
    assert {style for text, style in styles.items() if re.match(r"(Table|Figure) [0-9]+\.", text)} == {"Caption"}
    footer = pages.footer.paragraphs[0]
    assert "Simulated data" in footer.text
    assert [text.strip() for text in footer._p.xpath(".//w:instrText/text()")] == ["PAGE", "NUMPAGES"]
    body = document.element.body
    assert all(table.rows[0]._tr.xpath("w:trPr/w:tblHeader") for table in document.tables[2:])
    assert set(body.xpath(".//w:hyperlink/@w:anchor")) < set(body.xpath(".//w:bookmarkStart/@w:name"))
    used = body.xpath(".//w:pStyle/@w:val | .//w:tblStyle/@w:val | .//w:rStyle/@w:val")
    assert set(used) <= {style.style_id for style in document.styles}
    marks = body.xpath(".//w:fldChar/@w:fldCharType")
    assert marks == ["begin", "separate", "end"] * (len(marks) // 3)


@pytest.mark.thorough
def test_the_workbook_has_every_table_with_its_figures_as_numbers():
    book, tables = openpyxl.load_workbook(io.BytesIO(usual("xlsx"))), read_word(usual("docx")).tables
    assert [sheet["A1"].value for sheet in book.worksheets[1:-1]] == list(tables)
    for sheet, rows in zip(book.worksheets[1:-1], tables.values(), strict=True):
        assert "Simulated data" in sheet["A2"].value
        shown = rows[2 if ": " in sheet["B4"].value else 1 :]
        for texts, cells in zip(shown, sheet.iter_rows(min_row=5), strict=False):
            for text, cell in zip(texts, cells, strict=True):
                if cell.data_type != "n" or cell.value is None:
                    assert (cell.value or "") == text.strip("–")
                elif re.fullmatch("[+−]?[0-9.,]+[%*]?", text):
                    last_place = 10.0 ** -len(text.strip("%*").partition(".")[2])
                    assert abs(cell.value * (100 if "%" in text else 1) - figure(text)) <= 0.501 * last_place
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {*AWKWARD, f"{NAME} (simulated)"} <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" for cell in cells)


@pytest.mark.thorough
def test_the_reportnet_style_sheet_is_measured_and_in_no3_whatever_the_unit():
    river = awkward_river()
    sheet = pd.read_excel(
        io.BytesIO(export("report", "xlsx", options={"unit": "N"})), "Reportnet-style", engine="calamine"
    )
    sheet, samples = sheet.set_index("ND_NatStatCode"), samples_of(river)
    now, before = by_station(samples, 2008, 2011), by_station(samples, 2004, 2007)
    assert sheet.ND_NoOfSamples.to_dict() == now.samples.to_dict()
    expected = {"ND_AvgAnnValue": now["mean"], "ND_AvgWintValue": now.winter, "ND_MaxValue": now["max"]}
    expected |= {"ND_TrendAnnValue": (now - before)["mean"], "ND_TrendWintValue": (now - before).winter}
    for heading, values in expected.items():
        assert sheet[heading][values.dropna().index].tolist() == pytest.approx(values.dropna().tolist(), abs=1e-4)
    assert sheet.ND_TrendAnnValue.count() == expected["ND_TrendAnnValue"].count()
    dates = samples[samples.date.dt.year >= 2008].groupby("station_id").date
    assert sheet.ND_BeginDate.to_dict() == dates.min().dt.strftime("%Y-%m-%d").to_dict()
    assert (set(sheet.ND_MeasUnit), set(sheet.ND_StationType)) == ({"mg/l NO3"}, {4})
    assert sheet.Remarks.str.startswith("simulated").all()
    assert sheet.Remarks.str.contains("too few|season").tolist() == now["mean"].isna().tolist()
    places = Transformer.from_crs(4326, river.network.crs, always_xy=True).transform(sheet.Longitude, sheet.Latitude)
    own = [river.stations.position(station) for station in sheet.index]
    assert np.transpose(places) == pytest.approx(river.stations.points[own], abs=0.2)


@pytest.mark.thorough
def test_another_rule_leads_and_its_second_hand_source_is_only_in_the_annex():
    page, samples = page_for("france", period="2009-2010"), samples_of(awkward_river())
    assert page.paragraphs[0] == "Nitrate in rivers, Oct 2009–Sep 2010"
    campaign = samples[samples.date.between("2009-10-01", "2010-09-30")].groupby("station_id").result
    ranked = campaign.agg(lambda values: np.sort(values)[-1 if len(values) <= 10 else int(0.9 * len(values))])
    assert {row[0] for row in page.table("Stations that failed")[1:]} == set(ranked.index[ranked > 18])
    assert [row[0] for row in page.table("class of the 90th percentile")[1:3]] == ["≤18", ">18"]
    assert page.table("class of the mean, winter mean and maximum")
    body, annex = page.text.rsplit("Annex A. Methods", 1)
    assert ("second-hand" in body, RULES["france"].standing in annex) == (False, True)


@pytest.mark.thorough
def test_a_lower_bound_on_another_determinand_has_no_directive_classes():
    river = phosphate_river()
    low = Criterion(statistic="min", comparison="<", threshold=0.05, unit=river.determinand.unit)
    rule = Rule(criteria=(low,), determinand=river.determinand.name, fewest_samples=1, both_seasons=False)
    page, samples = page_for(rule, phosphate_river), samples_of(river)
    lowest = samples[samples.date.dt.year == 2011].groupby("station_id").result.min().sort_values()
    assert 0 < (lowest < 0.05).sum() < len(lowest)
    assert [row[0] for row in page.table("Stations that failed")[1:]] == list(lowest.index[lowest < 0.05])
    assert [row[0] for row in page.table("by their change")[2:5]] == ["Higher", "The same", "Lower"]
    assert not any(words in page.text for words in ("Directive", "NO₃", "NO3", "increase"))
    book = openpyxl.load_workbook(io.BytesIO(export("report", "xlsx", phosphate_river, {"rule": rule})))
    assert "Reportnet-style" not in book.sheetnames


def test_the_dialog_offers_the_rules_periods_and_the_pages_own():
    def offered(rule, period, make=awkward_river):
        return computed(lambda choice: report_choices(choice.dataset, rule, period), make=make)[1:]

    assert offered("eu", None) == offered("eu", "1990-1993") == (["2008-2011", "2004-2007"], "2008-2011")
    assert offered("eu", "2005-2010") == (["2008-2011", "2005-2010", "2004-2007"], "2005-2010")
    assert offered("eu", None, phosphate_river) == ([], None)


def test_work_beside_the_report_gives_its_result_and_stops_when_the_report_does():
    with _meanwhile(lambda: 42) as result:
        assert result() == 42
    started, ended = threading.Event(), []

    def endless():
        started.set()
        try:
            while True:
                report_progress(0.5)
        except Cancelled:
            ended.append(True)

    with pytest.raises(KeyError), _meanwhile(endless):
        started.wait()
        raise KeyError
    assert ended == [True]


def _report_with(text, table=None):
    table = table or Table("Names", text, [text, "Value"], [[text, Number(1.5, "1.5")]], note=text)
    sections = list(numbered([Section(text, [Words(text, topic=text), table])]))
    return Report(text, text, [("Data", text), ("Rule", text)], Section("Summary", []), sections, text)


PIECES = ["=1+1", "@a", "</style>", "]]>", "&amp;", "<w:p>", '"', "{{ x }}", "\x00", "\x0b", "\n", "\ud800", "\uffff"]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([*PIECES, "é水", "\\", "a" * 300]), min_size=1, max_size=6).map("".join))
def test_any_text_stays_text_in_each_file(pieces):
    text = f"{pieces.lstrip()}."
    report, expected = _report_with(text), legible(text)
    document, page, book = word.write(report), web_page.write(report), workbook.write(report, [], {})
    for reading in (read_word(document), read_page(page)):
        assert reading.table("Table 1") == [[expected, "Value"], [expected, "1.5"]]
    assert page.count(b"</style>") == 1
    cell = openpyxl.load_workbook(io.BytesIO(book))["1 Names"]["A5"]
    assert (cell.value, cell.data_type) == (expected, "s")


def test_a_long_table_is_cut_on_the_page_and_whole_in_the_workbook():
    table = Table("Names", "Many", ["Name", "Value"], [[f"S{row}", Number(row, str(row))] for row in range(30)])
    report = _report_with("A", replace(table, most_rows=20))
    for reading in (read_word(word.write(report)), read_page(web_page.write(report))):
        assert len(reading.table("Many")) == 21
        assert "the first 20 of 30 rows; the workbook has all" in reading.text
    assert pd.read_excel(
        io.BytesIO(workbook.write(report, [], {})), "1 Names", header=3, engine="calamine"
    ).Value.tolist() == [*range(30)]
