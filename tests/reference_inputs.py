"""Catchments from the reference files beside the checkout, which tests and benchmarks read in place."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from modelling.core.catchment import Catchment, Samples, Stations
from modelling.core.network.distance import Confluences
from modelling.core.network.river import RiverNetwork
from modelling.core.network.snapping import nearest_reach
from modelling.io.read.catchment import read_catchment
from modelling.io.read.files import File
from modelling.io.read.ssn import ssn_downstream
from modelling.numerics.geostatistics.sites import Sites
from modelling.simulation.catchment import sample_river
from modelling.simulation.nitrate import simulate_truth
from modelling.simulation.terrain import FICTIONAL_PLACE

SHARED = Path(__file__).resolve().parents[2] / "shared"
VILAINE, TWEED, REFERENCE = SHARED / "data" / "vilaine", SHARED / "data" / "tweed", SHARED / "reference"


def vilaine(suffix=""):
    return read_catchment(
        VILAINE / f"network{suffix}.geojson", VILAINE / "samples.csv", VILAINE / f"stations{suffix}.csv"
    )


def timing_sites(name):
    """Simulated sites from the kriging timings."""
    edges, rows = (pd.read_csv(REFERENCE / "timings" / f"{part}.csv") for part in ("net2000_edges", name))
    position = pd.Index(edges.rid)
    river = Confluences(position.get_indexer(edges.to_rid), edges.upDist.to_numpy())
    placing = position.get_indexer(rows.rid), rows.upDist.to_numpy(), np.log(rows.afv.to_numpy())
    return Sites(name, rows.pid.to_numpy(dtype=str), river, *placing, rows[["px", "py"]].to_numpy(), rows)


def tweed_scale():
    """The simulated timing case, and its truth at each sample on the log scale."""
    edges, rows = (pd.read_csv(REFERENCE / "timings" / name) for name in ("net298_edges.csv", "tweedscale.csv"))
    position = pd.Index(edges.rid)
    lines = shapely.linestrings(edges[["x_up", "y_up", "x_dn", "y_dn"]].to_numpy().reshape(-1, 2, 2))
    network = RiverNetwork(
        edges.rid.to_numpy(dtype=str),
        position.get_indexer(edges.to_rid),
        edges.shreve.to_numpy(),
        lines,
        FICTIONAL_PLACE,
    )
    _, first, station = np.unique(rows.locID, return_index=True, return_inverse=True)
    places = rows.iloc[first]
    ids = places.locID.to_numpy(dtype=str)
    stations = Stations(ids, ids, position.get_indexer(places.rid), places[["px", "py"]].to_numpy())
    years = (rows.year.to_numpy().astype(int) - 1970).astype("datetime64[Y]")
    length = ((years + 1).astype("datetime64[D]") - years.astype("datetime64[D]")).astype(int)
    dates = years.astype("datetime64[D]") + (rows.year.to_numpy() % 1 * length).astype("timedelta64[D]")
    samples = Samples(station, dates, np.exp(rows.y.to_numpy()), np.zeros(len(rows), dtype=np.int8))
    return Catchment("Tweed scale", network, stations, samples, simulated=True), rows.truth.to_numpy()


def surveyed_tweed():
    """The surveyed lines and stations, with simulated samples."""
    edges = gpd.read_file(TWEED / "edges.shp")
    network = RiverNetwork(
        edges.rid.to_numpy(dtype=str),
        ssn_downstream(list(map(File.at, TWEED.glob("netID*.dat"))), edges.rid.to_numpy(dtype=str)),
        edges.Shreve.to_numpy(dtype=float).clip(1),
        edges.geometry.force_2d().to_numpy(),
        edges.crs,
    )
    sites = pd.read_csv(TWEED / "stations.csv")
    points, ids = sites[["easting", "northing"]].to_numpy(dtype=float), sites.iloc[:, 0].to_numpy(dtype=str)
    rng = np.random.default_rng(0)
    stations = Stations(ids, ids, nearest_reach(network, points), points)
    return sample_river(rng, network, stations, sites.samples.to_numpy(), simulate_truth(rng, network))
