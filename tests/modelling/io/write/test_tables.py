from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

from modelling import InputError, catchment_trend, fit_method
from modelling.io.write.assessment import write_trends
from modelling.io.write.simulation import write_simulation
from modelling.io.write.tables import replacing, write_fit
from tests.builders import small_simulation


def test_ids_stay_text_in_a_spreadsheet(small_fit, tmp_path):
    catchment = small_fit.catchment
    ids = np.array(["=1+1", "007", *catchment.stations.ids[2:]])
    write_fit(
        fit_method(replace(catchment, stations=replace(catchment.stations, ids=ids)), "euclidean", small_fit.settings),
        tmp_path,
        {},
    )
    assert pd.read_csv(tmp_path / "fitted.csv", dtype=str).station_id.unique()[:2].tolist() == ["'=1+1", "007"]


def test_the_written_ranges_and_chances_are_those_of_the_log_normal(small_fit, tmp_path):
    write_fit(small_fit, tmp_path, {})
    on_reaches, at_samples = (
        lognorm(found.spread.ravel(), scale=np.exp(found.centre.ravel()))
        for found in (small_fit.predict(), small_fit.fitted())
    )
    written = pd.read_csv(tmp_path / "predictions.csv")[["lower_90", "upper_90", "p_over_40", "p_over_50"]]
    expected = [on_reaches.ppf(0.05), on_reaches.ppf(0.95), on_reaches.sf(40), on_reaches.sf(50)]
    np.testing.assert_allclose(written.T, expected, rtol=1e-5)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "fitted.csv").p_over_50, at_samples.sf(50), rtol=1e-5)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(InputError, match="cannot be written"), replacing(tmp_path / "a.csv") as file:
        file.write("new")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.csv", "old")]


def test_a_simulation_replaces_only_a_simulation(tmp_path):
    write_simulation(small_simulation(), tmp_path)
    write_simulation(small_simulation(1), tmp_path)
    (tmp_path / "samples.csv").write_text("real")
    with pytest.raises(InputError, match="not from a simulation"):
        write_simulation(small_simulation(), tmp_path)
    assert (tmp_path / "samples.csv").read_text() == "real"


@pytest.mark.thorough
def test_slopes_from_an_earlier_run_are_not_left_beside_a_new_trend(small_fit, tmp_path):
    catchment = small_fit.catchment
    trend = catchment_trend(catchment, upstream_of=catchment.network.ids[catchment.stations.reach[0]], scale="log")
    (tmp_path / "reach_slopes.csv").write_text("old")
    write_trends(trend, None, small_fit, tmp_path, "")
    assert {path.name for path in tmp_path.iterdir()} == {"trend.csv", "station_trends.csv", "summary.json"}
