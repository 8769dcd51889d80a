"""A simulated catchment as the files that a user would bring, with its truth."""

from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from modelling.core.arrays import chunks
from modelling.core.catchment import SIMULATED, Catchment
from modelling.core.dates import decimal_years, mid_month
from modelling.core.errors import InputError
from modelling.core.network.river import reproject
from modelling.io.write.tables import REACHES_AT_ONCE, replacing, write_table
from modelling.simulation.catchment import Simulation
from modelling.simulation.gauges import SimulatedFlow
from modelling.simulation.wet_and_dry import FARMED_SHARE

SIMULATION_FILES = ("network.geojson", "stations.csv", "samples.csv", "truth.csv")
FLOW_FILES = ("flow.csv", "gauges.csv")


def write_simulation(simulation: Simulation, folder: Path, flow: SimulatedFlow | None = None) -> None:
    """network.geojson, stations.csv, samples.csv, and truth.csv with a row a reach and a column a month."""
    for name in SIMULATION_FILES + FLOW_FILES * bool(flow):
        _refuse_to_replace_real_data(folder / name)
    catchment = simulation.catchment
    network, stations, samples = catchment.network, catchment.stations, catchment.samples
    with replacing(folder / "network.geojson") as file:
        file.write(_geojson(catchment))
    lon, lat = reproject(stations.points, network.crs, "EPSG:4326").round(5).T
    places = {"station_id": stations.ids, "name": stations.names, "lon": lon, "lat": lat}
    write_table(
        folder / "stations.csv", [pd.DataFrame(places | {"reach_id": network.ids[stations.reach]})], catchment, None
    )
    results = {"station_id": stations.ids[samples.station], "date": samples.dates.astype(str)}
    write_table(folder / "samples.csv", [pd.DataFrame(results | {"nitrate_mg_l_no3": samples.values})], catchment)
    write_table(folder / "truth.csv", _truth(simulation), catchment, digits=4)
    if flow:
        _write_flow(flow, catchment, folder)


def _write_flow(flow: SimulatedFlow, catchment: Catchment, folder: Path) -> None:
    gauges, network = flow.gauges, catchment.network
    daily = {"date": flow.days.astype(str), "rain_mm": flow.rain_mm} | {f"{one.id}_m3_s": one.flow for one in gauges}
    write_table(folder / "flow.csv", [pd.DataFrame(daily)], catchment, digits=3)
    rows = [{"gauge_id": one.id, "name": one.name, "reach_id": network.ids[one.reach]} for one in gauges]
    write_table(folder / "gauges.csv", [pd.DataFrame(rows)], catchment)


def _refuse_to_replace_real_data(path: Path) -> None:
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(20_000)
        if b'"origin":"simulated"' not in start and b",simulated\n" not in start:
            raise InputError(f"{path} is there already and is not from a simulation. Choose another folder.")


def _geojson(catchment: Catchment) -> str:
    network = catchment.network
    lines = shapely.transform(
        gpd.GeoSeries(network.lines, crs=network.crs).to_crs(4326).to_numpy(), lambda xy: xy.round(5)
    )
    numbers = np.append(network.ids.astype(int), 0)
    shares = network.attributes.get(FARMED_SHARE)
    farmed = [""] * len(network) if shares is None else [f'"{FARMED_SHARE}":{share},' for share in shares]
    features = (
        f'{{"type":"Feature","properties":{{"reach_id":{reach},"next_down":{below},"area_km2":{area},{more}'
        f'"origin":"{SIMULATED}"}},"geometry":{line}}}'
        for reach, below, area, more, line in zip(
            numbers[:-1], numbers[network.downstream], network.flow, farmed, shapely.to_geojson(lines), strict=True
        )
    )
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"


def _truth(simulation: Simulation) -> Iterator[pd.DataFrame]:
    ids, months = simulation.catchment.network.ids, simulation.catchment.months
    for part in chunks(len(ids), REACHES_AT_ONCE):
        means = simulation.truth.mean(np.arange(len(ids))[part, None], decimal_years(mid_month(months)))
        yield pd.DataFrame(means, index=pd.Index(ids[part], name="reach_id"), columns=months.astype(str)).reset_index()
