"""Results beyond a laboratory limit, however they are marked, and rows that are no sample. All the rows are made up."""

import pytest

from modelling.core.errors import Question
from modelling.io.read.files import File
from tests.imports import as_n, censored, imported, reasons, results


def table(headings, *rows):
    lines = [f"A,2020-{month:02}-15,{row}" for month, row in enumerate(rows, 1)]
    return "\n".join([f"Site,Date,{headings}", *lines])


@pytest.mark.parametrize("heading", ["RESULT_LETTER", "Zzz", "Vorzeichen", ""])
def test_signs_are_found_under_any_heading_and_among_other_codes(heading):
    rows = ("M,2", "<,0.1", ">,20", ",3")
    found = imported(table(f"Parameter,{heading},Result", *(f"Nitrate as N,{row}" for row in rows)))
    assert censored(found) == [(0, as_n(2)), (-1, as_n(0.1)), (1, as_n(20)), (0, as_n(3))]


@pytest.mark.parametrize(
    ("headings", "measured", "under"),
    [
        ("flag,value,unit,detection_limit,detection_limit_unit", ",2,mg/L N,50,ug/L", "<,,mg/L N,50,ug/L"),
        ("flag,value,unit,LOQ (µg/l)", ",2,mg/L N,50", "<,0.025,mg/L N,50"),
        ("flag,value,unit,LOQ", ",2,mg/L N,", "<,,mg/L N,0.22133 mg/l NO3"),
        ("flag,value,unit,LOQ,LOQ unit", ",2,mg/L N,,", "<,,,50,µg/l N"),
        ("Condition,NO3-N,ReportingLimit", ",2,", "Below Detection/Quantification Limit,,0.05"),
        ("Zzz,NO3-N,Bestimmungsgrenze", ",2,0.05", "nicht nachweisbar,,0.05"),
        ("NO3-N,NO3_cens", "2,0", "0.05,1"),
        ("Parameter,Value (Agency),Symbol,Value,lon,lat", "Nitrate-N,2,,2,1,50", "Nitrate-N,<0.05,Left,0.025,1,50"),
        ("Detected,NO3-N", "Y,2", "N,0.05"),
        ("unter BG,NO3-N", "nein,2", "ja,0.05"),
        ("code_remarque,NO3-N", "1,2", "10,0.05"),
        ("Qual,NO3-N,MDL,RL", "=,2,0.05,0.1", "ND,-88,0.05,0.1"),
        ("Qual,NO3-N,MDL,RL", ",2,0.05,0.1", "<,0.05,0.05,0.1"),
        ("Qual,NO3-N,MDL,RL", ",2,0.01,0.05", "<RL,,0.01,0.05"),
        ("Parameter,Result,TextResult", "Nitrate as N,2,", "Nitrate as N,,<0.05"),
        ("Zzz,NO3-N,Yyy", ",2,0.05", "<,0.025,0.05"),
        ("flag,NO3-N,Limit", ",2,11.3", "<,0.05,11.3"),
        ("pH,NO3-N,flag,PO4,flag", "7,2,,0.1,<", "7,0.05,<,0.2,"),
        ("flag,PO4,flag,NO3-N", "<,0.1,,2", ",0.2,<,0.05"),
        ("NO3-N,Atrazin", "2,<BG", "<0.05,<BG"),
    ],
)
def test_the_ways_of_marking_a_limit(headings, measured, under):
    if "-88" in under:  # one agency's code for no number is no code to us, so the row is asked about
        with pytest.raises(Question, match="is negative"):
            imported(table(headings, measured, under))
        under = under.replace("-88", "-99")
    assert censored(imported(table(headings, measured, under))) == [(0, as_n(2)), (-1, as_n(0.05))]


@pytest.mark.parametrize(
    "cell",
    ["n.n.", "ND", "BDL", "Not Detected", "<LQ", "non détecté", "ND (0.05)", "0.05 U", "< BG", "＜0.05"],  # noqa: RUF001
)
def test_words_for_a_non_detect(cell):
    assert censored(imported(table("NO3-N,LOQ", "2,0.05", f"{cell},0.05"))) == [(0, as_n(2)), (-1, as_n(0.05))]


def test_a_result_over_the_range_takes_an_upper_limit_and_never_a_lower_one():
    assert censored(imported(table("NO3-N,LOQ,Upper limit", "2,0.05,10", "AQL,0.05,10")))[1] == (1, as_n(10))
    with pytest.raises(Question, match="has no limit"):
        imported(table("NO3-N,LOQ", "2,0.05", "AQL,0.05"))


def test_a_limit_far_over_the_results_is_not_believed():
    with pytest.raises(Question, match="What was the limit"):
        imported(table("NO3-N,LOQ", "2,50", "ND,50"))


def test_a_code_beside_the_lowest_results_is_asked_about():
    text = table("NO3-N,Zzz", "2,", "0.05,L", "3,", "0.05,L")
    with pytest.raises(Question, match="'L' is not understood") as asked:
        imported(text)
    assert "L=below" in asked.value.options
    assert [row[0] for row in censored(imported(text, flags={"L": "below"}))] == [0, -1, 0, -1]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("State", ("ND", "ND", "MN")),
        ("Comment", ("", "Below the weir", "flow < 1 m3/s")),
        ("Notes", ("", "not detected by the probe", "")),
    ],
)
def test_words_that_only_look_like_flags(heading, cells):
    rows = (f"Nitrate as N,{value},{cell}" for value, cell in zip((2, 5, 3), cells, strict=True))
    assert [
        row[0]
        for row in censored(imported(table(f"Parameter,Result,{heading}", *rows, "Nitrate as N,1,", "Nitrate as N,9,")))
    ] == [0] * 5


def test_signs_beside_results_of_all_sizes_are_asked_about():
    text = table("NO3-N,Trend", *(f"{value},{sign}" for value, sign in zip(range(1, 11), "<=" * 5, strict=True)))
    with pytest.raises(Question, match="Does it mark laboratory limits"):
        imported(text)
    assert not any(row[0] for row in censored(imported(text, columns={"qualifier": "none"})))


def test_a_column_that_marks_rows_can_be_ignored():
    text = table("Habitat,NO3-N", "Stream,2", "Pond,9")
    assert (len(results(imported(text))), len(results(imported(text, ignored_columns="habitat")))) == (1, 2)


def test_a_flag_between_two_substances_is_asked_about():
    with pytest.raises(Question, match="Which column holds the < and > flags of 'NO3-N'"):
        imported(table("NO3-N,Zzz,PO4", "2,,0.2", "3,<,0.1", "4,,0.3"))


def test_the_codes_in_a_results_own_column_of_flags_are_asked_about():
    with pytest.raises(Question, match="column 'NO3_flag': '1' is not understood"):
        imported(table("NO3_N,NO3_flag,NH4_N,NH4_flag", "2,,0.1,<", "3,1,0.2,"))


def portal(*rows):
    lines = [f"P,2021-{month:02}-02,Nitrate,{row}" for month, row in enumerate(rows, 1)]
    headings = (
        "MonitoringLocationIdentifier,ActivityStartDate,CharacteristicName,ResultMeasureValue,ResultMeasure/MeasureUnitCode,"
        "MeasureQualifierCode,DetectionQuantitationLimitMeasure/MeasureValue,DetectionQuantitationLimitMeasure/MeasureUnitCode"
    )
    return "\n".join([headings, *lines])


def test_the_portals_words_and_qualifier_codes():
    found = imported(
        portal(
            "2,mg/l as N,H,,",
            "*Non-detect,,,0.1,mg/l as N",
            "*Present <QL,,,0.2,mg/l as N",
            "*Present >QL,,,10,mg/l as N",
            "0.3,mg/l as N,J;U,,",
            "0.4,mg/l as N,BQL,0.4,mg/l as N",
            "30,mg/l as N,R,,",
        )
    )
    assert censored(found) == [
        (sign, as_n(n)) for sign, n in ((0, 2), (-1, 0.1), (-1, 0.2), (1, 10), (-1, 0.3), (-1, 0.4))
    ]
    assert reasons(found, "left out") == {"marked as rejected": ["8"]}


@pytest.mark.parametrize(
    ("heading", "usual", "other", "reason"),
    [
        ("ActivityType", "Sample-Routine", "Quality Control Sample-Field Blank", "a quality-control sample"),
        ("Zzz", "Normal", "Matrix spike", "a quality-control sample"),
        ("Probenart", "Stichprobe", "Blindprobe", "a quality-control sample"),
        ("ResultStatusID", "Validated", "Rejected", "marked as rejected"),
        ("Oordeel", "Goed", "Afgekeurd", "marked as rejected"),
        ("is_blank", "FALSE", "TRUE", "marked as rejected"),
        ("valid", "yes", "no", "marked as rejected"),
        ("Zzz", "River", "Final effluent", "not river water"),
        ("Waterbody type", "Lotic", "Lake", "not river water"),
        ("State", "Fresh Water", "Waste Water", "not river water"),
        ("Support", "Eau", "Sédiments", "not a water sample"),
    ],
)
def test_rows_that_are_no_river_sample_are_left_out_and_listed(heading, usual, other, reason):
    found = imported(table(f"{heading},NO3-N", f"{usual},2", f"{other},9"))
    assert (censored(found), reasons(found, "left out")) == ([(0, as_n(2))], {reason: ["3"]})


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("River", "Lake Brook"),
        ("Land use type", "Wetland"),
        ("Type", "Field duplicate"),
        ("Zzz", "(blank)"),
        ("Town", "Wells"),
    ],
)
def test_rows_that_only_sound_so_are_kept(heading, cell):
    assert len(results(imported(table(f"{heading},NO3-N", "Other,2", f"{cell},9")))) == 2


def test_hubeaus_lakes_and_waterbases_unreliable_results():
    samples = "code_station,libelle_station,date_prelevement,code_parametre,resultat,symbole_unite\n" + "".join(
        f"{code},Name,2020-01-15,1340,5,mg(NO3)/L\n" for code in ("01", "02")
    )
    stations = "code_station,libelle_station,longitude,latitude,type_entite_hydro\n01,Name,4,47,2\n02,Name,4,47,1\n"
    assert [row[0] for row in results(imported(samples, stations))] == ["01"]
    assert len(results(imported(samples, stations, all_waters=True))) == 2
    waterbase = (
        "monitoringSiteIdentifier,observedPropertyDeterminandCode,resultUom,phenomenonTimeSamplingDate,"
        "resultObservedValue,metadata_observationStatus\nA,CAS_14797-55-8,mg{NO3}/L,20200115,5,A\n"
        "A,CAS_14797-55-8,mg{NO3}/L,20200215,500,U\n"
    )
    assert reasons(imported(File("w.csv", waterbase.encode())), "left out") == {"marked as unreliable": ["3"]}
