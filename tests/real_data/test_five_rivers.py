"""Wild values and finely cut lines on the real rivers."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from modelling import KrigingSettings, fit_additive, fit_kriging, read_catchment
from modelling.core.splitting import split_reaches
from modelling.core.wild_values import wild_values
from tests.builders import with_values
from tests.reference_inputs import SHARED

DATA = SHARED / "data"
RIVERS = ["vilaine", "armancon", "saone_dijon", "thames_ontario", "piracicaba"]


@cache
def river(name):
    return read_catchment(*(DATA / name / file for file in ("network.geojson", "samples.csv", "stations.csv")))


@pytest.mark.parametrize("name", RIVERS)
def test_no_real_result_is_wild(name):
    assert not wild_values(river(name).samples).any()


def test_2500_for_25_leaves_the_kriged_armancon_as_it_was():
    clean = river("armancon")
    values = clean.samples.values.copy()
    values[np.flatnonzero(values == 25)[0]] = 2500
    before, after = (fit_kriging(data, KrigingSettings(scale=0.75)) for data in (clean, with_values(clean, values)))
    assert np.nanmax(np.abs(after.predict_periods().mean - before.predict_periods().mean)) < 3
    assert any("2500" in warning for warning in after.warnings)


@pytest.mark.thorough
def test_the_commands_name_a_wild_value(tmp_path):
    rows = pd.read_csv(DATA / "armancon" / "samples.csv", dtype=str)
    rows.loc[pd.to_numeric(rows.nitrate_mg_l_no3, errors="coerce").eq(25).idxmax(), "nitrate_mg_l_no3"] = "2500"
    rows.to_csv(tmp_path / "samples.csv", index=False)
    data = ["--network", DATA / "armancon/network.geojson", "--stations", DATA / "armancon/stations.csv"]
    data += ["--samples", tmp_path / "samples.csv", "--scale", 0.75]

    def run(*arguments):
        return CliRunner().invoke(main, list(map(str, (*arguments, *data))))

    scored = run("validate", "--json", "--method", "network")
    scores = json.loads(scored.stdout)["methods"]["network"]
    assert scores["rmse"] > 25
    assert scores["rmse_without_wild"] == pytest.approx(7.12, abs=0.05)
    assert "inflated by 1 wild value (2500 mg/l NO3" in scored.stderr
    assert "full weight" in run("krige", "--no-robust", "--out", tmp_path / "out").stderr
    run("report", "--method", "network", "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text()
    assert "typically 7.1 mg/l" in report
    assert "These errors leave out 1 wild value" in report
    assert "Warning: the map is not clearly better" in report


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "km"), [("armancon", 0.5), ("armancon", 0.2), ("vilaine", 0.5)])
def test_finely_cut_lines_give_much_the_same_additive_map(name, km):
    whole, cut = river(name), split_reaches(river(name), km)
    dates = whole.months[-12:].astype("datetime64[D]")
    before, after = (fit_additive(data).predict(dates=dates).mean.mean(axis=1) for data in (whole, cut))
    before = before[whole.network.positions(reach.split("/")[0] for reach in cut.network.ids)]
    assert np.std(after - before) < 0.5 * np.std(before)  # a flat map gives 1
