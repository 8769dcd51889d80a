import json

import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from tests.gauged import gauged_station

COLUMNS = (
    "station_id water_year flow_m3_s concentration normalised_concentration load_kg_n_day normalised_load_kg_n_day"
)
STATION = gauged_station(years=4, trend=-0.1)


@pytest.fixture
def load(tmp_path):
    def run(*flags, stations=("=S1",), flow="flow.csv", out="out"):
        results = {"date": STATION.samples.dates, "nitrate_mg_l_no3": STATION.samples.values}
        pd.concat(pd.DataFrame(results).assign(site=one) for one in stations).to_csv(tmp_path / "s.csv", index=False)
        pd.DataFrame({"date": STATION.gauge.days, "flow_l_s": 1000 * STATION.gauge.flow}).to_csv(tmp_path / flow)
        files = ["--samples", tmp_path / "s.csv", "--flow", tmp_path / flow, "--out", tmp_path / out]
        return CliRunner().invoke(main, ["load", *map(str, files), *flags])

    return run


def test_the_command_gives_the_librarys_numbers_without_a_network(load, tmp_path):
    done, out, expected = load("--before", "2000", "--after", "2002-2003"), tmp_path / "out", STATION.loads()
    assert "by simple regression" in done.stdout
    annual, summary = pd.read_csv(out / "annual.csv"), json.loads((out / "summary.json").read_text())
    assert list(annual)[:7] == COLUMNS.split()
    assert set(annual["station_id"]) == {"'=S1"}
    pd.testing.assert_frame_equal(annual[list(expected.annual)], expected.annual)
    assert len(pd.read_csv(out / "daily.csv")) == len(STATION.gauge.flow)
    change, row = expected.change((2000, 2000), (2002, 2003)).concentration, pd.read_csv(out / "changes.csv").iloc[0]
    assert (row["change_lower_90"], row["change_upper_90"]) == pytest.approx(change.interval(), rel=1e-5)
    assert summary["format_version"] == 1
    assert summary["stations"][0]["flux_bias"] == pytest.approx(expected.flux_bias, abs=1e-4)
    assert load().exit_code == 0
    assert not (out / "changes.csv").exists()


def test_one_gauge_is_not_given_to_several_stations_unasked(load, tmp_path):
    assert "At which station is it?" in load(stations="AB").stderr
    done = load("--gauge-at", "unnamed=B", stations="AB")
    assert "Station A has no estimate" in done.stderr
    assert set(pd.read_csv(tmp_path / "out" / "annual.csv")["station_id"]) == {"B"}


def test_refusals_write_nothing(load, tmp_path):
    for flags, why in (
        (["--before", "2000"], "two periods"),
        (["--before", "last year", "--after", "2001"], "a water year"),
        (["--before", "1990", "--after", "2001"], "no estimates for all of"),
        (["--station", "X"], "no samples at station X"),
        (["--window-years", "0"], "from 1 to 100"),
    ):
        done = load(*flags)
        assert (done.exit_code, why in done.stderr) == (2, True)
    assert "one of the input files" in load(flow="daily.csv", out=".").stderr
    assert {path.name for path in tmp_path.iterdir()} == {"s.csv", "flow.csv", "daily.csv"}
