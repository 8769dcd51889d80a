import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest

from dashboard.runtime.fits import get_fit
from modelling import KrigingSettings, fit_kriging
from modelling.io.write.predictions import write_prediction_layers, write_prediction_table
from modelling.io.write.tables import write_fit
from tests.exporting import AWKWARD, computed, phosphate_river


@pytest.fixture
def fit(monkeypatch):
    monkeypatch.setattr("modelling.io.write.tables.REACHES_AT_ONCE", 15)
    return computed(get_fit)


def test_the_table_is_that_of_the_fit_command_for_the_years_chosen(fit, tmp_path):
    done = []
    write_prediction_table(tmp_path / "some.csv", fit, (2006, 2007), done.append)
    write_fit(fit, tmp_path, {})
    some, everything = pd.read_csv(tmp_path / "some.csv"), pd.read_csv(tmp_path / "predictions.csv")
    expected = everything[everything.month.between("2006-01", "2007-12")].reset_index(drop=True)
    pd.testing.assert_frame_equal(some.drop(columns="unit"), expected)
    assert "'=1+1" in set(some.reach_id)
    assert (set(some.unit), done) == ({"mg/l NO3"}, [0, 15 / 40, 30 / 40])


def test_the_geopackage_maps_one_date_and_lists_them_all(fit, tmp_path):
    path, network = tmp_path / "map.gpkg", fit.catchment.network
    write_prediction_layers(path, fit, (2005, 2005), 14, {"method": "Additive"}, lambda done: None)
    reaches, table = gpd.read_file(path, layer="reaches"), gpd.read_file(path, layer="predictions")
    assert reaches.reach_id.tolist() == network.ids.tolist()
    assert (set(reaches.month), set(reaches.origin)) == ({"2005-03"}, {"simulated"})
    np.testing.assert_allclose(reaches["mean"], fit.predict(dates=["2005-03-15"]).mean[:, 0], rtol=1e-6)
    np.testing.assert_allclose(reaches.to_crs(network.crs).length / 1000, network.length_km, rtol=1e-6)
    np.testing.assert_allclose(table.p_over_50, fit.predict().exceedance(50)[:, 12:24].ravel(), atol=1e-6)
    assert set(AWKWARD) <= set(gpd.read_file(path, layer="stations").name)
    about = pyogrio.read_info(path, layer="reaches")["layer_metadata"]
    assert (about["checksum"], about["unit"]) == (fit.catchment.fingerprint, "mg/l NO3")


def test_kriging_has_periods_and_another_determinand_no_limits(tmp_path):
    fit = fit_kriging(phosphate_river(), KrigingSettings(scale="log"))
    write_prediction_table(tmp_path / "some.csv", fit, (2010, None), lambda done: None)
    table = pd.read_csv(tmp_path / "some.csv")
    assert (set(table.period), set(table.unit)) == ({2010, 2011}, {"mg/l <P>"})
    np.testing.assert_allclose(table["mean"], fit.predict_periods().mean[:, 1:].ravel(), rtol=1e-5)
    assert not [column for column in table if column.startswith("p_over")]
