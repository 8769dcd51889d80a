"""The river and a fit's frames in the compact form that the browser draws from. Arrays go as base64 bytes."""

import base64
from typing import Any

import numpy as np
import shapely

from modelling import Catchment, Fit
from modelling.arrays import Bools, Floats, chunks
from modelling.dates import month_of
from modelling.network.river import reproject
from modelling.support import RULE
from modelling.units import AT_RISK, LIMIT, TO_NO3

MISSING = 65535
FAR_BIT = 128
MEDIAN_PLACE = 0.28  # on the colour scale
REACHES_AT_ONCE = 2000


def packed(values: np.ndarray, dtype: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=dtype).tobytes()).decode()


def quantised(values: Floats) -> dict[str, Any]:
    """16-bit steps, rounded up so that a value is over a limit exactly when its step is."""
    highest = float(np.max(values, initial=1.0, where=np.isfinite(values)))
    per_unit = min(100.0, 10 ** np.floor(np.log10((MISSING - 1) / highest)))
    steps = np.where(np.isfinite(values), np.ceil(np.round(values * per_unit, 9)), MISSING)
    return {"steps": packed(steps, "<u2"), "perUnit": per_unit}


def river_payload(catchment: Catchment) -> dict[str, Any]:
    """Sent once for a data set. Places are Web Mercator metres from `origin`."""
    network, stations = catchment.network, catchment.stations
    parts, reach_of_part = shapely.get_parts(network.lines, return_index=True)
    vertices, part_of_vertex = shapely.get_coordinates(parts, return_index=True)
    vertices, midpoints, places = (
        reproject(points, network.crs, "EPSG:3857") for points in (vertices, network.midpoints, stations.points)
    )
    origin = vertices.min(axis=0)
    values = catchment.samples.substituted
    top = float(max(60, 10 * np.ceil(np.quantile(values, 0.99) / 10)))
    median = float(np.clip(np.median(values), 0.1, top / 2))
    return {
        "dataset": catchment.fingerprint,
        "simulated": catchment.simulated,
        "months": catchment.months.astype(str).tolist(),
        "origin": origin.tolist(),
        "extent": (vertices.max(axis=0) - origin).tolist(),
        "vertices": packed(vertices - origin, "<f4"),
        "partStarts": packed(np.searchsorted(part_of_vertex, np.arange(len(parts) + 1)), "<u4"),
        "partReach": packed(reach_of_part, "<u4"),
        "reachIds": network.ids.tolist(),
        "midpoints": packed(midpoints - origin, "<f4"),
        "km": packed(network.length_km, "<f4"),
        "flow": packed(network.flow / network.flow.max(), "<f4"),
        "stationIds": stations.ids.tolist(),
        "stationNames": stations.names.tolist(),
        "stationPlaces": packed(places - origin, "<f4"),
        **_monthly_samples(catchment),
        "limits": [AT_RISK, LIMIT],
        "toNO3": TO_NO3,
        "farRule": RULE,
        # A clean river would be one pale colour on a straight scale, so the scale bends to put the median in view.
        "colourScale": {"top": top, "bend": float(np.clip(np.log(MEDIAN_PLACE) / np.log(median / top), 0.4, 1))},
    }


def _monthly_samples(catchment: Catchment) -> dict[str, Any]:
    """Months × stations: the mean result with limits at face value, the count, and the sign of any censoring."""
    samples = catchment.samples
    cell = (month_of(samples.dates) - catchment.months[0]).astype(np.intp), samples.station
    sums, counts, signs = np.zeros((3, len(catchment.months), len(catchment.stations)))
    np.add.at(sums, cell, samples.values)
    np.add.at(counts, cell, 1)
    np.add.at(signs, cell, samples.censoring)
    means = np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0)
    return {
        "sampleMeans": quantised(means),
        "sampleCounts": packed(np.minimum(counts, 255), "u1"),
        "sampleSigns": packed(np.sign(signs), "i1"),
    }


def frames_payload(fit: Fit, far: Bools) -> dict[str, Any]:
    """Sent once for a fit, as months × reaches. `chance` is the per cent over the limit, plus a bit for far from data."""
    prediction = fit.predict()
    mean, margin, chance = np.empty((3, *far.shape), dtype=np.float32)
    for part in chunks(len(far), REACHES_AT_ONCE):
        some = prediction.select(part)
        mean[part], margin[part], chance[part] = some.mean, some.margin, some.exceedance(LIMIT)
    return {
        "mean": quantised(mean.T),
        "margin": quantised(margin.T),
        "chance": packed((np.nan_to_num(100 * chance).round() + FAR_BIT * far).T, "u1"),
    }
