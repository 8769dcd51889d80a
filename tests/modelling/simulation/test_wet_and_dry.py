import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from dashboard.cli import main
from dashboard.runtime.sources import DataFiles
from modelling import read_catchment
from modelling.core.dates import decimal_years, month_of
from modelling.simulation.catchment import simulate_wet_and_dry


@pytest.fixture(scope="module")
def simulation():
    return simulate_wet_and_dry()


def test_some_months_lift_several_stations_over_50_and_most_lift_none(simulation):
    samples = simulation.catchment.samples
    over = pd.Series(samples.values > 50).groupby(month_of(samples.dates)).sum()
    assert len(over) == 120
    assert (over >= 5).sum() >= 4
    assert (over == 0).mean() > 0.5


def test_samples_scatter_about_the_truth_and_more_so_on_small_streams(simulation):
    river, samples = simulation.catchment, simulation.catchment.samples
    ratios = samples.values / simulation.truth.mean(river.sample_reach, decimal_years(samples.dates))
    assert ratios.mean() == pytest.approx(1, abs=0.02)  # three standard errors of 60 station effects
    scatter = pd.Series(np.log(ratios)).groupby(samples.station).std()
    assert np.corrcoef(scatter, np.log(river.network.flow[river.stations.reach]))[0, 1] < -0.5


def test_neighbours_share_a_months_weather(simulation):
    logs = np.log(simulation.truth.by_month)
    anomalies = logs - logs.mean(axis=0) - logs.mean(axis=1, keepdims=True) + logs.mean()
    places = simulation.catchment.network.midpoints
    km, alike = np.linalg.norm(places[:, None] - places, axis=2) / 1000, np.corrcoef(anomalies)
    assert alike[(km > 0) & (km < 5)].mean() > 0.5
    assert alike[km > 30].mean() < 0.1


def test_the_farmed_share_explains_part_of_the_truth(simulation):
    share = simulation.catchment.network.attributes.farmed_share
    assert share.between(0, 1).all()
    assert 0.4 < np.corrcoef(share, simulation.truth.by_month.mean(axis=1))[0, 1] ** 2 < 0.9


def test_the_example_is_what_the_command_writes_and_is_called_simulated(simulation, tmp_path):
    assert CliRunner().invoke(main, ["simulate", "--wet-and-dry", "--out", str(tmp_path)]).exit_code == 0
    written = read_catchment(*(tmp_path / name for name in ("network.geojson", "samples.csv", "stations.csv")))
    for river in (written, DataFiles(example="wet-and-dry").read()):
        assert river.simulated
        np.testing.assert_array_equal(river.samples.values, simulation.catchment.samples.values)
        np.testing.assert_allclose(river.network.attributes.farmed_share.astype(float), simulation.truth.farmed_share)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "truth.csv").iloc[:, 1:121], simulation.truth.by_month, rtol=1e-3)


def test_the_option_names_the_example_and_refuses_files_beside_it():
    report = json.loads(CliRunner().invoke(main, ["check", "--example", "wet-and-dry", "--json"]).stdout)
    assert (report["stations"], report["simulated"], report["warnings"]) == (60, True, [])
    refused = CliRunner().invoke(main, ["check", "--example", "wet-and-dry", "--network", "river.gpkg"])
    assert refused.exit_code == 2
    assert "either --example" in refused.stderr
