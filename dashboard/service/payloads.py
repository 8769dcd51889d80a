"""The river and a fit's frames in the compact form that the browser draws from."""

from typing import Any

import numpy as np
import shapely

from dashboard.service.choice import Choice
from dashboard.service.packing import quantised
from dashboard.service.results import subject_of
from dashboard.wording import scale_phrase
from modelling import Catchment, Fit
from modelling.arrays import Bools, chunks, ratio
from modelling.methods import KRIGING, METHODS
from modelling.network.river import reproject
from modelling.periods import Periods
from modelling.scale import AUTOMATIC, Scale
from modelling.support import RULE
from modelling.units import AT_RISK, LIMIT, TO_NO3

FAR_BIT = 128
TAG_LENGTH = 8
MEDIAN_PLACE = 0.28  # on the colour scale
REACHES_AT_ONCE = 300


def tag_of(catchment: Catchment) -> str:
    """Enough to tell that a link was made for these data, and too little to open them with."""
    return catchment.fingerprint[:TAG_LENGTH]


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
        "tag": tag_of(catchment),
        "simulated": catchment.simulated,
        "origin": origin.tolist(),
        "extent": (vertices.max(axis=0) - origin).tolist(),
        "vertices": np.asarray(vertices - origin, np.float32),
        "partStarts": np.asarray(np.searchsorted(part_of_vertex, np.arange(len(parts) + 1)), np.uint32),
        "partReach": np.asarray(reach_of_part, np.uint32),
        "reachIds": network.ids.tolist(),
        "midpoints": np.asarray(midpoints - origin, np.float32),
        "km": np.asarray(network.length_km, np.float32),
        "flow": np.asarray(network.flow / network.flow.max(), np.float32),
        "stationIds": stations.ids.tolist(),
        "stationNames": stations.names.tolist(),
        "stationPlaces": np.asarray(places - origin, np.float32),
        "limits": [AT_RISK, LIMIT],
        "toNO3": TO_NO3,
        "farRule": RULE,
        # A clean river would be one pale colour on a straight scale, so the scale bends to put the median in view.
        "colourScale": {"top": top, "bend": float(np.clip(np.log(MEDIAN_PLACE) / np.log(median / top), 0.4, 1))},
    }


def steps_payload(periods: Periods) -> dict[str, Any]:
    """The time slider's steps."""
    starts = 1970 + periods.starts.astype(int) / 12
    return {
        "labels": periods.labels,
        "years": periods.middle_years.tolist(),
        "noun": periods.kind,
        "starts": starts.tolist(),
    }


def _station_means(catchment: Catchment, periods: Periods) -> dict[str, Any]:
    """Stations × periods: the mean result with limits at face value, the count, and the sign of any censoring."""
    samples = catchment.samples.select(periods.containing(catchment.samples.dates) >= 0)
    cell = samples.station, periods.containing(samples.dates)
    sums, counts, signs = np.zeros((3, len(catchment.stations), len(periods)))
    np.add.at(sums, cell, samples.values)
    np.add.at(counts, cell, 1)
    np.add.at(signs, cell, samples.censoring)
    return {
        "values": quantised(ratio(sums, counts)),
        "counts": counts.astype(np.uint32),
        "signs": np.sign(signs).astype(np.int8),
    }


def fit_line(choice: Choice, scale: Scale) -> str:
    what = "mixture" if choice.method == KRIGING else "smoothing"
    smoothing = f"{what} set by hand" if choice.df else f"automatic {what}"
    return f"{METHODS[choice.method]}, {smoothing}. {scale_phrase(scale, choice.settings.scale == AUTOMATIC)}"


def frames_payload(fit: Fit, far: Bools) -> dict[str, Any]:
    """A fit as reaches × periods. `chance` is the per cent over the limit, plus a bit for far from data."""
    ids = fit.catchment.network.ids
    mean, margin, chance = np.empty(far.shape), np.empty(far.shape), np.empty(far.shape, np.uint8)
    for part in chunks(len(far), REACHES_AT_ONCE):
        some = fit.predict_periods(reaches=ids[part])
        mean[part], margin[part] = some.mean, some.margin
        chance[part] = np.nan_to_num(100 * some.exceedance(LIMIT)).round() + FAR_BIT * far[part]
    by_reach = {"mean": quantised(mean), "margin": quantised(margin), "chance": chance, "subject": subject_of(fit)}
    return by_reach | {"steps": steps_payload(fit.periods), "stations": _station_means(fit.catchment, fit.periods)}
