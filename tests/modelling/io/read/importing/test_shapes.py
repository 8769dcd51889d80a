"""Samples that come in several files or sheets, without a column of stations, or as RDB or JSON. All are made up."""

import json
from collections import Counter

import pytest

from modelling.core.errors import InputError, Question
from modelling.io.read.files import File
from tests.imports import as_n, censored, imported, reasons, results, sheets, values
from tests.layouts import Writer, outcome

HEAD = ["date", "nitrate_mg_l_no3"]


def text_file(name, *rows):
    return File(name, "\n".join(",".join(map(str, row)) for row in rows).encode())


def stations_of(found):
    return [row[0] for row in results(found)]


def test_a_file_or_sheet_for_each_station():
    mill, ford = [HEAD, ["2020-01-15", 3], ["2020-02-15", 5]], [HEAD, ["2020-01-15", 7]]
    assert stations_of(imported(text_file("mill.csv", *mill), text_file("ford.csv", *ford))) == ["mill", "mill", "ford"]
    assert stations_of(imported(sheets("b.xlsx", Mill=mill, Ford=ford))) == ["Mill", "Mill", "Ford"]


def test_a_file_or_sheet_for_each_year_is_one_station():
    years = {str(year): [HEAD, [f"{year}-01-15", 3]] for year in (2019, 2020)}
    assert stations_of(imported(sheets("Mill.xlsx", **years))) == ["Mill", "Mill"]
    assert stations_of(imported(*(text_file(f"Mill_{y}.csv", *rows) for y, rows in years.items()))) == ["Mill", "Mill"]


def test_a_column_that_may_be_the_stations_is_taken_only_on_evidence():
    apart = "Zzz,date,nitrate_mg_l_no3\nP,2020-01-15,3\nQ,2020-02-15,5\n"
    with pytest.raises(Question, match="the station ids"):
        imported(apart)
    assert stations_of(imported(apart, columns={"station": "none"})) == ["table1", "table1"]
    assert stations_of(imported(apart, "station,lon,lat\nP,1,50\nQ,2,50\n")) == ["P", "Q"]
    assert stations_of(imported(apart.replace("02-15", "01-15"))) == ["P", "Q"]
    assert stations_of(imported(apart.replace("Zzz", "Sampler"))) == ["table1", "table1"]


def test_several_stations_with_no_ids_are_not_pooled():
    assert len(set(stations_of(imported("date,lon,lat,nitrate_n\n2020-01-15,1,50,3\n2020-02-15,2,50,5\n")))) == 2
    with pytest.raises(Question, match="the station ids"):
        imported("date,nitrate_n\n2020-01-15,3\n2020-01-15,5\n")


def test_one_stations_substances_are_not_taken_for_stations():
    for headings in ("Chloride,Phosphate", "Xa (mg/l),Xb (mg/l)"):
        with pytest.raises(Question, match="the nitrate results"):
            imported(f"date,{headings}\n2020-01-15,3,4\n", unit="NO3")


def test_a_workbook_with_a_sheet_for_each_suite_and_notes_only_on_what_was_used():
    book = sheets(
        "b.xlsx",
        Help=[["About these data"], [], ["Topic", "Number"], ["Columns", 3]],
        Field=[["Survey"], [], ["Site code", "Day sampled", "pH", "Temp"], ["S", "2020-01-15", 7.5, 9]],
        Nutrients=[["site", "date", "NO3-N"], ["S", "2020-01-15", 2]],
    )
    found = imported(book)
    assert values(found) == [as_n(2)]
    assert all("not used" in note for note in found.ledger.notes if "Help" in note or "Field" in note)
    assert values(imported(book, determinand="pH")) == [7.5]


def test_headings_that_differ_only_in_case():
    assert values(imported("site,date,nitrate_mg_l_no3,lat,lon,Lat\nA,2020-01-15,4,52.6,-2,52.6\n")) == [4]
    assert values(imported("site,date,nitrate_mg_l_no3,Note,note\nA,2020-01-15,4,a,b\n")) == [4]
    for second, told in (("no3-n", "no3-n"), ("NO3-N", "NO3-N (2)")):
        text = f"site,date,NO3-N,{second}\nA,2020-01-15,4,5\n"
        with pytest.raises(Question, match="more than one column is called 'NO3-N'"):
            imported(text)
        assert values(imported(text, columns={"value": told})) == [as_n(5)]


def rdb(headings, *rows):
    names = ["agency_cd", "site_no", *headings.split()]
    lines = [*["#", '# A comment,\twith a tab and a "quote'] * 60, "\t".join(names), "\t".join("5s" for _ in names)]
    return File("qwdata", "\n".join([*lines, *("USGS\t01234567\t" + row.replace("|", "\t") for row in rows)]).encode())


@pytest.mark.parametrize(
    "file",
    [
        rdb(
            "sample_dt medium_cd parm_cd remark_cd result_va",
            *("2020-01-15|WS|00618||2", "2020-01-15|WS|71851||8.85", "2020-01-15|WS|00400||7"),
            *("2020-02-15|WS|00631|<|0.04", "2020-02-15|OAQ|00618||0.01", "2020-03-15|WG|00618||9"),
        ),
        rdb("sample_dt p00400 p00618 p00631", "2020-01-15|7|E 2|2.1", "2020-02-15|7||< 0.04"),
        rdb("sample_dt r00618 p00618", "2020-01-15||2", "2020-02-15|<|0.04"),
        rdb(
            "datetime 42_00060_00003 77_99133_00003 77_99133_00003_cd", "2020-01-15|300|2|A", "2020-02-15|200|0.04|A:<"
        ),
    ],
)
def test_usgs_rdb(file):
    assert results(imported(file)) == [
        ("01234567", "2020-01-15", 0, as_n(2)),
        ("01234567", "2020-02-15", -1, as_n(0.04)),
    ]


def hubeau_page(name, count, *results):
    records = [
        {"code_station": "0123", "libelle_station": "Ici", "date_prelevement": day, "code_parametre": "1340"}
        | {"resultat": value, "symbole_unite": "mg(NO3)/L", "code_remarque": remark, "code_groupe_parametre": ["31"]}
        for day, value, remark in results
    ]
    return File(name, json.dumps({"count": count, "next": None, "data": records}).encode())


def test_hubeau_json_and_its_missing_pages():
    first = hubeau_page("1.json", 3, ("2020-01-15", 1.234, "1"), ("2020-02-15", 0.5, "10"))
    found = imported(first)
    assert censored(found) == [(0, 1.234), (-1, 0.5)]
    assert "there are 3 results, and only 2 were given" in found.ledger.warnings[0]
    whole = imported(first, hubeau_page("2.json", 3, ("2020-03-15", 7, "1")))
    assert (len(results(whole)), whole.ledger.warnings, reasons(whole, "left out")) == (3, [], {})
    with pytest.raises(InputError, match=r"1\.json: this JSON is damaged"):
        imported(File("1.json", first.content[:-20]))


@pytest.mark.parametrize(
    "seeds",
    [
        (0, 1, 2, 3, 4, 5, 100167, 100223, 100418, 100893, 101136, 101199, 101411),
        pytest.param(range(6, 100), marks=pytest.mark.thorough),
    ],
)
def test_random_layouts_give_the_right_numbers_at_once_or_when_their_questions_are_answered(seeds):
    outcomes = Counter()
    for seed in seeds:
        written = Writer(seed).write()
        kind, what = outcome(written)
        assert kind.startswith("right"), (seed, what, written.story)
        outcomes[kind] += 1
    assert outcomes["right"] >= len(seeds) / 10
