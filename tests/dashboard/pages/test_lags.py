"""`reachwise lag`, and the page's results, words and figures."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from dashboard.pages.lags import figures, wording
from dashboard.pages.lags.results import LagChoice, automatic_lags, parse_df, save_series
from dashboard.runtime.context import Runtime
from modelling import InputError, read_rain_and_flow
from modelling.analysis.lags.fit import fit_lags
from modelling.analysis.lags.settings import LagSettings
from modelling.core.gauges import Gauge
from modelling.io.read.files import File
from tests.lag_scenarios import PEAKED, scenario, series_file

REQUEST = {
    "varies_with": "none",
    "lags": 50,
    "missing_rain": "leave-out",
    "time": "Time",
    "rain": "Rain",
    "flow": "Flow",
}


def lag(*arguments):
    return CliRunner().invoke(main, ["lag", *map(str, arguments)], catch_exceptions=False)


def test_the_command_writes_the_curve_and_every_steps_flow(tmp_path):
    file = series_file(tmp_path / "gauge.csv", gap=slice(500, 503))
    columns = "--time", "Time", "--rain", "Rain (mm)", "--flow", "Flow"
    result = lag(file, *columns, "--out", tmp_path, "--varies-with", "none", "--df", "lag=9", "--hold-out")
    assert "Flow peaks about 3 hours after rain." in result.stdout
    assert "Warning: Rain is missing at 3 steps" in result.stderr
    given, fitted, lags = (pd.read_csv(path) for path in (file, tmp_path / "fitted.csv", tmp_path / "lags.csv"))
    assert list(fitted)[:3] == ["time", "observed", "fitted"]
    assert (pd.to_datetime(fitted.time) == pd.to_datetime(given.Time)).all()
    assert (fitted.observed == given.Flow).all()
    assert (np.abs(lags.response[:51] - PEAKED) < 3 * lags.se[:51]).all()
    summary = json.loads((tmp_path / "summary.json").read_text())
    by_hand = summary["base_flow"] + np.convolve(given["Rain (mm)"], lags.response)[100:2000]
    assert fitted.fitted[100:].to_numpy() == pytest.approx(by_hand, nan_ok=True)
    assert summary["df"] == pytest.approx({"lag": 9})
    assert set(summary["held_out"]["nash_sutcliffe"]) == {"none", "wetness"}


def test_the_example_is_labelled_simulated(tmp_path):
    assert "(simulated)" in lag("--out", tmp_path, "--varies-with", "none").stdout
    assert all((pd.read_csv(tmp_path / name).origin == "simulated").all() for name in ("lags.csv", "fitted.csv"))


def test_a_covariates_name_is_no_formula(tmp_path):
    lag(series_file(tmp_path / "gauge.csv", "=1+1"), "--varies-with", "=1+1", "--out", tmp_path)
    assert set(pd.read_csv(tmp_path / "lags.csv").varies_with) == {"'=1+1"}


def test_the_command_does_not_write_over_its_input(tmp_path):
    file = series_file(tmp_path / "fitted.csv")
    before, result = file.read_bytes(), lag(file, "--out", tmp_path)
    assert (result.exit_code, file.read_bytes()) == (2, before)
    assert "Choose another folder" in result.stderr


@pytest.mark.parametrize(
    "request_", [None, {}, REQUEST | {"lags": 10**9}, REQUEST | {"lags": [1]}, REQUEST | {"upload": "x", "rain": None}]
)
def test_a_bad_request_is_refused(request_):
    with pytest.raises(InputError):
        LagChoice.parse(request_)
    with pytest.raises(InputError):
        parse_df({"lag": request_})


def test_an_uploads_questions_are_asked_in_the_pages_terms():
    rows = [f"01/02/2024 {hour}:00,0,1" for hour in range(20)]
    with Runtime().context():
        token, columns = save_series(File("a.csv", "\n".join(["Time,Rain,Flow", *rows]).encode()))
        assert columns == ["Time", "Rain", "Flow"]
        with pytest.raises(InputError, match="Answer under “Dates”"):
            automatic_lags(LagChoice.parse(REQUEST | {"upload": token}))
        with pytest.raises(InputError, match="too short"):
            automatic_lags(LagChoice.parse(REQUEST | {"upload": token, "date_order": "dmy"}))


def test_the_finding_claims_no_more_than_the_bands_allow():
    series = scenario("peaked", "variance 0.04", 0, hours=3000)
    sparse = replace(series, flow=np.where(np.arange(len(series)) % 8, np.nan, series.flow))
    assert "ground" not in wording.finding(fit_lags(sparse))  # the true curve is the same on any
    noise = replace(series, flow=np.random.default_rng(1).normal(5, 1, len(series)))
    assert "no clear response" in wording.finding(fit_lags(noise))


def test_a_long_record_is_thinned_without_losing_its_peak():
    fit = fit_lags(scenario("peaked", "variance 0.04", 0, hours=45_000), LagSettings(varies_with="none", lags=20))
    whole, month = (figures.hydrograph(fit, period).data[-2] for period in ("whole", "2023-02"))
    assert len(whole.y) == 15_000
    assert whole.y.max() == pytest.approx(fit.series.flow.max())
    assert (month.x0, len(month.y)) == ("2023-02-01T00:00:00", 28 * 24)


def test_hourly_rain_is_totalled_for_a_gauges_daily_flow(tmp_path):
    file = series_file(tmp_path / "gauge.csv", gap=slice(30, 31))
    given = pd.read_csv(file, index_col="Time", parse_dates=True)["Rain (mm)"].resample("D").sum(min_count=24)
    gauge = Gauge("G", "G", np.datetime64(given.index[2], "D"), np.arange(50.0))
    series = read_rain_and_flow(file, gauge=gauge)
    assert series.rain == pytest.approx(given.to_numpy(), nan_ok=True)
    assert series.flow[:4] == pytest.approx([np.nan, np.nan, 0, 1], nan_ok=True)
    with pytest.raises(InputError, match="has no flow then"):
        read_rain_and_flow(file, gauge=replace(gauge, first_day=np.datetime64("1950-01-01")))
    assert "needs its project" in lag(file, "--gauge", "G", "--out", tmp_path).stderr
