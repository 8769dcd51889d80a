"""However a table was saved, it gives the same cells, numbers and dates, or a question."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelling.core.errors import InputError, Question
from modelling.io.read import limits
from modelling.io.read.files import File
from modelling.io.read.table import Table, read_table
from modelling.io.read.timestamps import read_times

ROWS = [["site", "date", "mg/l"], ["04195400", "2020-01-31", "1.5"], ["Rivière à l'Ost", "2020-02-01", "22"]]
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)


def zipped(**members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packing:
        for name, content in members.items():
            packing.writestr(name, content)
    return archive.getvalue()


def workbook(rows, stray=None):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if stray:
        book.active[stray] = 1
    book.save(saved)
    return saved.getvalue()


def column(*cells):
    return Table("t.csv", pd.DataFrame({"c": cells}, index=range(2, 2 + len(cells)), dtype=str))


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")},
    "semicolons": CLEAN.replace(",", ";").replace("1.5", "1,5").encode(),
    "quoted comma": CLEAN.replace("1.5", '"1,5"').encode(),
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "declared": ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
    "title": ("Nitrate, by site,\nExported,2024-01-01\n,,\n" + CLEAN + "\n\nEnd of report\n").encode(),
    "padded": CLEAN.replace(",", " , ").replace("\n", ",,\n\n").encode(),
    "kept zero": CLEAN.replace("04195400", '"=""04195400"""').encode(),
    "joined": CLEAN.replace("\nRiv", "\nsite,date,mg/l\nRiv").encode(),
    "zip": zipped(a=CLEAN),
    "gzip": gzip.compress(CLEAN.encode()),
    "workbook": workbook([["Title"], [], ROWS[0], *([a, pd.Timestamp(b), float(c)] for a, b, c in ROWS[1:])]),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_reads_the_same(form):
    table = read_table(File("t", SAVED[form]), [])
    assert table.texts("site").tolist() == ["04195400", "Rivière à l'Ost"]
    assert read_times(table, "date").astype("datetime64[D]").astype(str).tolist() == ["2020-01-31", "2020-02-01"]
    assert table.numbers("mg/l").tolist() == [1.5, 22]


def test_lines_are_those_of_the_file():
    table = read_table(File("t.csv", b'title\n\na,b,c\n1,"two\nlines",3\n\n4,5,x\n'), [])
    with pytest.raises(InputError, match=r"t\.csv, line 7, column 'c': 'x' is not a number"):
        table.numbers("c")


def test_a_row_of_units_joins_the_names():
    assert list(read_table(File("t", b"site,date,NO3\n,,mg/l N\nA,2020-01-01,1\n"), []).cells)[2] == "NO3 mg/l N"


@pytest.mark.parametrize(
    "content", [b'a,b\n1,"2\n3,4\n', b"a,b\n1,2\n1,2\n3,4,5\n", b"a,A\n1,2\n", b"\x00\x01abcdefg", b""]
)
def test_a_broken_table_is_refused(content):
    with pytest.raises(InputError, match=r"^t\.csv"):
        read_table(File("t.csv", content), [])


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1.234", "5"], [1.234, 5]),
        (["1,234.5", "2"], [1234.5, 2]),
        (["1.234,5", "1 200"], [1234.5, 1200]),
        (["1,5", "2.5", "−1e-2"], [1.5, 2.5, -0.01]),
    ],
)
def test_decimal_marks(cells, values):
    assert column(*cells).numbers("c").tolist() == values


@pytest.mark.parametrize("cells", [["1,234", "5"], ["1,234", "2.5"], ["1.234", "2,5"]])
def test_an_unclear_mark_is_asked_about(cells):
    with pytest.raises(Question, match=r"line 2.*--decimal"):
        column(*cells).numbers("c")


FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d-%b-%y", "%B %d, %Y", "%A %d %B %Y", "%d%b%Y"]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(st.datetimes(pd.Timestamp("1975-01-01"), pd.Timestamp("2024-12-31")), min_size=1, max_size=4),
    st.sampled_from(FORMS),
    st.sampled_from([" %H:%M:%S", "T%H:%M:%S+01:00", " %I:%M:%S %p"]),
)
def test_a_date_is_read_rightly_or_asked_about(moments, form, clock):
    table = column(*(moment.strftime(form + clock) for moment in moments))
    try:
        times = read_times(table, "c")
    except Question:
        times = read_times(table, "c", "dmy" if form.startswith("%d") else "mdy")
    assert times.tolist() == [moment.replace(microsecond=0) for moment in moments]


@pytest.mark.parametrize(
    ("cell", "date"),
    [
        ("43861", "2020-01-31"),
        ("1er févr. 2020", "2020-02-01"),
        ("3. März 2020", "2020-03-03"),
        ("2020-03", "2020-03-15"),
    ],
)
def test_other_spellings(cell, date):
    assert read_times(column(cell), "c")[0] == np.datetime64(date)


def test_day_and_month_are_never_guessed():
    with pytest.raises(Question, match="--date-order dmy or mdy") as asked:
        read_times(column("01/02/2020", "03/04/2020"), "c")
    assert asked.value.options == {"dmy": "Day first: 01 February 2020", "mdy": "Month first: 02 January 2020"}
    with pytest.raises(InputError, match=r"line 4.*order of the others"):
        read_times(column("13/02/2020", "14/02/2020", "02/13/2020"), "c")


@pytest.mark.parametrize(
    ("limit", "most", "content", "message"),
    [
        ("MOST_UNPACKED_BYTES", 10**6, zipped(a="0" * 3 * 10**6), "MB unpacked"),
        ("MOST_UNPACKED_BYTES", 10**6, gzip.compress(b"0" * 3 * 10**6), "MB unpacked"),
        ("MOST_FILES", 2, zipped(a="", b="", c=""), "3 files"),
        ("MOST_ROWS", 1, CLEAN.encode(), "2 rows"),
        ("MOST_COLUMNS", 1, CLEAN.encode(), "columns"),
        ("MOST_WORKBOOK_CELLS", limits.MOST_WORKBOOK_CELLS, workbook(ROWS, "XFD1048576"), "cells"),
    ],
    ids=range(6),
)
def test_past_a_limit_nothing_is_read(monkeypatch, limit, most, content, message):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=f"{message}.* over the limit"):
        read_table(File("t", content), [])


def test_a_sheets_formatting_is_not_counted_as_cells():
    with zipfile.ZipFile(io.BytesIO(workbook(ROWS))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    ending = b'<row r="500000"/></sheetData>' + b'<conditionalFormatting sqref="A1"/>' * 100
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(b"</sheetData>", ending)
    assert len(read_table(File("t.xlsx", zipped(**parts)), [])) == 2
