"""What `check` and the Data page show of an import is true to the files."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from modelling.io.read.overview import distribution_of, example_rows
from tests.imports import imported

TABLE = """station_id,date,determinand,result,unit
A,2020-01-15,Nitrate as NO3,10,mg/l
A,2020-02-15,Nitrate as NO3,12,mg/l
A,2020-02-15,Chloride,300,mg/l
A,2020-03-15,Nitrate as NO3,<0.5,mg/l
B,2020-01-15,Nitrate as N,2,mg/l
B,2020-02-15,Nitrate as NO3,11,mg/l
B,2020-03-15,Nitrate as NO3,48,mg/l
"""


def test_the_telling_rows_are_chosen():
    rows = {row.kind: row for row in example_rows(imported(TABLE))}
    assert {kind: (row.line, row.cells["result"], row.sign, row.value) for kind, row in rows.items()} == {
        "typical": (7, "11", "", 11),
        "beyond a limit": (5, "<0.5", "<", 0.5),
        "converted": (6, "2", "", pytest.approx(8.853, abs=1e-3)),
        "highest": (8, "48", "", 48),
        "left out": (4, "300", "", None),
    }
    assert (rows["typical"].factor, rows["converted"].factor) == (None, pytest.approx(4.4266, abs=1e-4))


@pytest.mark.parametrize("seed", range(5))
def test_a_row_shows_the_cells_of_the_line_that_it_names(seed):
    rng, (heading, *lines) = np.random.default_rng(seed), TABLE.splitlines()
    lines = rng.permutation(lines).tolist()
    texts = {"table1.csv": [heading, *lines[:3]], "table2.csv": [heading, *lines[3:]]}
    rows = example_rows(imported(*("\n".join(some) for some in texts.values())))
    assert len(rows) == 5
    for row in rows:
        assert ",".join(row.cells.values()) == texts[row.file][row.line - 1]
        assert row.reason or (row.station, row.date) == (row.cells["station_id"], row.cells["date"])


@pytest.mark.parametrize("seed", range(30))
def test_the_histogram_counts_every_sample_once_in_its_own_bin(seed):
    rng = np.random.default_rng(seed)
    values = (rng.lognormal(0, rng.uniform(0, 3), rng.integers(1, 500)).round(1) * 10.0 ** rng.integers(-4, 5)) * (
        seed > 0
    )
    censoring = rng.integers(-1, 2, len(values))
    found = distribution_of(values, censoring)
    assert (sum(one.samples for one in found.histogram), found.quantiles["highest"]) == (len(values), values.max())
    assert len(found.histogram) <= 18
    for one in found.histogram:
        inside = (values >= one.low) & (values < (one.high or np.inf))
        assert (one.samples, one.censored) == (inside.sum(), np.count_nonzero(censoring[inside]))


def check(tmp_path, text, *flags):
    (tmp_path / "a.csv").write_text(text)
    return CliRunner().invoke(main, ["check", "--samples", str(tmp_path / "a.csv"), *flags])


def test_check_shows_columns_rows_substances_and_values(tmp_path):
    said = " ".join(check(tmp_path, TABLE).stdout.split())
    for part in ("Result result", "-> 8.853 mg/l NO3 (× 4.427)", "not used Chloride mg/l 1 row", "highest: 48"):
        assert part in said
    found = json.loads(check(tmp_path, TABLE, "--json").stdout)
    assert (found["tables"][0]["columns"]["value"], found["distribution"]["quantiles"]["median"]) == ("result", 10.5)
    assert {one["name"]: one["rows"] for one in found["substances"] if one["is_used"]} == {
        "Nitrate as NO3": 5,
        "Nitrate as N": 1,
    }


def test_check_gives_all_its_questions_with_what_it_has_understood(tmp_path):
    text = "site,date,nitrate_mg_l_n\nA,01/02/2020,3\nA,03/04/2020,oops\n"
    done = check(tmp_path, text, "--json")
    found = json.loads(done.stdout)
    assert (done.exit_code, {one["setting"] for one in found["questions"]}) == (2, {"leave_out", "date_order"})
    assert "A | 03/04/2020 | oops" in check(tmp_path, text).stderr
    assert check(tmp_path, text, "--date-order", "dmy", "--leave-out", "unreadable").exit_code == 0
