"""WRTDS against the results that the USGS's EGRET ships for the Choptank."""

import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from tests.gauged import EGRET_SERIES
from tests.reference_inputs import SHARED

FOLDER = SHARED / "data" / "choptank"


def load(flow, out, *flags):
    files = ["--samples", FOLDER / "samples.csv", "--flow", FOLDER / flow, "--out", out]
    return CliRunner().invoke(main, ["load", *map(str, files), *flags])


@pytest.mark.thorough
def test_every_year_of_each_series_is_matched(tmp_path):
    done = load("flow.csv", tmp_path)
    assert "Warning" not in done.stderr
    found, egret = pd.read_csv(tmp_path / "annual.csv"), pd.read_csv(SHARED / "reference/egret/choptank_annual.csv")
    assert found["water_year"].tolist() == egret["WaterYear"].tolist()
    for ours, (theirs, size) in EGRET_SERIES.items():
        assert found[ours].to_numpy() == pytest.approx(size * egret[theirs], rel=0.002)


@pytest.mark.thorough
def test_the_flow_as_published_has_american_dates_and_no_unit(tmp_path):
    assert "states no unit" in load("ChoptankRiverFlow.txt", tmp_path).stderr
    assert "taken on days without a flow" in load("ChoptankRiverFlow.txt", tmp_path, "--flow-unit", "m3/s").stderr
    found, egret = pd.read_csv(tmp_path / "annual.csv"), pd.read_csv(SHARED / "reference/egret/choptank_annual.csv")
    assert found["flow_m3_s"].to_numpy() == pytest.approx(egret["Q"][egret["WaterYear"] >= 2000], rel=1e-4)
