"""Agencies' layouts, as they document them, and tables of the user's own. All the rows are made up."""

import pytest

from modelling.core.errors import InputError, Question
from modelling.core.units import Determinand
from modelling.io.read.files import File
from tests.imports import as_n, imported, reasons, results
from tests.modelling.io.read.test_tables import workbook, zipped

RIVER = "RIVER / RUNNING SURFACE WATER"


def test_the_environment_agencys_old_layout_after_a_spreadsheet():
    found = imported(
        "sample.samplingPoint.notation,sample.sampleDateTime,determinand.label,determinand.notation,"
        "resultQualifier.notation,result,determinand.unit.label,sample.sampledMaterialType.label\n"
        f"A,17/01/2022 12:30,N Oxidised,116,,4.2,mg/l,{RIVER}\n"
        f"A,17/01/2022 12:30,Nitrate-N,117,,4.16,mg/l,{RIVER}\n"
        f"A,17/01/2022 12:30,Nitrite-N,118,,0.036,mg/l,{RIVER}\n"
        f"A,17/01/2022 15:00,N Oxidised,116,<,0.2,mg/l,{RIVER}\n"
        "B,01/02/2022 09:00,Nitrate-N,117,,30,mg/l,FINAL SEWAGE EFFLUENT\n"
    )
    assert results(found) == [("A", "2022-01-17", 0, as_n(4.16)), ("A", "2022-01-17", -1, as_n(0.2))]
    assert reasons(found, "left out") == {
        "another determinand": ["4"],
        "not river water": ["6"],
        "the same bottle, reported another way": ["2"],
    }


EA_NEW = (
    "samplingPoint.notation,phenomenonTime,samplingPurpose,sampleMaterialType,determinand.notation,"
    "determinand.prefLabel,result,unit\n"
    f"A,2020-01-16T11:23:00,ROUTINE,{RIVER},0117,Nitrate as N,<0.196,MILLIGRAM PER LITRE\n"
    f"A,2020-02-16T11:23:00,POLLUTION INCIDENTS,{RIVER},0117,Nitrate as N,>20,MILLIGRAM PER LITRE\n"
    f"A,2020-03-16T11:23:00,ROUTINE,{RIVER},0117,Nitrate as N,Sample lost,Coded Result\n"
    "W,2020-03-16T11:23:00,ROUTINE,GROUNDWATER,0117,Nitrate as N,9,MILLIGRAM PER LITRE\n"
    f'A,2020-01-16T11:23:00,ROUTINE,{RIVER},0180,"Orthophosphate, reactive as P",0.05,MILLIGRAM PER LITRE\n'
    f'A,2020-02-16T11:23:00,ROUTINE,{RIVER},0180,"Orthophosphate, reactive as P",<10,MICROGRAM PER LITRE\n'
)


def test_the_environment_agencys_new_layout_and_its_switches():
    assert results(imported(EA_NEW)) == [("A", "2020-01-16", -1, as_n(0.196)), ("A", "2020-02-16", 1, as_n(20))]
    assert [row[0] for row in results(imported(EA_NEW, all_waters=True, leave_out="incidents"))] == ["A", "W"]
    with pytest.raises(InputError, match="is in mg/l N, but the unit was given as NO3"):
        imported(EA_NEW, unit="NO3")


def test_overlapping_downloads_count_once():
    assert results(imported(EA_NEW, EA_NEW + "\n", EA_NEW)) == results(imported(EA_NEW))


@pytest.mark.parametrize("wanted", ["0180", "orthophosphate", "Orthophosphate, reactive as P"])
def test_another_determinand_keeps_its_own_unit(wanted):
    found = imported(
        EA_NEW.replace("<10,MICROGRAM", "<0.01,MILLIGRAM") + EA_NEW.splitlines()[-1].replace("02-16", "04-16"),
        determinand=wanted,
    )
    assert found.results.determinand == Determinand("Orthophosphate, reactive as P", "mg/l P")
    assert [row[2:] for row in results(found)] == [(0, 0.05), (-1, 0.01), (-1, 0.01)]


WQX3 = (
    "Location_Identifier,Location_Type,Activity_TypeCode,Activity_StartDate,Result_Characteristic,Result_Measure,"
    "Result_MeasureUnit,Result_MethodSpeciation,Result_ResultDetectionCondition,DetectionLimit_MeasureA,"
    "DetectionLimit_MeasureUnitA\n"
    "U-1,Stream,Routine,2023-07-25,Nitrate,12.0,mg/L,as NO3,,,\n"
    "U-1,Stream,Routine,2023-07-25,Nitrate,2.71,mg/L,as N,,,\n"
    "U-1,Stream,Routine,2023-07-25,Inorganic nitrogen (nitrate and nitrite),2.73,mg/L,as N,,,\n"
    "U-1,Stream,Routine,2023-08-25,Nitrate,,,as N,Not Detected,40,ug/L\n"
    "U-1,Stream,Routine,2023-09-25,Nitrate,,,as N,,0.04,mg/L\n"
    "U-1,Stream,Quality Control Sample-Field Blank,2023-09-25,Nitrate,0.01,mg/L,as N,,,\n"
    "U-2,Well,Routine,2023-09-25,Nitrate,9,mg/L,,,,\n"
    "U-1,Stream,Routine,2023-10-25,Nitrate,100,umol/L,,,,\n"
)


def test_the_water_quality_portal_gives_one_result_a_bottle_and_limits_in_their_own_unit():
    found = imported(WQX3)
    assert [row[2:] for row in results(found)] == [(0, as_n(2.71)), (-1, as_n(0.04)), (0, 6.2)]
    assert reasons(found, "left out")["no result"] == ["6"]


def test_bare_nitrate_is_asked_about():
    files = WQX3 + "U-1,Stream,Routine,2023-11-25,Nitrate,3,mg/L,,,,\n"
    with pytest.raises(Question, match=r"line 10.*NO3 or mg/l N") as asked:
        imported(files)
    assert list(asked.value.options) == ["NO3", "N", "unstated"]
    assert [row[3] for row in results(imported(files, unit="NO3"))] == [as_n(2.71), as_n(0.04), 6.2, 3]
    assert len(results(imported(files, leave_out="unstated"))) == 3


def test_the_legacy_portal_finds_wells_in_the_station_file_and_warns_of_missing_limits():
    files = (
        "MonitoringLocationIdentifier,ActivityStartDate,CharacteristicName,ResultMeasureValue,"
        "ResultMeasure.MeasureUnitCode,ResultDetectionConditionText,USGSPCode\n"
        "S,2020-01-01,Nitrate,5,mg/l asNO3,,71851\nW,2020-01-01,Nitrate,5,mg/l as N,,618\n"
        "S,2020-02-01,Nitrate,,,Not Detected,618\n",
        "MonitoringLocationIdentifier,MonitoringLocationTypeName,LatitudeMeasure,LongitudeMeasure\n"
        "S,River/Stream,38,-121\nW,Well,38,-121\n",
    )
    found = imported(*files)
    assert results(found) == [("S", "2020-01-01", 0, 5)]
    assert "1 non-detect (50% of the samples)" in found.ledger.warnings[0]
    assert results(imported(*files, missing_limit=0.2))[1] == ("S", "2020-02-01", -1, 0.2)


def test_waterbase():
    found = imported(
        "\ufeffmonitoringSiteIdentifier;parameterWaterBodyCategory;observedPropertyDeterminandCode;resultUom;"
        "phenomenonTimeSamplingDate;resultObservedValue;resultQualityObservedValueBelowLOQ;procedureLOQValue;"
        "resultObservationStatus\r\n"
        "EL1;RW;CAS_14797-55-8;mg{NO3}/L;20190314;12.5;False;0.5;A\r\n"
        "EL1;RW;CAS_14797-55-8;mg{NO3}/L;20190414;0;True;0.5;\r\n"
        "EL1;RW;CAS_14797-55-8;mg{NO3}/L;20190514;0;0;;O\r\n"
        "EL2;GW;CAS_14797-55-8;mg{NO3}/L;20190314;80;0;;\r\n"
        "EL1;RW;CAS_7723-14-0;mg{P}/L;20190314;0.1;0;;\r\n"
    )
    assert results(found) == [("EL1", "2019-03-14", 0, 12.5), ("EL1", "2019-04-14", -1, 0.5)]


def test_a_naiades_zip():
    analyses = (
        "CdStationMesureEauxSurface;DatePrel;CdParametre;RsAna;SymUniteMesure;CdRqAna;CdQualAna\n"
        "4216000;2020-01-05;1340;26,8;mg(NO3)/L;1;1\n4216000;2020-02-05;1340;1;mg(NO3)/L;10;1\n"
        "4216000;2020-03-05;1340;300;mg(NO3)/L;1;2\n4216000;2020-04-05;1340;0;mg(NO3)/L;0;1\n"
    )
    stations = (
        "CdStationMesureEauxSurface;CoordXStationMesureEauxSurface;CoordYStationMesureEauxSurface\n04216000;1;2\n"
    )
    others = {"Operations.csv": "CdStationMesureEauxSurface;DatePrel\n4216000;2020-01-05\n", "Notice.pdf": "%PDF"}
    found = imported(File("n.zip", zipped(**{"Analyses.csv": analyses, "Stations.csv": stations}, **others)))
    assert results(found) == [("04216000", "2020-01-05", 0, 26.8), ("04216000", "2020-02-05", -1, 1)]
    assert "Operations.csv" in " ".join(found.ledger.notes)


EXPECTED = [("007", "2020-01-31", 0, as_n(2)), ("B", "2020-01-31", -1, as_n(0.5)), ("007", "2020-02-29", 0, as_n(3))]
OWN_TABLES = {
    "guessed": "Site Code,Sampled on,Analysed on,Nitrate (mg N/l)\n007,31/01/2020,2020-03-01,2\n"
    "B,31/01/2020,2020-03-01,< 0.5\n007,29/02/2020,2020-03-01,3",
    "long": "SITE,DATE,PARAMETER,VALUE,UNITS,FLAG\n007,31 Jan 2020,Nitrate,2000,µg/l N,\n"
    "007,31 Jan 2020,pH,7,,\nB,31 Jan 2020,Nitrate,0.5,mg/l as N,<\n007,29 Feb 2020,TON,3,mg/l,",
    "by determinand": "station,date,pH,NO3-N,no3_flag,Nitrite as N\n007,2020-01-31,7,2,,0.1\n"
    "B,2020-01-31,7,0.5,<,0.1\n007,2020-02-29,7,3,,0.1",
    "by station": "date,007,B\n2020-01-31,2,<0.5\n2020-02-29,3,",
    "split date": "site,year,month,day,nitrate_n,censored\n007,2020,1,31,2,FALSE\nB,2020,1,31,0.5,TRUE\n"
    "007,2020,2,29,3,FALSE",
    "unit in the cell": "site,date,nitrate,loq\n007,2020-01-31,2 mg/l N,0.5\nB,2020-01-31,<LOQ,0.5\n"
    "007,2020-02-29,3 mg/l N,0.5",
    "by date": "site,2020-01-31,2020-02-29\n007,2,3\nB,<0.5,",
}


@pytest.mark.parametrize("form", OWN_TABLES)
def test_tables_of_any_shape(form):
    assert sorted(results(imported(OWN_TABLES[form], unit="N"))) == sorted(EXPECTED)


def test_a_workbook_with_a_title_and_notes():
    rows = [["Survey"], [], ["site", "date", "nitrate_n"], ["007", 43861, 2], ["B", 43861, "<0.5"], ["007", 43890, 3]]
    assert results(imported(File("w.xlsx", workbook(rows)))) == EXPECTED


def test_columns_that_cannot_be_guessed_are_asked_for():
    table = "a,b,c,d\nS,2020-01-01,7,2\n"
    with pytest.raises(Question, match="--column") as asked:
        imported(table, unit="NO3")
    assert list(asked.value.options) == [*"abcd", "none"]
    assert results(imported(table, unit="NO3", columns={"station": "a", "value": "d"})) == [("S", "2020-01-01", 0, 2)]


def test_a_wide_table_offers_its_other_determinands():
    table = "site,date,nitrate_n,Temperature (°F)\n" + "".join(f"S,2020-01-{day:02},1,{31 + day}\n" for day in (1, 10))
    assert list(imported(table).determinands) == ["Nitrate", "Temperature (°F)"]
    found = imported(table, determinand="temperature")
    assert (found.results.determinand, [row[3] for row in results(found)]) == (Determinand("Temperature", "°C"), [0, 5])


def test_zeros_and_replicates_are_kept_and_one_bottle_in_two_units_is_not():
    found = imported(
        "site,date,value,unit\nS,2020-01-01,0,mg/l N\nS,2020-02-01,2,mg/l N\nS,2020-02-01,2,mg/l N\n"
        "S,2020-02-01,8.9,mg/l NO3\n"
    )
    assert [row[3] for row in results(found)] == [0, as_n(2), as_n(2)]
    assert list(reasons(found, "check").values()) == [["2"]]


@pytest.mark.parametrize("cell", ["ND", "lost", "-999"])
def test_the_users_own_faulty_rows_go_only_on_request(cell):
    table = f"site,date,nitrate_n\nS,2020-01-01,1\nS,2020-02-01,{cell}\n"
    with pytest.raises(Question, match="line 3"):
        imported(table)
    found = imported(table, leave_out="unreadable")
    assert (len(results(found)), list(reasons(found, "left out").values())) == (1, [["3"]])


def test_a_decimal_mark_that_is_given_does_not_overrule_a_file_that_shows_its_own():
    french = "site;date;nitrate_mg_l_no3\nA;2020-01-01;1,234\n"
    english = "site,date,nitrate_mg_l_no3\nB,2020-01-01,1.234\nB,2020-02-01,2.5\n"
    assert [row[3] for row in results(imported(french, english, decimal="comma"))] == [1.234, 1.234, 2.5]


@pytest.mark.parametrize("decimal", [None, "comma"])
def test_a_workbooks_numbers_have_no_thousands_mark(decimal):
    rows = [["site", "date", "nitrate_mg_l_no3"], [27.001, "2020-01-01", 1.234], [27.001, "2020-02-01", "<0,5"]]
    found = imported(File("a.xlsx", workbook(rows)), decimal=decimal)
    assert results(found) == [("27.001", "2020-01-01", 0, 1.234), ("27.001", "2020-02-01", -1, 0.5)]


@pytest.mark.parametrize("cell", ["500 µg/l", "5 mg/l NO3"])
def test_a_unit_in_the_cell_may_not_contradict_the_column_of_units(cell):
    with pytest.raises(Question, match=r"line 2.*contradicts the unit"):
        imported(f"site,date,nitrate,unit\nA,2020-01-01,{cell},mg/l N\n")


def test_a_unit_in_the_cell_may_add_to_the_column_of_units():
    found = imported("site,date,nitrate,unit\nA,2020-01-01,5 mg/l N,mg/l\nA,2020-02-01,5 mg/l,mg/l N\n")
    assert [row[3] for row in results(found)] == [as_n(5), as_n(5)]


@pytest.mark.parametrize("heading", ["NO3-N (mg/100 ml)", "Nitrate as N (nmol/l)", "NO3-N (mM)", "nitrate_n_mg_dl"])
def test_an_unknown_unit_in_the_heading_is_not_taken_for_mg_per_litre(heading):
    with pytest.raises(Question, match="Convert it to mg/l"):
        imported(f"site,date,{heading}\nA,2020-01-01,5\n")


def test_moles_in_the_heading_contradict_a_mass_in_the_column_of_units():
    with pytest.raises(Question, match="contradicts the unit"):
        imported("site,date,Nitrate (µmol/l),unit\nA,2020-01-01,5,mg/l N\n")


def test_results_with_no_unit_are_said_to_be_taken_as_mg_per_litre():
    assert "Took 1 result with no unit to be in mg/l." in imported("site,date,NO3-N\nA,2020-01-01,5\n").ledger.notes
    assert not any("no unit" in note for note in imported("site,date,NO3-N mg/l\nA,2020-01-01,5\n").ledger.notes)


def test_determinands_units_and_signs_are_found_under_any_heading():
    found = imported(
        "site,date,Test,Pre,Result,Meas. in\n"
        "A,2020-01-01,Nitrate as N,<,500,µg/l\nA,2020-01-01,Ammonia as N,,9,mg/l\nA,2020-02-01,Nitrate as N,,2,mg/l\n"
    )
    assert results(found) == [("A", "2020-01-01", -1, as_n(0.5)), ("A", "2020-02-01", 0, as_n(2))]
    assert "determinand from 'Test', unit from 'Meas. in', < or > flag from 'Pre'" in found.ledger.notes[0]


def test_a_wide_table_has_a_unit_for_each_determinand():
    found = imported("site,date,phosphate,phosphate_unit,nitrate_n,nitrate_unit\nA,2020-01-01,1,mg/l,500,µg/l\n")
    assert results(found) == [("A", "2020-01-01", 0, as_n(0.5))]


def test_a_choice_between_columns_of_nitrate_is_reported():
    found = imported("site,date,nitrate_n_field,nitrate_n_lab\nA,2020-01-01,1,2\n")
    assert "'nitrate_n_field', and not from 'nitrate_n_lab'" in found.ledger.notes[0]


@pytest.mark.parametrize("heading", ["conc_nh4_mg_l_n", "result_nitrite_as_n", "value_phosphate"])
def test_another_substance_is_not_taken_for_nitrate(heading):
    with pytest.raises(Question, match="no column holds the nitrate results"):
        imported(f"site,date,{heading}\nA,2020-01-01,1\n", unit="N")


def test_a_lower_limit_does_not_stand_in_for_an_upper_one():
    with pytest.raises(Question, match=r"line 2.*has no limit"):
        imported("site,date,nitrate_mg_l_no3,flag,loq\nA,2020-01-01,,>,0.5\n")


def test_a_table_that_is_both_loose_and_zipped_counts_once():
    table = "site,date,nitrate_mg_l_no3\nA,2020-01-01,1\n"
    assert len(results(imported(table, File("a.zip", zipped(**{"a.csv": table}))))) == 1


def test_a_broken_table_in_a_zip_is_not_said_to_hold_no_samples():
    table = "site,date,nitrate_mg_l_no3\nA,2020-01-01,1\n"
    found = imported(File("a.zip", zipped(**{"a.csv": table, "b.txt": table + 'B,2020-01-01,"2\n'})))
    assert any(
        note.startswith("Not used, since it is no sound table: a.zip/b.txt, line 3") for note in found.ledger.notes
    )


def test_a_station_to_leave_out_that_is_not_there_is_warned_of():
    found = imported("site,date,nitrate_mg_l_no3\nS01,2020-01-01,1\nS02,2020-01-01,1\n", drop_stations=["S1", "S02"])
    assert found.ledger.warnings == ["Station S1 was to be left out, but is not among these data. Check the id."]


def test_a_filters_pore_size_is_no_unit():
    assert results(imported("site,date,Nitrate as N mg/l (0.45 µm)\nA,2020-01-01,5\n"))[0][3] == as_n(5)


def test_a_column_that_only_mentions_nitrate_is_not_the_determinand():
    rows = "A,2020-01-01,Nitrate vulnerable zone,Ton Pentre,1\nB,2020-01-01,Other,Treorchy,2\n"
    assert len(results(imported("site,date,status,town,value\n" + rows, unit="N"))) == 2
