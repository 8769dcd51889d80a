"""A .ssn folder made from a simulated river gives the same separations as the river itself."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from modelling import InputError, read_ssn
from modelling.numerics.geostatistics.sites import Pairs, catchment_sites
from tests.builders import small_simulation


@pytest.fixture
def folder(tmp_path):
    catchment = small_simulation().catchment
    network, (stations, reaches) = catchment.network, catchment_sites(catchment)
    codes = {}
    for reach, below in enumerate(network.downstream):  # the simulator lists a reach after the one below it
        codes[reach] = codes[below] + str(int(np.sum(network.downstream[:reach] == below))) if below >= 0 else "1"
    pd.DataFrame({"rid": network.ids, "binaryID": codes.values()}).to_csv(tmp_path / "netID1.dat", index=False)
    edges = {"rid": network.ids, "upDist": 1000 * reaches.river.top, "afv": np.exp(reaches.log_share)}
    gpd.GeoDataFrame(edges, geometry=network.lines, crs=32626).to_file(tmp_path / "edges.gpkg")
    sites = {"pid": stations.ids, "rid": network.ids[stations.reach], "upDist": 1000 * stations.height}
    gpd.GeoDataFrame(sites, geometry=shapely.points(1000 * stations.points), crs=32626).to_file(tmp_path / "sites.shp")
    return tmp_path


def test_separations_survive_the_folder(folder):
    read = Pairs.within(read_ssn(folder, additive="afv"))
    original = Pairs.within(catchment_sites(small_simulation().catchment)[0])
    np.testing.assert_allclose(np.array(read.legs[1:]) / 1000, original.legs[1:], atol=1e-9)
    np.testing.assert_allclose(read.weight, original.weight)


def test_mistakes_are_named(folder):
    with pytest.raises(InputError, match=r"no layer 'preds'. It has: edges.gpkg, sites.shp"):
        read_ssn(folder, "preds")
    with pytest.raises(InputError, match="no column 'area'"):
        read_ssn(folder, additive="area")
    topology = folder / "netID1.dat"
    topology.write_text(topology.read_text().replace(",100\n", ",1.00E+02\n"))  # as a spreadsheet saves it
    with pytest.raises(InputError, match=r"netID1.dat, line.*has no edge below it"):
        read_ssn(folder)
    topology.unlink()
    with pytest.raises(InputError, match="Copy the whole"):
        read_ssn(folder)
