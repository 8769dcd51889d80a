"""Projects and rule files give the numbers that they gave in release 800b45f.

That release saved the projects, from simulated data, and its `results` are in saved/results.json. Never record them
again from later code.
"""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main

SAVED = Path(__file__).parent / "saved"
RELEASED = json.loads((SAVED / "results.json").read_text())
ROWS_KEPT = 8
# The release let the model overrule the stations, so an assessment's reaches differ from `estimate` to `far_from_data`.
CORRECTED = re.compile(r"assess /reaches.csv/(totals/(?!length_km|period).*|rows/\d+/([2-9]|1[0-2]))")
SUMMARY_KEYS = ("checksum", "method", "scale", "df", "df_set", "settings", "coefficients", "mixture", "covariance")


def results(command, out):
    """Each table's length, column totals and a spread of its rows, and the summary's numbers and settings."""
    arguments = [str(SAVED / word) if (SAVED / word).is_file() else word for word in shlex.split(command)]
    done = CliRunner().invoke(main, [*arguments, "--out", str(out)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    summary = json.loads((out / "summary.json").read_text())
    found = {"summary.json": {key: summary[key] for key in SUMMARY_KEYS if key in summary}}
    for path in sorted(out.glob("*.csv")):
        table = pd.read_csv(path, dtype={"reach_id": str})
        if "rule" in table:  # an assessment's later columns stand between its rule and its origin
            table = table.loc[:, :"rule"].assign(origin=table.origin)
        rows = table.iloc[:: len(table) // ROWS_KEPT + 1]
        found[path.name] = {
            "length": len(table),
            "totals": json.loads(table.select_dtypes("number").abs().sum().to_json(double_precision=4)),
            "rows": json.loads(rows.to_json(orient="values")),
        }
    return found


def flattened(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {name: leaf for key, part in parts for name, leaf in flattened(part, f"{path}/{key}").items()}


@pytest.mark.parametrize("command", RELEASED)
def test_a_released_file_gives_the_released_numbers(command, tmp_path):
    found, released = flattened(results(command, tmp_path)), flattened(RELEASED[command])
    for name, value in released.items():
        if CORRECTED.fullmatch(f"{command.split()[0]} {name}"):
            assert name in found
            continue
        # The tables are rounded, and the searches stop a little apart on other processors.
        assert found[name] == (pytest.approx(value, rel=1e-3, abs=2e-3) if isinstance(value, float) else value), name
