"""Total inorganic nitrogen from its parts, and reading the same files for another determinand. All rows are made up."""

import pytest

from modelling.core.errors import InputError, Question
from modelling.core.units import Determinand
from modelling.io.project import Project
from modelling.io.read.files import File
from modelling.io.read.importing.corrections import Corrections
from modelling.io.rereading import import_again
from modelling.methods.specification import ModelSpec
from tests.imports import censored, imported, reasons, sheets, values
from tests.made_up_river import RIVER, STATION_FILE

LONG = """site,date,determinand,value,unit
S,2020-01-15,Nitrate as N,4,mg/l
S,2020-01-15,Total oxidised nitrogen,4.25,mg/l
S,2020-01-15,Nitrite as N,0.2,mg/l
S,2020-01-15,Ammonium,1.8039,mg/l NH4
S,2020-01-15,Ammonia un-ionised as N,0.01,mg/l
S,2020-02-15,Nitrate as N,3,mg/l
S,2020-02-15,Nitrite as N,<0.1,mg/l
S,2020-02-15,Ammonium,0.18039,mg/l NH4
S,2020-03-15,Total oxidised nitrogen,<0.2,mg/l
S,2020-03-15,Ammonium,<0.18039,mg/l NH4
S,2020-04-15,Nitrate as N,9,mg/l
"""


def test_the_total_is_formed_bottle_by_bottle():
    found = imported(LONG, determinand="TIN")
    assert found.results.determinand == Determinand("Total inorganic nitrogen", "mg/l N")
    assert censored(found) == [(0, round(4.25 + 1.4007, 3)), (0, round(3 + 0.05 + 0.14007, 3)), (-1, 0.34)]
    left_out = reasons(found, "left out")
    assert (left_out["another determinand"], left_out["no ammonium result from the same bottle"]) == (["6"], ["12"])
    assert list(imported(LONG).determinands)[:2] == ["Nitrate", "Total inorganic nitrogen"]


def test_its_parts_may_be_columns_or_sheets():
    head, row = ["site", "date"], ["S", "2020-01-15"]
    book = sheets("b.xlsx", A=[[*head, "NO3-N mg/l"], [*row, 4]], B=[[*head, "NH4-N (µg/l)"], [*row, 500]])
    for file in (book, "site,date,NO3-N mg/l,NH4-N (µg/l)\nS,2020-01-15,4,500"):
        found = imported(file, determinand="Total inorganic nitrogen")
        assert values(found) == [4.5]
        assert any("slightly low in 1 sample" in note for note in found.ledger.notes)


def test_a_total_that_the_files_give_is_used_as_it_is():
    text = LONG + "S,2020-01-15,Total inorganic nitrogen,7,mg/l N"
    assert values(imported(text, determinand="Total inorganic nitrogen")) == [7]


def test_ammonium_of_no_stated_basis_is_not_guessed_at():
    with pytest.raises(InputError, match="does not say how much nitrogen"):
        imported(LONG.replace("mg/l NH4", "mg/l"), determinand="tin")


def test_a_part_of_a_name_offers_every_determinand_that_has_it():
    names = ["Phosphorus", "Orthophosphate", "Orthophosphate"]
    text = "site,date,determinand,value\n" + "".join(f"S,2020-0{n}-15,{name},1\n" for n, name in enumerate(names, 1))
    with pytest.raises(Question) as asked:
        imported(text, determinand="phosph")
    assert list(asked.value.options) == ["Orthophosphate", "Phosphorus"]


def test_a_projects_limit_for_nitrate_is_not_given_to_another_determinand():
    text = "site,date,NO3-N,PO4-P\nS1,2020-01-15,ND,ND\nS1,2020-02-15,2,0.1\n"
    project = Project.of(imported(text, File(*RIVER), File(*STATION_FILE), missing_limit=0.5), ModelSpec())
    with pytest.raises(Question, match="What was the limit"):
        import_again(project, Corrections(determinand="PO4")).run()


def test_what_was_said_of_one_determinand_waits_for_it():
    nitrate = Corrections(missing_limit=0.5, columns={"station": "A", "value": "B"}, date_order="dmy")
    other = nitrate.for_determinand("Phosphate", are_tables_long=False)
    assert (other.missing_limit, other.columns, other.date_order) == (None, (("station", "A"),), "dmy")
    assert Corrections.from_json(other.to_json()).for_determinand("Nitrate", are_tables_long=False) == nitrate
    assert nitrate.for_determinand("Phosphate", are_tables_long=True).columns == nitrate.columns
