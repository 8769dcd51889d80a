"""Agencies' layouts, as they document them, and tables of the user's own. All the rows are made up."""

import pytest

from modelling.errors import InputError, Question
from modelling.io.files import File
from modelling.units import Determinand
from tests.imports import imported, reasons, results
from tests.modelling.io.test_tables import workbook, zipped

N = 62.004 / 14.007
RIVER = "RIVER / RUNNING SURFACE WATER"


def as_n(value):
    return round(value * N, 3)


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
    assert list(asked.value.options) == list("abcd")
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
