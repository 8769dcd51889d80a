"""The example has the Tweed's published shape, is what the simulator makes, and gives its truth back."""

import numpy as np
import pandas as pd
import pytest
import shapely

from dashboard.results.payloads import tag_of
from modelling import InputError, example_catchment
from modelling.io.read.catchment import example_folder
from modelling.io.write.simulation import write_simulation
from modelling.simulation.catchment import EXAMPLE_SEED, simulate_catchment
from modelling.simulation.gauges import simulate_flow


@pytest.fixture(scope="module")
def truth():
    return pd.read_csv(example_folder() / "truth.csv", index_col="reach_id").drop(columns="origin")


def test_size_and_label():
    example = example_catchment()
    assert (len(example.network), len(example.stations), len(example.samples)) == (298, 83, 12_600)
    assert example.months[[0, -1]].astype(str).tolist() == ["1987-01", "2011-12"]
    assert example.simulated


def test_the_files_are_what_the_simulator_makes(tmp_path):
    write_simulation(simulate_catchment(), tmp_path)
    for name in ("stations.csv", "samples.csv", "truth.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), pd.read_csv(example_folder() / name), rtol=1e-3)


@pytest.mark.thorough
def test_the_gauges_are_what_the_simulator_makes_and_leave_the_rest_alone():
    simulation, example = simulate_catchment(), example_catchment(flow=True)
    made = simulate_flow(simulation.catchment.network, simulation.truth, EXAMPLE_SEED)
    assert len(example.gauges) == 3
    for read, gauge in zip(example.gauges, made.gauges, strict=True):
        assert (read.name, read.reach, read.simulated) == (gauge.name, gauge.reach, True)
        assert read.flow == pytest.approx(gauge.flow, rel=0.006)
    assert tag_of(example) == tag_of(example_catchment())


def test_winter_peak_and_a_tributary_that_passes_both_limits_and_recovers(truth):
    assert truth.mean().groupby(truth.columns.str[5:]).mean().idxmax() in ("12", "01", "02")
    farmed = truth[simulate_catchment().truth.farmed]
    yearly = farmed.mean().groupby(farmed.columns.str[:4].astype(int)).mean()
    assert 1996 <= yearly.idxmax() <= 1999
    assert yearly.max() > 50
    assert max(yearly[1987], yearly[2011]) < 40
    assert truth.drop(farmed.index).to_numpy().max() < 50


def test_the_default_fit_recovers_the_truth(example_fit, truth):
    assert example_fit.scale.name == "log"
    assert example_fit.converged
    prediction = example_fit.predict()
    error = np.abs(prediction.mean - truth.to_numpy())
    # A sample scatters by 22%, and stations differ by 5%.
    assert np.median((error / truth.to_numpy())[example_fit.catchment.stations.reach]) < 0.06
    assert 0.85 < np.mean(error < prediction.margin) < 0.99


@pytest.mark.parametrize("reaches", [1, 2, 3, 10, 57, 200])
def test_any_number_of_reaches_makes_one_joined_river(reaches):
    catchment = simulate_catchment(reaches=reaches, stations=5, samples=20, seed=reaches).catchment
    network, inner = catchment.network, catchment.network.downstream >= 0
    assert (len(network), int((~inner).sum()), len(catchment.samples)) == (reaches, 1, 20)
    assert (network.flow[inner] < network.flow[network.downstream[inner]]).all()
    assert (shapely.distance(network.lines[inner], network.lines[network.downstream[inner]]) < 1e-6).all()


def test_impossible_sizes_are_refused():
    with pytest.raises(InputError, match="one sample a station"):
        simulate_catchment(stations=10, samples=5)
