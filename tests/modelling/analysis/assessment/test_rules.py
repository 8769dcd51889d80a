"""Rules for any determinand, lower limits, periods from any month, and rule files."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from modelling import Criterion, InputError, ModelSettings, Rule, assess, fit_additive
from modelling.analysis.assessment.map_limits import map_limits
from modelling.analysis.assessment.measured import station_tables
from modelling.analysis.assessment.rules import RULES, built_in_rules
from modelling.analysis.assessment.windows import Window, rule_and_window, rule_windows
from modelling.core.units import NITRATE, NO3_PER_N, Determinand, Limits
from modelling.io.read.rule_file import read_rule, rule_fields, rule_from
from tests.builders import small_simulation
from tests.modelling.analysis.assessment.test_measured import QUARTERS, judged, one_station

OXYGEN, PHOSPHATE = (
    Determinand("Oxygen, Dissolved as O2", "mg/l"),
    Determinand("Orthophosphate, reactive as P", "mg/l P"),
)
INORGANIC = Determinand("Total inorganic nitrogen", "mg/l N")
SIXTY_DAYS = np.arange("2020-01-01", "2020-12-25", 6, dtype="datetime64[D]")
SEEDED = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def row(determinand, rule, values, dates=QUARTERS, censoring=0):
    catchment = replace(one_station(values, dates, censoring), determinand=determinand)
    return station_tables(catchment, rule, [(Window(2020, 2020), Window(2019, 2019))])[0].iloc[0]


def rule_for(name, **criterion):
    return Rule(determinand=name, criteria=[Criterion(**criterion)])


@pytest.mark.parametrize(
    ("threshold", "unit", "in_mg_l_p"),
    [
        (0.1, "mg/l P", 0.1),
        (100, "µg/l P", 0.1),
        (100, "ug P/L", 0.1),
        (0.5, "mg/l PO4", 0.16307),
        (70, "ug/l PO4-P", 0.07),
    ],
)
def test_a_limit_is_converted_to_the_datas_unit(threshold, unit, in_mg_l_p):
    rule = rule_for("Orthophosphate", threshold=threshold, unit=unit)
    assert [row(PHOSPHATE, rule, in_mg_l_p * part).outcome for part in (0.999, 1.001)] == ["passes", "fails"]


def test_a_value_on_the_limit_stays_on_it_in_another_unit():
    rules = [rule_for("Orthophosphate", threshold=70, unit="µg/l P", comparison=sign) for sign in (">", ">=")]
    assert [row(PHOSPHATE, rule, 0.07).outcome for rule in rules] == ["passes", "fails"]


@pytest.mark.parametrize(
    ("name", "unit", "data", "message"),
    [
        ("Orthophosphate", "mg/l", PHOSPHATE, "cannot be converted"),
        ("Orthophosphate", "mg/l N", PHOSPHATE, "cannot be converted"),
        ("Dissolved oxygen", "%", OXYGEN, "Give the limit with the unit mg/l"),
        ("Oxygen", "mg/l", Determinand("Chemical Oxygen Demand", "mg/l"), "is for Oxygen, and these data are Chem"),
        ("Ammonia", "N", Determinand("Ammonia un-ionised as N", "mg/l N"), "is for Ammonia"),
        ("Nitrate", "N", INORGANIC, "is for Nitrate"),
        ("Total inorganic nitrogen", "N", NITRATE, "these data are Nitrate"),
    ],
)
def test_a_rule_that_does_not_fit_the_data_is_refused(name, unit, data, message):
    with pytest.raises(InputError, match=message):
        row(data, rule_for(name, threshold=1, unit=unit), 1.0)


def test_englands_test_is_on_total_inorganic_nitrogen_alone():
    assert list(built_in_rules(INORGANIC)) == ["england"] and "england" not in built_in_rules(NITRATE)
    assert [row(INORGANIC, RULES["england"], value, SIXTY_DAYS).outcome for value in (11.3, 11.4)] == [
        "passes",
        "fails",
    ]


@pytest.mark.parametrize(
    ("statistic", "values", "censoring", "outcome"),
    [
        ("min", [9, 8, 4.9, 9], 0, "fails"),
        ("min", [9, 8, 5, 9], 0, "passes"),
        ("min", [9, 8, 5, 9], [0, 0, -1, 0], "fails"),
        ("min", [9, 8, 6, 9], [0, 0, -1, 0], "under the lab's limit"),
        ("min", [9, 8, 6, 20], [0, 0, 0, 1], "passes"),
        ("min", [9, 8, 4, 9], [0, 0, 1, 0], "over the lab's limit"),
        ("mean", [4, 4, 4, 6], [0, 0, 0, 1], "over the lab's limit"),
        ("mean", [5, 5, 5, 8], [0, 0, 0, -1], "under the lab's limit"),
        ("mean", [9, 9, 9, 2], [0, 0, 0, -1], "passes"),
        ("winter_mean", [4, 9, 9, 4], 0, "fails"),
    ],
)
def test_censored_results_under_a_lower_limit(statistic, values, censoring, outcome):
    rule = rule_for("Oxygen", threshold=5, unit="mg/l O2", comparison="<", statistic=statistic)
    assert row(OXYGEN, replace(rule, fewest_samples=2), np.array(values, float), censoring=censoring).outcome == outcome


@SEEDED
@given(st.integers(0, 10**6), st.sampled_from(["min", "mean", "percentile"]), st.floats(3, 10))
def test_a_verdict_on_censored_results_is_that_of_the_true_values(seed, statistic, limit):
    true = np.random.default_rng(seed).uniform(2, 14, 60)
    censoring = np.select([true < 4, true > 9], [-1, 1])
    rule = rule_for("Oxygen", threshold=limit, unit="mg/l", comparison="<", statistic=statistic, percentile=30)
    value = {"min": true.min(), "mean": true.mean(), "percentile": np.percentile(true, 30, method="weibull")}[statistic]
    verdict = "fails" if value < limit else "passes"
    assert row(OXYGEN, rule, true, SIXTY_DAYS)[["statistic", "outcome"]].tolist() == [pytest.approx(value), verdict]
    found = row(OXYGEN, rule, true.clip(4, 9), SIXTY_DAYS, censoring).outcome
    assert found == verdict or "lab's limit" in found


def test_classes_run_from_best_to_worst_under_a_lower_limit():
    rule = replace(rule_for("Oxygen", threshold=5, unit="mg/l", comparison="<"), breaks=(5, 8))
    assert rule.classes == [">=8", "5 to <8", "<5"]
    assert [row(OXYGEN, rule, value)["class"] for value in (8.0, 5.0, 4.9)] == rule.classes


def test_the_models_lower_limit_is_the_other_side_of_its_upper_limit():
    catchment = replace(small_simulation().catchment, determinand=OXYGEN)
    fit = fit_additive(catchment, ModelSettings(scale="log"))
    low, high, mean = (
        assess(fit, rule_for("Oxygen", threshold=5000, unit="µg/l", comparison=sign, statistic=name), "2000").reaches
        for sign, name in (("<", "min"), (">=", "min"), ("<", "mean"))
    )
    np.testing.assert_allclose(low.p_fail + high.p_fail, 1)
    assert (low.estimate < mean.estimate).all() and ((low.estimate < 5) == (low["class"] == "<5000")).all()
    assert low.p_fail[low.estimate < 4.9].min() > 0.5 > low.p_fail[low.estimate > 5.1].max()


def test_frances_campaign_runs_from_october_and_one_sample_will_do():
    dates = ["2019-09-30", "2019-10-01", "2020-09-30", "2020-10-01"]
    catchment = one_station([90.0, 10.0, 17.0, 90.0], dates)
    rule, window = rule_and_window(catchment, RULES["france"])
    assert (str(window), rule) == ("Oct 2019-Sep 2020", RULES["france"])
    now, before = station_tables(catchment, rule, [(window, window.previous), (window.previous, window.previous)])
    assert now.iloc[0][["samples", "statistic", "outcome"]].tolist() == [2, 17, "passes"]
    assert before.iloc[0][["samples", "outcome"]].tolist() == [1, "fails"]
    assert {Window.parse(text, 10) for text in ("2020", "2019-2020", "october 2019 to september 2020")} == {window}


@pytest.mark.parametrize(("usual", "high", "band"), [(1, 1.5, "A"), (1, 1.6, "B"), (2.5, 2.5, "C"), (0.5, 9.9, "D")])
def test_new_zealands_class_is_the_worse_of_its_two_bands(usual, high, band):
    values = np.array([usual] * 50 + [high] * 10) * NO3_PER_N
    assert judged(values, "nz", SIXTY_DAYS)["class"] == band
    assert [judged(1.0, "nz", SIXTY_DAYS[:count])["class"] for count in (53, 54)] == ["too few samples", "A"]


@SEEDED
@given(st.sampled_from(sorted(built_in_rules(NITRATE))), st.integers(1988, 2003), st.integers(1, 7), st.integers(1, 12))
def test_any_rule_takes_any_period(name, first, years, month):
    catchment, months = small_simulation().catchment, pd.period_range(f"{first}-{month}", periods=12 * years, freq="M")
    text = f"{months[0].strftime('%b %Y')}-{months[-1].strftime('%b %Y')}"
    rule, window = rule_and_window(catchment, RULES[name], text)
    assert window in rule_windows(catchment, rule) and rule_and_window(catchment, rule, str(window)) == (rule, window)
    assert (
        window.holds(catchment.samples.dates) == pd.PeriodIndex(catchment.samples.dates, freq="M").isin(months)
    ).all()
    assert ("its own period" in str(rule)) == ((years, month) != (RULES[name].years, RULES[name].first_month))


@pytest.mark.parametrize("text", ["Oct 2019-Oct 2020", "Oct 2019-Sep 2019", "2021-2020", "20-23", ""])
def test_a_period_is_whole_years(text):
    with pytest.raises(InputError, match="is not understood"):
        Window.parse(text)


def test_the_limits_that_a_map_marks():
    assert [map_limits(RULES[name], NITRATE) for name in ("eu", "eu-winter", "eu-max", "papers")] == [None] * 4
    assert map_limits(RULES["nz"], NITRATE).values == pytest.approx((2.4 * NO3_PER_N, 3.5 * NO3_PER_N))
    assert map_limits(RULES["eu"], OXYGEN) is None
    oxygen = replace(rule_for("Oxygen", threshold=5000, unit="µg/l", comparison="<"), breaks=(3000, 5000, 7000, 9000))
    assert map_limits(oxygen, OXYGEN) == Limits((7, 5), is_lower=True)


def test_a_rule_file_of_version_2():
    rule = read_rule(Path(__file__).parents[3] / "compatibility/saved/version-2.json")
    assert str(rule) == (
        "Salmon rivers: Dissolved oxygen fails if, over 3 years from October, the 10th percentile (Hazen) is under "
        "7 mg/l, or the minimum is at or under 4000 µg/l."
    )
    found = row(OXYGEN, rule, np.array([10.0] * 59 + [4]), SIXTY_DAYS)
    assert found[["statistic", "class", "outcome"]].tolist() == [10, "moderate", "fails"]
    for one in (rule, *RULES.values()):
        assert rule_from(json.loads(json.dumps(rule_fields(one))), "file") == one


@pytest.mark.parametrize(
    ("fields", "criterion", "message"),
    [
        ({"first_month": 13}, {}, "from 1 to 12"),
        ({"own_period": "x"}, {}, "'own_period' is not a key"),
        ({}, {"data_unit": "mg/l N"}, "'data_unit' is not a key"),
        ({}, {"unit": "mg/l"}, "with the unit NO3 or N"),
        ({}, {"comparison": "<", "rising": True}, "Only an upper limit"),
        ({"class_names": ["good"]}, {}, "has 2 classes"),
        ({"breaks": [1, 2]}, {"breaks": [3]}, "different class breaks"),
    ],
)
def test_a_faulty_rule_file_is_refused(fields, criterion, message):
    with pytest.raises(InputError, match=f"mine.json.*{message}"):
        rule_from(fields | {"criteria": [{"threshold": 1} | criterion]}, "mine.json")
