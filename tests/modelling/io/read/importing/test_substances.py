"""Nitrate is told from everything else that a table holds, in any language. All the rows are made up."""

import pytest

from modelling.core.errors import Question
from modelling.io.read.files import File
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.words.substance_names import NITRATE, WITH_NITRITE, is_plainly_nitrate, nitrate_kind
from tests.imports import as_n, imported, reasons, results, sheets, values


def long_table(heading, *rows, value="Result"):
    lines = [f"S;2021-0{month}-15;{name};{number * month};{unit}" for month in (1, 2) for name, number, unit in rows]
    return "\n".join([f"Site;Date;{heading};{value};Unit", *lines])


@pytest.mark.parametrize(
    "name",
    [
        *("Nitrates", "Nitraat", "Nitratstickstoff", "Nitrógeno nítrico", "Azoto nitrico", "Azot azotanowy", "Azotany"),
        *(
            "dusičnany",
            "dusičnanový dusík",
            "Nitraatti typpenä",
            "Nitratkväve",
            "Нитраты",
            "硝酸性窒素",
            "硝酸盐氮",
            "N-NO3",
        ),
        *("NO3N", "Nitrate, water, filtered, milligrams per liter as nitrogen", "NITRATES TOTAL, UNFIL.REAC"),
    ],
)
def test_names_of_nitrate(name):
    assert nitrate_kind(name) == NITRATE
    assert is_plainly_nitrate(name)


@pytest.mark.parametrize(
    "name",
    [
        *(
            "Nitraat+nitriet",
            "Nitrit+nitrat-N",
            "NO2+NO3-N",
            "NO3NO2",
            "NITROGEN DISSOLVED NO3 & NO2",
            "NOx-N",
            "N Oxidised",
        ),
        *(
            "Nitriitti-nitraatti typpenä",
            "som nitraat en nitriet",
            "硝酸性窒素及び亜硝酸性窒素",
            "Nitrite plus nitrate",
        ),
    ],
)
def test_names_of_nitrate_with_nitrite(name):
    assert nitrate_kind(name) == WITH_NITRITE
    assert is_plainly_nitrate(name)


@pytest.mark.parametrize(
    "name",
    [
        *("Nitrate, Leachable", "Glyceryl trinitrate", "Oxidized Carbamazepine", "Nitrate + Sulfate", "Sodium nitrate"),
        *(
            "Nitrite as NO3",
            "Nitrogen as NO3",
            "亜硝酸性窒素",
            "Nitriet",
            "Nitrate load",
            "δ15N of nitrate",
            "Nitric acid",
        ),
        *("Nitrate, bed sediment", "Nitrofen", "Ammonia + nitrate"),
    ],
)
def test_names_of_other_things(name):
    assert nitrate_kind(name) is None


@pytest.mark.parametrize(("heading", "value"), [("Stofnaam", "Meetwaarde"), ("Zzz", "ResultValue"), ("Что", "Сколько")])
def test_the_substance_is_found_under_any_heading(heading, value):
    rows = ("Geleiding", 600, "µS/cm"), ("Zuurstof", 9, "mg/L"), ("Nitraat", 2.5, "mgN/L")
    assert values(imported(long_table(heading, *rows, value=value))) == [as_n(2.5), as_n(5)]


def test_names_come_before_a_column_of_codes_that_has_the_usual_heading():
    table = "site,date,parameter,text,value,unit\nS,2021-01-15,117,Chloride,30,mg/l\nS,2021-01-15,9,Nitrate as N,2,mg/l"
    assert values(imported(table)) == [as_n(2)]


@pytest.mark.parametrize("rows", [[("Xa", 3, "mg/l N"), ("Xb", 40, "mg/l N")], [("701", 3, "mg/l N"), ("8", 9, "NTU")]])
def test_substances_whose_names_are_not_known_are_asked_about_and_never_pooled(rows):
    table, name = long_table("Zzz", *rows), rows[0][0]
    with pytest.raises(Question, match="no nitrate by name") as asked:
        imported(table)
    answer = next(key for key, text in asked.value.options.items() if text == f"{name}, which is nitrate")
    told = Corrections().answered(asked.value.setting, answer)
    assert values(imported(table, **told.to_json())) == [as_n(3), as_n(6)]


def test_pooled_results_with_nothing_to_tell_them_apart_are_asked_about():
    table = "site,date,value\n" + "".join(f"S,2021-0{month}-15,{value}\n" for month in (1, 2) for value in (2, 60))
    with pytest.raises(Question, match="several results for one date"):
        imported(table, unit="NO3")
    assert len(values(imported(table, unit="NO3", columns={"determinand": "none"}))) == 4


def test_a_table_of_one_other_substance_is_not_nitrate():
    with pytest.raises(Question, match="only Ammonium-N"):
        imported(long_table("Zzz", ("Ammonium-N", 1, "mg/l N")))


@pytest.mark.parametrize("other", ["Nitraat+nitriet", "Nitraat, opgelost"])
def test_one_bottle_is_one_sample(other):
    table = long_table("Stof", ("Nitraat", 2.5, "mgN/L"), (other, 2.75, "mgN/L")) + "\nS;2021-03-15;Nitraat;1;mgN/L"
    assert values(imported(table)) == [as_n(2.5), as_n(5), as_n(1)]


def test_a_name_that_was_taken_for_nitrate_can_be_refused():
    table = long_table("Stof", ("Nitraat", 2, "mgN/L")) + "\nS;2021-03-15;TON;9;mgN/L"
    assert (len(values(imported(table))), len(values(imported(table, other_names="TON")))) == (3, 2)


def test_a_name_that_is_only_like_nitrate_is_asked_about():
    table = long_table("Test", ("Nitrate", 2, "mg/l N"), ("Nitrate (pore extract)", 30, "mg/l N"))
    with pytest.raises(Question, match="Is it nitrate in water"):
        imported(table)
    assert values(imported(table, leave_out="similar")) == [as_n(2), as_n(4)]


@pytest.mark.parametrize(
    "decoy", ["status_NO3", "NO3 dilution", "NO3_LOQ", "Nitrate QC", "NO3 Verdünnung", "tila_NO3", "nitrate_no3_code"]
)
def test_a_column_about_the_result_is_never_the_result(decoy):
    rows = "".join(f"A,2020-0{month}-15,1,{month + 2}.5\n" for month in (1, 2, 3))
    assert values(imported(f"station,date,{decoy},NO3_N\n{rows}")) == [as_n(3.5), as_n(4.5), as_n(5.5)]


@pytest.mark.parametrize("name", ["Nitrogen NO3 Total", "Azote NO3", "Stickstoff (NO3)", "Azot azotanowy", "NNO3"])
def test_a_name_that_says_nitrogen_is_as_n(name):
    assert values(imported(long_table("Parameter", (name, 2, "mg/L")))) == [as_n(2), as_n(4)]
    assert values(imported(f"site,date,{name} (mg/l)\nS,2020-01-15,2")) == [as_n(2)]


def test_units_in_words_are_read_or_asked_about():
    name = "Nitrate(NO3) + Nitrite(NO2) as N"
    assert values(imported(f"site,date,analyte,result,resultUnits\nS,2020-01-15,{name},500,microgramsPerLiter")) == [
        as_n(0.5)
    ]
    with pytest.raises(Question, match="not in a known unit"):
        imported(f"site,date,analyte,result,resultUnits\nS,2020-01-15,{name},500,grains per gallon")


def test_no3_in_a_name_gives_way_to_the_unit_and_to_the_user():
    assert values(imported(long_table("Parameter", ("Nitrate (NO3)", 2, "mg/L")))) == [2, 4]
    assert values(imported(long_table("Parameter", ("Nitrate (NO3)", 2, "mg N/L")))) == [as_n(2), as_n(4)]
    assert values(imported(long_table("Parameter", ("Nitrate (NO3)", 2, "mg/L")), unit="N")) == [as_n(2), as_n(4)]
    with pytest.raises(Question, match="NO3 or mg/l N"):
        imported(long_table("Parameter", ("Nitrate (NO3) Dissolved", 2, "mg/L")))


@pytest.mark.parametrize(
    ("heading", "cell"), [("MethodSpeciation", "as N"), ("HOEDANIGHEID_CODE", "Nnf"), ("Z", "as N")]
)
def test_the_basis_may_have_a_column(heading, cell):
    table = f"site,date,code,{heading},value,unit\nS,2020-01-15,NO3,{cell},2,mg/l\nS,2020-01-15,Cl,,30,mg/l"
    assert values(imported(table)) == [as_n(2)]


def test_a_sheet_or_file_of_another_substance_is_not_used():
    head = ["site", "date", "value"]
    book = sheets("b.xlsx", Ammonium=[head, ["S", "2020-01-15", 0.1]], Nitrate=[head, ["S", "2020-01-15", 4]])
    assert values(imported(book, unit="NO3")) == [4]
    files = (
        File(f"{name}.csv", f"site,date,value\nS,2020-0{n}-15,{n}".encode()) for n, name in ((1, "no3"), (2, "po4"))
    )
    found = imported(*files, unit="NO3")
    assert values(found) == [1]
    assert any(note.startswith("po4.csv was not used") for note in found.ledger.notes)


def test_the_substances_are_counted_as_they_are_spelt():
    found = imported(long_table("Stof", ("Zuurstof", 9, "mg/L"), ("Nitraat", 2, "mgN/L")))
    assert [tuple(vars(one).values()) for one in found.substances] == [
        ("Nitraat", "mgN/L", 2, True),
        ("Zuurstof", "mg/L", 2, False),
    ]
    assert (len(results(found)), reasons(found, "left out")) == (2, {"another determinand": ["2", "4"]})
