"""Rules, and the statistics of stations' samples."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelling import Criterion, InputError, Rule
from modelling.analysis.assessment.measured import change_class, sample_table, station_tables
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.assessment.statistics import percentile
from modelling.analysis.assessment.windows import Window, rule_windows
from modelling.core.units import NO3_PER_N
from modelling.io.read.rule_file import read_rule
from tests.builders import forest_network, monitored, small_simulation, with_values

QUARTERS = ["2020-01-15", "2020-04-15", "2020-07-15", "2020-10-15"]


def one_station(values, dates=QUARTERS, censoring=0):
    catchment = monitored(forest_network(np.random.default_rng(0), 1), [0], dates)
    return with_values(
        catchment, np.broadcast_to(values, len(dates)), censoring=np.full(len(dates), censoring, np.int8)
    )


def judged(values, rule, dates=QUARTERS, censoring=0):
    catchment = one_station(values, dates, censoring)
    return station_tables(catchment, RULES.get(rule, rule), [(Window(2020, 2020), Window(2019, 2019))])[0].iloc[0]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(0, 200), min_size=1, max_size=60), st.floats(1, 99), st.sampled_from(["weibull", "hazen"]))
def test_percentiles_match_numpy(values, part, ranking):
    criterion = Criterion(threshold=1, statistic="percentile", percentile=part, ranking=ranking)
    found = percentile(np.append(np.sort(values), np.nan), len(values), criterion)
    assert found == pytest.approx(np.percentile(values, part, method=ranking), abs=1e-9)


def test_rows_with_different_counts_get_their_own_ranks():
    ordered = np.array([[1, 2, 3, 4.0], [1, 2, 3, np.nan], [np.nan] * 4])
    np.testing.assert_array_equal(percentile(ordered, np.array([4, 3, 0]), RULES["nz"].main), [2.5, 2, np.nan])


@pytest.mark.parametrize(("count", "rank"), [(4, 4), (10, 10), (11, 10), (12, 11), (20, 19), (24, 22)])
def test_frances_rank(count, rank):
    assert percentile(np.arange(1.0, count + 1), count, RULES["france"].main) == rank


def test_exactly_50_is_in_the_top_class_but_not_over_50():
    assert judged(50.0, "eu")[["class", "outcome"]].tolist() == [">=50", "fails"]
    assert judged(50.0, "papers")[["class", "outcome"]].tolist() == [">40 to 50", "passes"]
    assert judged(9.995, "eu")["class"] == "2 to <10"


def test_a_rule_is_compared_in_its_own_unit():
    as_n = Rule(criteria=[Criterion(threshold=11.3, unit="N")])
    assert judged(11.3 * NO3_PER_N, as_n).outcome == "passes"
    assert judged(11.3 * NO3_PER_N, Rule(criteria=[Criterion(threshold=50)])).outcome == "fails"
    assert judged(10 * NO3_PER_N, "us").outcome == "passes"


@pytest.mark.parametrize(
    ("rule", "years", "fewest_samples", "fails_if"),
    [
        ("eu", 4, 4, ["the mean is at or over 50 mg/l NO3"]),
        ("eu-winter", 4, 4, ["the October–March mean is at or over 50 mg/l NO3"]),
        ("eu-max", 4, 4, ["the maximum is at or over 50 mg/l NO3"]),
        ("papers", 1, 4, ["the mean is over 50 mg/l NO3", "the mean is over 40 mg/l NO3 and rising"]),
        ("p95", 6, 19, ["the 95th percentile (Weibull) is over 50 mg/l NO3"]),
        ("france", 1, 1, ["the 90th percentile (the maximum of 10 samples or fewer) is over 18 mg/l NO3"]),
        ("us", 1, 4, ["the maximum is over 10 mg/l N"]),
        ("nz", 5, 54, ["the median is over 2.4 mg/l N", "the 95th percentile (Hazen) is over 3.5 mg/l N"]),
    ],
)
def test_the_rules_are_those_that_the_documents_give(rule, years, fewest_samples, fails_if):
    found = RULES[rule]
    assert (found.years, found.fewest_samples, list(map(str, found.criteria))) == (years, fewest_samples, fails_if)


def test_a_less_than_counts_as_half_its_limit_and_a_greater_than_as_its_limit():
    values, censoring = [8.0, 5.0, 3.0, 20.0], [-1, 0, 0, 1]
    median = Rule(criteria=[Criterion(threshold=50, statistic="percentile", percentile=50)])
    assert judged(values, median, censoring=censoring)[["mean", "winter_mean", "statistic"]].tolist() == [8, 12, 4.5]
    listed = sample_table(one_station(values, censoring=censoring), Window(2020, 2020))
    assert (listed.result.tolist(), listed.counted_as.tolist()) == (values, [4, 5, 3, 20])


def test_change_is_from_the_earlier_period_where_both_can_be_judged():
    dates = [date.replace("2020", "2019") for date in QUARTERS] + QUARTERS
    values = [10.0] * 4 + [13.0] * 4
    assert judged(values, "eu", dates)[["change", "change_class"]].tolist() == [3, "weak increase"]
    assert np.isnan(judged(values[1:], "eu", dates[1:]).change)
    assert judged(values[:-1], "eu", dates[:-1])["class"] == "too few samples"
    assert Window(2020, 2023).previous == Window(2016, 2019)


def test_laboratory_limits():
    row = judged([4.0, 1.0, 3.0, 2.0], "eu", censoring=[-1, 0, 0, 0])
    assert row[["mean", "winter_mean", "max", "censored", "mean_under_lab_limit"]].tolist() == [2, 2, 3, 1, True]
    assert judged(60.0, "us", censoring=-1).outcome == "passes"
    assert judged(30.0, "eu", censoring=[1, 0, 0, 0]).outcome == "over the lab's limit"


@pytest.mark.parametrize(
    ("dates", "rule", "outcome"),
    [
        (QUARTERS[:3], "eu", "too few samples"),
        (["2020-04-01", "2020-06-01", "2020-08-01", "2020-09-30"], "eu", "season not covered"),
        (["2020-01-01", "2020-02-01", "2020-03-31", "2020-10-01"], "eu", "season not covered"),
        (["2020-01-01", "2020-02-01", "2020-03-31", "2020-10-01"], "eu-winter", "fails"),
        (QUARTERS, "eu-winter", "too few samples"),
        (["2019-01-01"], "eu", "no samples"),
    ],
)
def test_what_cannot_be_judged_has_an_outcome_of_its_own(dates, rule, outcome):
    assert judged(80.0, rule, dates).outcome == outcome


@pytest.mark.parametrize(("rise", "outcome"), [(2.0, "fails"), (0.0, "passes"), (-2.0, "passes")])
def test_over_40_fails_only_when_rising(rise, outcome):
    months = np.arange("2015-01", "2021-01", dtype="datetime64[M]")
    values = 45 + rise * (np.arange(72) - 66) / 12 + np.random.default_rng(0).normal(size=72)
    assert judged(values, "papers", months).outcome == outcome


def test_rising_is_judged_on_the_six_years_to_the_periods_end():
    months = np.arange("2005-01", "2031-01", dtype="datetime64[M]")
    years = np.arange(len(months)) / 12 + 2005
    values = np.where((years >= 2015) & (years < 2021), 45 + (years - 2020), 50 - 1.5 * (years - 2015))
    assert judged(values, "papers", months).outcome == "fails"


def test_new_zealand_fails_on_either_statistic():
    days = np.arange("2020-01-01", "2020-12-25", 6, dtype="datetime64[D]")
    outcomes = [judged(np.array(values) * NO3_PER_N, "nz", days).outcome for values in (2.4, 2.5, [1] * 55 + [4] * 5)]
    assert outcomes == ["passes", "fails", "fails"]


def test_change_classes():
    found = [change_class(change) for change in (-5.1, -5, -1, 1, 1.1, 5.1, np.nan)]
    assert found == ["strong decrease", "weak decrease", "stable", "stable", "weak increase", "strong increase", ""]


def test_a_rules_periods():
    catchment = small_simulation().catchment
    assert [str(window) for window in rule_windows(catchment, RULES["eu"])][::5] == ["1988-1991", "2008-2011"]
    assert [str(window) for window in rule_windows(catchment, RULES["p95"])][::3] == ["1988-1993", "2006-2011"]


def test_a_rule_from_a_file(tmp_path):
    path = tmp_path / "spain.json"
    path.write_text(json.dumps({"format_version": 1, "name": "Spain", "years": 4, "criteria": [{"threshold": 25}]}))
    assert str(read_rule(path)) == "Spain: fails if, over 4 years, the mean is over 25 mg/l NO3."
    for text, message in (
        ("{", "not JSON"),
        ('{"criteria": [{"limit": 3}]}', "does not describe"),
        ('{"format_version": 3}', "Upgrade"),
        ('{"criteria": [{"threshold": 40, "rising": "false"}]}', "without quotes"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=f"spain.json.*{message}"):
            read_rule(path)
