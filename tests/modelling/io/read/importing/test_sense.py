"""What is read is checked for sense, and all that is open is asked at once. All the rows are made up."""

import numpy as np
import pytest

from modelling.core.errors import Question
from modelling.io.read.importing.corrections import Corrections
from tests.imports import as_n, imported, reasons, results, river_file, values
from tests.modelling.io.read.importing.test_limits import portal

USUAL = np.random.default_rng(0).lognormal(2.5, 0.5, 60).round(1).tolist()


def record(cells, heading="nitrate_mg_l_no3", dates=None):
    dates = dates or [np.datetime64("2015-01-15") + 30 * month for month in range(len(cells))]
    return f"site,date,{heading}\n" + "".join(f"A,{date},{cell}\n" for date, cell in zip(dates, cells, strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_an_ordinary_record_raises_nothing(seed):
    rng = np.random.default_rng(seed)
    cells = rng.lognormal(rng.uniform(0, 3.5), rng.uniform(0.2, 0.6), rng.integers(5, 300)).round(rng.integers(1, 3))
    dates = np.datetime64("2000-01-01") + np.sort(rng.choice(rng.integers(400, 8000), len(cells), replace=False))
    found = imported(record(cells.tolist(), dates=list(dates)))
    assert (found.ledger.warnings, found.ledger.entries) == ([], [])


@pytest.mark.parametrize("code", ["9999", "999", "999.9", "999999999999"])
def test_a_code_for_a_missing_result_is_left_out_with_a_warning(code):
    found = imported(record([*USUAL, code]))
    assert (values(found), reasons(found, "left out")) == (USUAL, {"a code for a missing result": ["62"]})
    assert "code for a missing result" in found.ledger.warnings[0]


def test_nines_that_could_be_a_result_are_kept():
    assert "may be a code" in imported(record([*USUAL, 99.9, 99.9])).ledger.warnings[0]
    found = imported(record([value * 100 for value in USUAL] + [999], "NO3-N (µg/l)"))
    assert (len(values(found)), found.ledger.warnings) == (61, [])


def test_results_too_high_for_a_river_are_asked_about_if_they_have_no_unit():
    text = record([90, 150, 110, 130], "NO3-N")
    with pytest.raises(Question, match=r"531 mg/l NO3.*µg/l"):
        imported(text)
    assert values(imported(text, unit_size="ug/l"))[0] == as_n(0.09)
    assert "hardly believable" in imported(text, unit_size="mg/l").ledger.warnings[0]
    assert "hardly believable" in imported(record([90, 150, 110], "NO3-N mg/l")).ledger.warnings[0]
    assert "2500 at A on 2019-12-20" in imported(record([*USUAL, 2500])).ledger.warnings[0]


@pytest.mark.parametrize(
    ("pair", "lines"), [((4, 40), ["2", "3"]), (("<1", 12), ["2", "3"]), ((4, 5), None), (("<5", 1), None)]
)
def test_replicates_that_disagree_are_listed(pair, lines):
    found = imported(record([*pair, 5], dates=["2020-01-15", "2020-01-15", "2020-02-15"]))
    assert (len(values(found)), next(iter(reasons(found, "check").values()), None)) == (3, lines)


@pytest.mark.parametrize("more", [[], ["<0.5"]])
def test_a_heap_at_half_a_limit_is_flagged(more):
    found = imported(record([*USUAL, *[0.25] * 15, *more]))
    [(reason, lines)] = reasons(found, "check").items()
    assert ("half a laboratory limit" in reason, len(lines)) == (True, 15)
    assert "exactly 0.25" in found.ledger.warnings[0]


def test_a_record_that_is_mostly_censored_says_so():
    assert "50 of 60 results are under" in imported(record(["<4"] * 50 + USUAL[:10])).ledger.warnings[0]
    assert not imported(record(["<4"] * 20 + USUAL)).ledger.warnings


def test_a_date_far_from_the_others():
    dates = [f"{year}-{month:02}-15" for year in range(2016, 2021) for month in range(1, 13)]
    text = record(USUAL, dates=[*dates[:-1], "1920-12-15"])
    with pytest.raises(Question, match=r"line 61.*'1920-12-15' is far from all the other samples"):
        imported(text)
    assert values(imported(text, leave_out="stray-dates")) == USUAL[:-1]
    assert values(imported(text, keep_stray_dates=True)) == USUAL
    assert "on 2002-12-15) is dated far" in imported(text.replace("1920", "2002")).ledger.warnings[0]


def test_a_download_that_says_that_it_is_incomplete_is_not_taken_as_whole():
    found = imported(portal("2,mg/l as N,,,") + "\nERROR: INCOMPLETE DATA - NOT ALL WAS SENT, TRY AGAIN.")
    assert (len(results(found)), found.ledger.warnings[0][:41]) == (1, "table1.csv is not whole: line 3 says that")


def test_all_open_questions_are_asked_at_once_and_can_be_answered_together():
    text = "site;date;nitrate;flag\nA;01/02/2020;1,234;\nA;02/03/2020;ND;\nA;03/04/2020;2;K\nA;04/05/2020;lost;\n"
    river = river_file([[(0, 0), (900, 0)]], crs=None)
    with pytest.raises(Question, match="leave 7 questions open") as asked:
        imported(text, river)
    answers = {
        "network_crs": "EPSG:27700",
        "decimal": "comma",
        "flags": "K=below",
        "leave_out": "unreadable",
        "date_order": "dmy",
        "unit": "NO3",
        "missing_limit": "0.5",
    }
    assert [question.setting for question in asked.value.all] == list(answers)
    told = Corrections()
    for setting, answer in answers.items():
        told = told.answered(setting, answer)
    assert results(imported(text, **told.to_json())) == [
        ("A", "2020-02-01", 0, 1.234),
        ("A", "2020-03-02", -1, 0.5),
        ("A", "2020-04-03", -1, 2),
    ]
