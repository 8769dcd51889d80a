"""The small inputs that were once misread, through the command that each comes with."""

import json
import shlex

import pytest
from click.testing import CliRunner

from dashboard.cli import main
from tests.reference_inputs import SHARED

N = 62.004 / 14.007
# The samples, how many of them are beyond a limit, and their mean.
SAMPLES = {
    "01": (2, 0, 3 * N),
    "02": (3, 0, 4 * N),
    "03": (2, 0, 3 * N),
    "05": (2, 1, 1.025 * N),
    "07": (4, 2, 25.1 / 4 * N),
    "08": (3, 1, 6.1 / 3 * N),
    "09": (2, 0, 4 * N),
    "12": (2, 0, 3 * N),
    "14": (2, 0, 3 * N),
    "15": (2, 0, 5),
    "16": (2, 0, 5),
    "17": (4, 0, 6),
    "19": (2, 0, 3 * N),
    "23": (3, 2, 2.3 / 3 * N),
    "24": (3, 2, 2.3 / 3 * N),
    "25": (1, 0, 2 * N),
}
SAYINGS = {
    "04": "Flow shares come from the column 'DSContArea'",
    "06": "Are the results in µg/l?",
    "10": "3 reaches in 1 basin",
    "11": "c flows into b, which is 80 km away",
    "13": "5 reaches in 2 basins",
    "18": "150 of 180 results are under a laboratory limit",
    "20": "2 reaches in 1 basin, 8 km",
    "21": "differ over twofold (line 2, 3)",
    "22": "the download is incomplete",
}


@pytest.fixture
def run(monkeypatch, tmp_path):
    def run_case(number, *more):
        folder = next((SHARED / "cases").glob(f"{number}-*"), None) or pytest.skip("The cases are not here.")
        monkeypatch.chdir(folder)
        words = shlex.split((folder / "expected.txt").read_text().splitlines()[0])[1:]
        return CliRunner().invoke(main, [*(str(tmp_path) if word == "o" else word for word in words), *more])

    return run_case


@pytest.mark.parametrize("number", SAMPLES)
def test_the_samples_are_read_right(run, number):
    report = json.loads(run(number, "--json").stdout)
    assert (report["samples"], report["censored"], report["mean"]) == pytest.approx(SAMPLES[number])


@pytest.mark.parametrize("number", SAYINGS)
def test_the_user_is_told(run, number):
    assert SAYINGS[number] in run(number).output
