"""Each station's figures under every built-in rule, against plain pandas on the rivers' own files."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest, norm

from modelling.analysis.assessment.directive import directive_table
from modelling.analysis.assessment.measured import station_tables
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.assessment.windows import Window, rule_windows
from modelling.core.units import Determinand
from tests.builders import with_values
from tests.real_data.rivers import RIVERS, river
from tests.reference_inputs import SHARED

N = 62.004 / 14.007
FEWEST = {"p95": 19, "england": 19, "france": 1, "nz": 54}  # and otherwise 4


@cache
def raw(name):
    table = pd.read_csv(SHARED / "data" / name / "samples.csv", dtype=str)
    written, factor = (table.nitrate_mg_l_n, N) if "nitrate_mg_l_n" in table else (table.nitrate_mg_l_no3, 1)
    result, is_under, date = written.str.lstrip("<").astype(float) * factor, written.str[0] == "<", table.date
    month = date.str[5:7].astype(int)
    columns = {"station": table.station_id, "year": date.str[:4].astype(int), "month": month, "result": result}
    columns |= {"is_under": is_under, "value": result.mask(is_under, result / 2), "in_winter": ~month.between(4, 9)}
    return pd.DataFrame(columns)


def is_rising(record, last):
    """Hirsch and Slack's seasonal test over six years, from its formula in ranks."""
    table = record[record.year.between(last - 5, last)].pivot_table("value", "year", "month", "median")
    signs = np.array([np.sign(late - early) for early, late in combinations(table.to_numpy(), 2)])
    if len(table) < 4 or np.isfinite(signs).sum() < 10:
        return False
    by_pair, ranks = np.nansum(signs, axis=1), (table.rank() - (table.count() + 1) / 2).sum(axis=1)
    variance = (by_pair @ by_pair + 4 * ranks @ ranks) / 3
    return bool(variance and (by_pair.sum() - 1) / variance**0.5 >= norm.ppf(0.975))


def by_hand(rule, samples, record, last):
    """The statistic and the outcome."""
    values, winter = samples.value.to_numpy(), samples.value[samples.in_winter]
    highest = samples.result.max() if samples.is_under.all() else samples.result[~samples.is_under].max()
    statistic = {
        "eu-winter": winter.mean,
        "eu-max": lambda: highest,
        "us": lambda: highest,
        "p95": lambda: np.percentile(values, 95, method="weibull"),
        "england": lambda: np.percentile(values, 95, method="weibull"),
        "france": lambda: np.sort(values)[-1 if len(values) <= 10 else 9 * len(values) // 10],
        "nz": lambda: np.median(values),
    }.get(rule, values.mean)()
    if len(values) < FEWEST.get(rule, 4):
        return statistic, "too few samples"
    if rule != "france" and (not len(winter) or (rule != "eu-winter" and len(winter) == len(values))):
        return statistic, "season not covered"
    if rule == "eu-winter" and len(winter) < 4:
        return statistic, "too few samples"
    no3, n = round(statistic, 9), round(statistic / N, 9)
    fails = {
        "papers": lambda: no3 > 50 or (no3 > 40 and is_rising(record, last)),
        "p95": lambda: no3 > 50,
        "england": lambda: n > 11.3,
        "france": lambda: no3 > 18,
        "us": lambda: n > 10,
        "nz": lambda: n > 2.4 or round(np.percentile(values, 95, method="hazen") / N, 9) > 3.5,
    }.get(rule, lambda: no3 >= 50)()
    return statistic, "fails" if fails else "passes"


@cache
def expected(name, rule, first, last):
    whole = raw(name)
    year = whole.year - (whole.month < 10) * (rule == "france")  # in which a campaign starts
    inside = whole[year.between(first, first if rule == "france" else last)]
    records, rows = whole.groupby("station"), {}
    for station, samples in inside.groupby("station"):
        record = records.get_group(station) if rule == "papers" else None
        rows[station] = (*by_hand(rule, samples, record, last), len(samples), (samples.value.round(9) > 50).sum())
    table = pd.DataFrame(rows.values(), list(rows), ["statistic", "outcome", "samples", "over_50"])
    table = table.reindex(river(name).stations.ids).fillna({"outcome": "no samples", "samples": 0})
    return table.assign(judged=table.statistic.where(table.outcome.isin(["fails", "passes"])).astype(float))


@pytest.mark.thorough
@pytest.mark.parametrize("name", RIVERS)
def test_every_rule_gives_the_figures_of_plain_pandas(name):
    for key, rule in RULES.items():
        catchment, size = river(name), 1
        if key == "england":  # no river has the other forms of nitrogen, so nitrate stands for their sum
            nitrogen, size = Determinand(rule.determinand, "mg/l N"), N
            catchment = replace(with_values(catchment, catchment.samples.values / N), determinand=nitrogen)
        pairs = [(window, window.previous) for window in rule_windows(catchment, rule)[-3:]]
        for pair, found in zip(pairs, station_tables(catchment, rule, pairs), strict=True):
            now, before = (expected(name, key, window.first, window.last) for window in pair)
            assert found.outcome.tolist() == now.outcome.tolist(), (key, pair)
            assert found.samples.tolist() == now.samples.tolist()
            np.testing.assert_allclose(found.statistic * size, now.statistic.astype(float), rtol=1e-9)
            np.testing.assert_allclose(found.change * size, now.judged - before.judged, atol=1e-9)
            if key == "p95":
                judged = now.dropna(subset="judged")
                tests = zip(judged.over_50.astype(int), judged.samples.astype(int), strict=True)
                sure = [1 - binomtest(over, count, 0.05, alternative="greater").pvalue for over, count in tests]
                np.testing.assert_allclose(found.confidence_of_failing.dropna(), sure, atol=1e-9)


@pytest.mark.thorough
@pytest.mark.parametrize("name", RIVERS)
def test_the_directives_table_has_the_classes_of_plain_pandas(name):
    period = rule_windows(river(name), RULES["eu"])[-1]
    found, failing = directive_table(river(name), period), []
    for column, rule in (("mean", "eu"), ("winter_mean", "eu-winter"), ("max", "eu-max")):
        now, before = (expected(name, rule, window.first, window.last) for window in (period, period.previous))
        for prefix, table in (("", now), ("earlier_", before)):
            classes = pd.cut(
                table.judged.round(9), [0, 2, 10, 25, 40, 50, np.inf], right=False, labels=RULES["eu"].classes
            )
            assert found[f"{prefix}{column}_class"].tolist() == classes.astype(object).fillna(table.outcome).tolist()
        np.testing.assert_allclose(found[f"{column}_change"], now.judged - before.judged, atol=1e-9)
        failing.append(now.outcome == "fails")
    assert (found.worst_outcome == "fails").tolist() == np.any(failing, axis=0).tolist()


def test_the_vilaines_first_change_rests_on_one_year():
    first, second = (directive_table(river("vilaine"), Window(year, year + 3)) for year in (2016, 2020))
    assert first.thin_baseline.sum() == first.mean_change.count() == 62
    assert second.thin_baseline.tolist() == (second.mean_change.notna() & (second.earlier_years_sampled < 2)).tolist()
