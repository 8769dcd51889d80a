"""Small rivers whose failing stations are chosen, and a plain walk up the tree to check zones against."""

from collections import defaultdict

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from modelling import Catchment, read_polygons
from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import station_tables
from modelling.analysis.assessment.rules import RULES
from modelling.analysis.assessment.windows import Window
from modelling.core.catchment import Samples, Stations
from modelling.core.network.river import RiverNetwork

GRID, ORIGIN = CRS.from_epsg(27700), np.array([400_000, 300_000])
PERIOD = Window(2020, 2023)
FAILING, PASSING, UNSAMPLED = 70.0, 10.0, None
# In km. Water flows west. Each reach is 10 km long, and lies in a 10 km square of its own.
#            E
#            |
#   A -- B --+ C -- D
LINES = {"A": [(10, 0), (0, 0)], "B": [(20, 0), (10, 0)], "C": [(30, 0), (20, 0)], "D": [(40, 0), (30, 0)]}
LINES["E"] = [(20, 10), (20, 0)]
BELOW = {"A": None, "B": "A", "C": "B", "D": "C", "E": "B"}


def metres(km):
    return np.array(km) * 1000.0 + ORIGIN


def network_of(lines=LINES, below=BELOW, **columns):
    ids = list(lines)
    downstream = np.array([ids.index(below[one]) if below[one] else -1 for one in ids])
    shapes = np.array([shapely.LineString(metres(line)) for line in lines.values()])
    return RiverNetwork(np.array(ids), downstream, np.ones(len(ids)), shapes, GRID, pd.DataFrame(columns))


def with_stations(network, levels):
    """`levels` pairs a reach's position with the value of all its station's samples. Station 0 is called S0."""
    reach = np.array([reach for reach, _ in levels])
    ids = np.array([f"S{number}" for number in range(len(levels))])
    days = np.array(["2020-01-15", "2021-07-15", "2022-11-15", "2023-12-15"], "datetime64[D]")
    rows = [(number, day, level) for number, (_, level) in enumerate(levels) if level for day in days]
    station, dates, values = map(np.array, zip(*rows, strict=True))
    samples = Samples(station, dates, values, np.zeros(len(rows), np.int8))
    return Catchment("Test", network, Stations(ids, ids, reach, network.midpoints[reach]), samples)


def assessed(catchment, likely_failing=(), rule="eu", period=PERIOD):
    """The stations' real verdicts, with a made-up model that fails the reaches at these positions."""
    network, rule = catchment.network, RULES[rule]
    fails = np.isin(np.arange(len(network)), likely_failing)
    reaches = {"reach_id": network.ids, "p_fail": np.where(fails, 0.9, 0.1)}
    reaches["verdict"] = np.where(fails, "likely fails", "likely passes")
    stations = station_tables(catchment, rule, [(period, period.previous)])[0]
    return Assessment(rule, period, period.previous, stations, pd.DataFrame(reaches))


def box(west, south, east, north):
    return shapely.box(*metres((west, south)), *metres((east, north)))


def frame_of(shapes, **columns):
    return gpd.GeoDataFrame({"name": list(shapes), **columns}, geometry=list(shapes.values()), crs=GRID)


def polygons(shapes, **columns):
    return read_polygons(frame_of(shapes, **columns))


def walked_up(below, failing):
    """`below` gives each reach's next, and `failing` each failing station's reach. Gives the causes of each reach."""
    above, causes = defaultdict(list), defaultdict(set)
    for reach, lower in below.items():
        above[lower].append(reach)
    for station, start in failing.items():
        waiting = [start]
        while waiting:
            causes[reach := waiting.pop()].add(station)
            waiting += above[reach]
    return dict(causes)


def causes_in(reaches):
    assert ((reaches.because_of != "") == reaches.designated).all()
    return {row.reach_id: set(row.because_of.split(";")) for row in reaches[reaches.designated].itertuples()}
