"""Today's zones beside the candidates: what would be added, and what has no support."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from modelling.analysis.assessment.assess import Assessment
from modelling.analysis.assessment.measured import FAILS, PASSES
from modelling.analysis.designation.polygons import (
    NO_RIVER,
    Overlay,
    Polygons,
    Shapes,
    joined,
    merged,
    overlay,
    stations_in,
)
from modelling.core.arrays import Bools, Floats, Ints, Texts, ratio
from modelling.core.catchment import Catchment
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork

ADDED, PARTLY_SUPPORTED = "would be added", "partly supported"
SUPPORTED, MODEL_SUPPORT, STATIONS_PASS, NOTHING_KNOWN = SUPPORT = (
    "supported",
    "supported by the model only",
    "no support: stations there pass",
    "no support: nothing is known",
)
KM_COLUMNS = ("supported_km", "model_supported_km", "stations_pass_km", "nothing_known_km")
NEARLY_ALL = 0.95  # of a zone's river, since a border never follows the lines exactly


@dataclass(frozen=True, eq=False)
class CurrentZones:
    """`table` and `shapes` have a row for each of today's zones, and `whole` is all of them as one shape.

    `share` is the part of each reach that lies in them. `support` divides that part among the kinds in `SUPPORT`.
    """

    table: pd.DataFrame
    shapes: Shapes
    whole: shapely.MultiPolygon
    share: Floats
    support: Floats
    source: str
    warnings: tuple[str, ...]

    @property
    def of_reaches(self) -> Texts:
        """What the comparison finds for each reach, by where most of it lies."""
        outside = np.where(self.support[:, 0] > 0, ADDED, "")
        return np.where(self.share >= 0.5, np.array(SUPPORT)[self.support.argmax(axis=1)], outside)


def compare_zones(
    polygons: Polygons, catchment: Catchment, found: Assessment, designated: Bools, by_model: Bools
) -> CurrentZones:
    """A passing station speaks for the river above it only within the zone that it stands in.

    Far downstream, cleaner water may have hidden a failure.
    """
    network, stations, count = catchment.network, catchment.stations, len(polygons)
    over = overlay(polygons, network, "In the totals, the river that they share counts once.")
    zone, station = stations_in(over.shapes, catchment)
    outcomes = found.stations.outcome.to_numpy()[station]

    whole = merged(over.shapes[np.unique(over.polygon)])
    inside_km = np.bincount(over.reach, over.km, len(network)).astype(float)
    shared = np.flatnonzero(np.bincount(over.reach, minlength=len(network)) > 1)
    shapely.prepare(whole)
    inside_km[shared] = network.length_km[shared]
    crossing = shared[~shapely.contains(whole, network.lines[shared])]
    inside_km[crossing] = shapely.length(shapely.intersection(whole, network.lines[crossing])) / 1000

    passes = _drains_to(over, network, zone[outcomes == PASSES], stations.reach[station[outcomes == PASSES]])
    kind = np.select([designated[over.reach], by_model[over.reach], passes], [0, 1, 2], 3)
    length_km, km = over.length_km(), [np.bincount(over.polygon, over.km * (kind == one), count) for one in range(4)]
    support = np.zeros((len(network), len(SUPPORT)))
    np.add.at(support, (over.reach, kind), over.km / np.bincount(over.reach, over.km)[over.reach])
    support[designated, 0] = 1.0
    passing = np.bincount(zone[outcomes == PASSES], minlength=count)
    little = (1 - NEARLY_ALL) * length_km
    findings = {
        NO_RIVER: length_km == 0,
        SUPPORTED: km[0] >= NEARLY_ALL * length_km,
        PARTLY_SUPPORTED: (km[0] > little) | (np.bincount(zone[outcomes == FAILS], minlength=count) > 0),
        MODEL_SUPPORT: km[1] > np.maximum(little, km[2]),
        STATIONS_PASS: passing > 0,
    }
    table = {
        "name": polygons.names,
        "finding": np.select(list(findings.values()), list(findings), NOTHING_KNOWN),
        "length_km": length_km,
        **dict(zip(KM_COLUMNS, km, strict=True)),
        "failing_stations": joined(zone[outcomes == FAILS], stations.ids[station[outcomes == FAILS]], count),
        "passing_stations": joined(zone[outcomes == PASSES], stations.ids[station[outcomes == PASSES]], count),
        "polygon_km2": shapely.area(over.shapes) / 1e6,
    }
    share = ratio(inside_km, network.length_km, 0.0).clip(max=1).round(9)
    source = f"Today's zones come from {polygons.label}."
    return CurrentZones(pd.DataFrame(table), over.shapes, whole, share, support, source, over.warnings)


def _drains_to(over: Overlay, network: RiverNetwork, polygons: Ints, reaches: Ints) -> Bools:
    """For each reach in each polygon, whether it flows within that polygon to one of these reaches in theirs."""
    size, below = len(network), network.downstream[over.reach]
    pairs = pd.Index(over.polygon * size + over.reach)
    next_pair = np.where(below == tree.OUTLET, tree.OUTLET, pairs.get_indexer(over.polygon * size + below))
    return tree.sum_to_outlet(next_pair, pairs.isin(polygons * size + reaches).astype(float)) > 0
