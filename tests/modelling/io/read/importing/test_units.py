"""Conversions, against masses added up from atomic weights, and the signs and limits of censored results."""

import pytest

from tests.imports import imported, results

H, N, O, P = 1.008, 14.007, 15.999, 30.974  # noqa: E741


def values(rows, **corrections):
    lines = "".join(f"S,2020-01-{day:02},{row}\n" for day, row in enumerate(rows, 1))
    return imported("site,date,determinand,value,unit\n" + lines, **corrections).results.frame["value"].tolist()


@pytest.mark.parametrize(
    ("unit", "mg_of_no3"),
    [
        ("g/l NO3", 1e3),
        ("µg/l NO3", 1e-3),
        ("ng/l NO3", 1e-6),
        ("ppm N", (N + 3 * O) / N),
        ("mmol/l", N + 3 * O),
        ("meq/l", N + 3 * O),
        ("µmol/l", (N + 3 * O) / 1000),
    ],
)
def test_nitrate_is_brought_to_mg_of_no3_a_litre(unit, mg_of_no3):
    assert values([f"Nitrate,2,{unit}"]) == pytest.approx([2 * mg_of_no3], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "element", "compound", "part"),
    [
        ("Ammonium", "N", "NH4", N / (N + 4 * H)),
        ("Ammonia", "N", "NH3", N / (N + 3 * H)),
        ("Nitrite", "N", "NO2", N / (N + 2 * O)),
        ("Phosphate", "P", "PO4", P / (P + 4 * O)),
    ],
)
def test_another_determinand_is_brought_to_its_commonest_unit(name, element, compound, part):
    rows = [f"{name},1,mg/l {element}", f"{name},2,mg/l {element}", f"{name},3000,µg/l {compound}"]
    assert values(rows, determinand=name) == pytest.approx([1, 2, 3 * part], rel=1e-4)


def test_every_sign_of_a_limit_is_read():
    rows = "".join(f"S,2020-01-0{day},{sign}2\n" for day, sign in enumerate(["<", "<=", "≤", "=", ">", ">=", "≥"], 1))
    found = results(imported("site,date,nitrate\n" + rows, unit="NO3"))
    assert [row[2:] for row in found] == [(-1, 2)] * 3 + [(0, 2)] + [(1, 2)] * 3


def test_a_flagged_number_is_raised_to_the_limit_but_never_lowered():
    table = "site,date,nitrate,flag,loq\nS,2020-01-01,0.1,<,0.5\nS,2020-01-02,2,<,0.5\nS,2020-01-03,0.1,,0.5\n"
    assert [row[2:] for row in results(imported(table, unit="NO3"))] == [(-1, 0.5), (-1, 2), (0, 0.1)]
