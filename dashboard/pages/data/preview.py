"""The Data page's map: lines and stations in degrees, with what was done to each."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from dashboard.ui.grids import records
from modelling.core.arrays import Bools
from modelling.core.network.river import RiverNetwork, reproject
from modelling.io.read.importing.ledger import REACH, REPAIRED, Ledger
from modelling.io.read.report import Reading

MOST_VERTICES = 250_000
PLAIN, REPAIRED_LINE, NOT_KEPT = range(3)


def preview_map(network: RiverNetwork, kept: Bools | None, reading: Reading, ledger: Ledger) -> dict[str, Any]:
    kept, stations = np.ones(len(network), dtype=bool) if kept is None else kept, reading.stations
    parts, reach = shapely.get_parts(network.lines, return_index=True)
    excess = shapely.get_num_coordinates(parts).sum() / MOST_VERTICES
    tolerance = max(1.0, float(np.median(shapely.length(parts))) / 50 * excess**2)
    vertices, part = shapely.get_coordinates(
        shapely.simplify(parts, tolerance, preserve_topology=False), return_index=True
    )
    repairs = [entry for entry in ledger.entries if (entry.action, entry.item) == (REPAIRED, REACH)]
    is_repaired = pd.Index(network.ids).isin([reach for entry in repairs for reach in entry.places])
    return {
        "places": reproject(vertices, network.crs, "EPSG:4326")[:, ::-1].round(5).ravel().tolist(),
        "partStarts": np.searchsorted(part, np.arange(len(parts) + 1)).tolist(),
        "partReach": reach.tolist(),
        "ids": network.ids.tolist(),
        "below": network.downstream.tolist(),
        "kinds": np.select([~kept, is_repaired], [NOT_KEPT, REPAIRED_LINE], PLAIN).tolist(),
        "widths": np.ceil(3 * (network.flow / network.flow.max()) ** 0.4).astype(int).tolist(),
        "outlets": np.flatnonzero(kept & ~np.append(kept, False)[network.downstream]).tolist(),
        "possibleOutlets": network.positions(reading.possible_outlets).tolist(),
        "stations": [] if stations is None else records(stations[stations["lon"].notna()]),
    }
