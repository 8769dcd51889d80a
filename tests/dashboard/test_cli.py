import json
import socket

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from modelling import ModelSettings, fit_method
from modelling.methods.registry import METHODS
from tests.builders import small_simulation


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def data(small_files):
    return [
        "--network",
        small_files / "network.geojson",
        "--stations",
        small_files / "stations.csv",
        "--samples",
        small_files / "samples.csv",
    ]


def test_check_reports_the_files_together_or_alone(data, small_files):
    samples = pd.read_csv(small_files / "samples.csv")
    expected = {"reaches": 40, "basins": 1, "stations": 16, "samples": 900, "censored": 0, "simulated": True}
    expected |= {
        "mean": samples.nitrate_mg_l_no3.mean(),
        "first_date": samples.date.min(),
        "last_date": samples.date.max(),
    }
    report = json.loads(run("check", *data, "--json").stdout)
    assert {key: report[key] for key in expected} == pytest.approx(expected)
    network = json.loads(run("check", *data[:2], "--json").stdout)
    assert (network["reaches"], network["samples"]) == (40, None)
    twice = json.loads(run("check", *data[4:], data[5], "--json").stdout)  # the same file counts once
    assert (twice["reaches"], twice["samples"]) == (None, 900)
    assert run("check").stdout.startswith("These data are simulated.\n298 reaches")


@pytest.mark.parametrize(("flags", "method"), [((), "fields"), (("--method", "additive"), "additive")])
@pytest.mark.thorough
def test_fit_writes_the_documented_files(data, tmp_path, flags, method):
    result = run("fit", *data, *flags, "--scale", "log", "--out", tmp_path)
    small_fit = fit_method(small_simulation().catchment, method, ModelSettings(scale="log"))
    assert "(simulated)" in result.stdout
    predictions, fitted = (pd.read_csv(tmp_path / name) for name in ("predictions.csv", "fitted.csv"))
    assert list(predictions)[:7] == ["reach_id", "month", "mean", "lower_90", "upper_90", "p_over_40", "p_over_50"]
    assert list(fitted)[:5] == ["station_id", "date", "observed", "mean", "p_over_50"]
    by_reach = predictions.pivot(index="reach_id", columns="month", values="mean")
    np.testing.assert_allclose(by_reach, small_fit.predict().mean, rtol=1e-3)
    np.testing.assert_allclose(fitted["mean"], small_fit.fitted().mean, rtol=1e-3)
    assert (predictions.lower_90 < predictions["mean"]).all()
    assert (predictions.p_over_50 <= predictions.p_over_40).all()
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["method"], summary["scale"], summary["format_version"]) == (method, "log", 1)
    assert summary["df"] == pytest.approx(small_fit.df, abs=0.01)
    assert summary["seconds_fit"] > 0


def test_fit_takes_model_options(data, tmp_path):
    options = ["--scale", "0.5", "--criterion", "AICc", "--without", "trend_season", "--term", "linear:area_km2"]
    run("fit", *data, *options, "--df", "network=5", "--split-km", 3, "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["scale"], summary["settings"]["criterion"]) == ("sqrt", "aicc")
    assert "trend_season" not in summary["df"]
    assert summary["df"]["network"] == pytest.approx(5, abs=0.02)
    assert list(summary["coefficients"]) == ["linear(area_km2)"]
    assert pd.read_csv(tmp_path / "predictions.csv", dtype=str).reach_id.str.endswith("/2").any()


@pytest.mark.thorough
def test_validate_scores_every_method(data):
    found = json.loads(run("validate", *data, "--json", "--folds", 3, "--scale", "log").stdout)
    scores = found["methods"]
    assert found["plain"].keys() == scores["additive"].keys()
    assert found["plain"]["rmse"] > scores["additive"]["rmse"]
    assert list(scores) == list(METHODS)
    assert scores["additive"]["samples"] == 900
    assert "euclidean" in run("validate", *data, "--method", "euclidean", "--scale", "log").stdout


def test_simulate_makes_files_that_can_be_read(tmp_path):
    run("simulate", "--reaches", 11, "--stations", 4, "--samples", 50, "--seed", 7, "--out", tmp_path)
    files = [
        "--network",
        tmp_path / "network.geojson",
        "--samples",
        tmp_path / "samples.csv",
        "--stations",
        tmp_path / "stations.csv",
    ]
    report = json.loads(run("check", *files, "--json").stdout)
    assert (report["reaches"], report["stations"], report["samples"]) == (11, 4, 50)
    assert len(pd.read_csv(tmp_path / "truth.csv")) == 11


@pytest.mark.parametrize("command", ["fit", "serve", "validate"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station_id,nitrate_mg_l_no3\nS01,1\n", "no column holds the sampling dates"),
        ("station_id,date,nitrate_mg_l_no3\nX,2020-01-01,1\n", "unknown station"),
        ("station_id,date,nitrate_mg_l_no3\nS01,2020-01-01,1\n", "Too little data for the network term"),
    ],
)
def test_a_mistake_is_one_message_and_status_2(data, tmp_path, command, text, message):
    (tmp_path / "bad.csv").write_text(text)
    result = run(command, *data[:5], tmp_path / "bad.csv", *(["--out", tmp_path / "out"] if command == "fit" else []))
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--samples", "a.csv"], "both a network and samples"),
        (["check", "--network", "missing.gpkg"], "no such file"),
        (["check", "--unit", "N"], "no files"),
        (["fit", "--out", "x", "--df", "many"], "network=20"),
        (["fit", "--out", "x", "--term", "wavy:x"], "linear:COLUMN"),
    ],
)
def test_mistaken_options(arguments, message):
    result = run(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.thorough
def test_a_port_in_use_is_reported(data):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", *data, "--scale", "log", "--port", taken.getsockname()[1])
    assert result.exit_code == 2
    assert "Choose another with --port" in result.stderr


def test_krige_maps_every_reach_in_every_period(data, tmp_path):
    run("krige", *data, "--scale", "log", "--trend", "stream", "--mixture", 0.5, "--out", tmp_path)
    predictions, means = (pd.read_csv(tmp_path / name) for name in ("predictions.csv", "station_means.csv"))
    assert (predictions.reach_id.nunique(), predictions.period.nunique()) == (40, 25)
    assert means.samples.sum() == 900
    assert (means.adjusted_mean.isna() == (means.left_out == "season not covered")).all()
    assert json.loads((tmp_path / "summary.json").read_text())["mixture"] == 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--response y", "only with --ssn"),
        ("--ssn a.ssn --period month", "only without --ssn"),
        ("--ssn a.ssn --move A=1", "--move is used only without"),
        ("--ssn a.ssn --response y", "no such folder"),
        ("--ssn a.ssn --tail-up linear:much", "only numbers"),
    ],
)
def test_krige_refuses_mixed_forms(arguments, message):
    result = run("krige", "--out", "x", *arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.thorough
def test_assess_writes_the_documented_files_and_prints_its_rule(data, tmp_path):
    result = run("assess", *data, "--scale", "log", "--rule", "eu", "--period", "1996-1999", "--out", tmp_path)
    assert "fails if, over 4 years, the mean is at or over 50 mg/l NO3" in result.stdout
    stations = pd.read_csv(tmp_path / "stations.csv")
    assert list(stations)[:7] == ["station_id", "samples", "mean", "winter_mean", "max", "class", "change"]
    assert len(pd.read_csv(tmp_path / "reaches.csv")) == 40
    outside = run("assess", *data, "--period", "2020-2023", "--out", tmp_path)
    assert (outside.exit_code, "Choose years within 1987-2011" in outside.stderr) == (2, True)


def test_assess_will_not_replace_the_station_file(data, small_files):
    result = run("assess", *data, "--out", small_files)
    assert (result.exit_code, "one of the input files" in result.stderr) == (2, True)


@pytest.mark.thorough
def test_trend_writes_a_row_a_month(data, tmp_path):
    result = run("trend", *data, "--scale", "log", "--out", tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["finding"] in result.stdout
    trend = pd.read_csv(tmp_path / "trend.csv")
    assert trend.month.is_unique
    assert (trend.slope_lower < trend.slope_upper).all()
    assert len(pd.read_csv(tmp_path / "station_trends.csv")) == 16
    assert pd.read_csv(tmp_path / "reach_slopes.csv").reach_id.nunique() == 40
