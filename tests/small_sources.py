"""A river of five reaches whose sources can be worked out by hand. tests/zoning.py draws it."""

from dataclasses import replace

import numpy as np

from modelling import Catchment
from modelling.core.catchment import Samples, Stations
from modelling.core.gauges import Gauge, days_from
from tests.known_sources import MONTHS
from tests.zoning import network_of

AREAS = {"A": 400.0, "B": 390.0, "C": 200.0, "D": 100.0, "E": 100.0}  # km² upstream
# D's land gives 60 mg/l, C's 20, E's 10, and B's and A's 30.
MIXED = {"A": 30.0, "B": 30.0, "C": 40.0, "D": 60.0, "E": 10.0}


def small_river(levels, flows=None, with_area=True):
    """`levels` gives a reach's station one value, or one for each month with NaN in gaps. `flows` is in m³/s."""
    network = network_of(**{"area_km2": list(AREAS.values())} if with_area else {})
    network = replace(network, flow=np.array(list(AREAS.values()))) if with_area else network
    reach, ids = network.positions(levels), np.array([f"S{name}" for name in levels])
    table = np.array([np.broadcast_to(level, len(MONTHS)) for level in levels.values()], dtype=float)
    station, month = np.nonzero(np.isfinite(table))
    dates = MONTHS[month].astype("datetime64[D]") + np.timedelta64(14, "D")
    samples = Samples(station, dates, table[station, month], np.zeros(len(month), np.int8))
    days = days_from(MONTHS[0], MONTHS[-1])
    of_day = (days.astype("datetime64[M]") - MONTHS[0]).astype(int)
    gauges = tuple(
        Gauge(name, "", days[0], np.broadcast_to(flow, len(MONTHS))[of_day] * 1.0, int(network.positions([name])[0]))
        for name, flow in (flows or {}).items()
    )
    return Catchment("Test", network, Stations(ids, ids, reach, network.midpoints[reach]), samples, gauges=gauges)


def mixed(*names):
    return {name: MIXED[name] for name in names}


def by_reach(found, column="share"):
    return dict(zip(found.table.reach_id, found.table[column], strict=True))
