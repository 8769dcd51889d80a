"""The land of each zone, from the user's catchment polygons."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from modelling.analysis.designation.polygons import NO_RIVER, Overlay, Polygons, Shapes, merged, overlay
from modelling.core.arrays import Floats, Ints
from modelling.core.column_names import find_column
from modelling.core.errors import counted, listed
from modelling.core.network.river import RiverNetwork

WHOLE, PARTLY, OUTSIDE = "drains to a zone", "partly drains to a zone", "outside the zones"
REACH_COLUMNS = ("reach_id", "featureid", "comid", "hyriv_id", "nzsegment", "rid")
IDS_AGREE = 0.8  # of the polygons with a river, for a column to be taken as the network's ids


@dataclass(frozen=True, eq=False)
class Land:
    """`table` and `shapes` have a row for each polygon. `of_zones` has each zone's land, and no two overlap.

    `partly` is the land of polygons that only partly drain to a zone, which counts towards none.
    """

    table: pd.DataFrame
    shapes: Shapes
    of_zones: Shapes
    partly: shapely.MultiPolygon
    source: str
    warnings: tuple[str, ...]

    @property
    def km2(self) -> Floats:
        return shapely.area(self.of_zones) / 1e6


def land_of_zones(polygons: Polygons, network: RiverNetwork, zone: Ints, zone_ids: list[str]) -> Land:
    """A polygon is a zone's land if all its reaches are in the zone. `zone` is each reach's, or -1."""
    over, count = overlay(polygons, network, "The land that they share counts once."), len(polygons)
    column, polygon, reach = _by_ids(polygons, network, over) or (None, *_by_place(network, over))
    is_in = zone[reach] >= 0
    inside, reaches = np.bincount(polygon[is_in], minlength=count), np.bincount(polygon, minlength=count)
    is_whole = (inside == reaches) & (reaches > 0)
    uncovered = zone >= 0
    uncovered[reach[is_whole[polygon]]] = False
    # Where catchments are nested, a larger one adds nothing to a zone that smaller ones have covered.
    is_partial = np.bincount(polygon, uncovered[reach], count) > 0
    own_zone, ranked = np.full(count, -1), np.flatnonzero(is_in)[np.argsort(network.flow[reach[is_in]], kind="stable")]
    own_zone[polygon[ranked]] = zone[reach[ranked]]
    own_zone[~(is_whole | is_partial)] = -1

    of_zones = np.array([merged(over.shapes[is_whole & (own_zone == one)]) for one in range(len(zone_ids))], object)
    for later, earlier in shapely.STRtree(of_zones).query(of_zones, "intersects").T:
        if earlier < later:
            of_zones[later] = merged(shapely.difference(of_zones[[later]], of_zones[earlier]))
    partly = merged(shapely.difference([merged(over.shapes[is_partial])], merged(of_zones)))

    warnings = list(over.warnings)
    if is_partial.any():
        warnings.append(
            f"{polygons.label}: only part of the river in {counted(int(is_partial.sum()), 'polygon')} is in a zone "
            f"({listed(polygons.names[is_partial], 3)}). That land, {partly.area / 1e6:,.1f} km², is shown apart and "
            "not counted. Split those polygons at the failing stations."
        )
    uncovered[reach] = False
    if uncovered.any():
        warnings.append(
            f"{polygons.label}: {network.length_km[uncovered].sum():,.1f} km of river in the zones has no polygon "
            f"(reach {listed(network.ids[uncovered], 3)}), so its land is missing."
        )
    table = {
        "name": polygons.names,
        "zone_id": np.array([*zone_ids, ""])[own_zone],
        "finding": np.select([is_whole, is_partial, reaches > 0], [WHOLE, PARTLY, OUTSIDE], NO_RIVER),
        "polygon_km2": shapely.area(over.shapes) / 1e6,
    }
    how = f"by the ids in its column '{column}'" if column else "by where the lines lie"
    source = f"The land comes from {polygons.label}, whose polygons were matched to reaches {how}."
    return Land(pd.DataFrame(table), over.shapes, of_zones, partly, source, tuple(warnings))


def _by_ids(polygons: Polygons, network: RiverNetwork, over: Overlay) -> tuple[str, Ints, Ints] | None:
    """A column is taken as reach ids only if the reaches that it names lie in their polygons."""
    features = pd.Series(network.ids).str.replace(r"(/[0-9]+)+$", "", regex=True)
    reaches = pd.DataFrame({"id": [*network.ids, *features], "reach": np.tile(np.arange(len(network)), 2)})
    for column in filter(None, (find_column(polygons.table.columns, [name]) for name in REACH_COLUMNS)):
        named = pd.DataFrame({"id": polygons.table[column], "polygon": np.arange(len(polygons))})
        pairs = named.merge(reaches.drop_duplicates(), on="id")
        polygon, reach = pairs.polygon.to_numpy(), pairs.reach.to_numpy()
        meets = np.isin(polygon * len(network) + reach, over.polygon * len(network) + over.reach)
        if len(np.unique(polygon[meets])) >= IDS_AGREE * len(np.unique(over.polygon)):
            placed, its_reach = _by_place(network, over)
            unnamed = ~np.isin(placed, polygon[meets])
            named_well = np.isin(polygon, polygon[meets])
            return (
                column,
                np.append(polygon[named_well], placed[unnamed]),
                np.append(reach[named_well], its_reach[unnamed]),
            )
    return None


def _by_place(network: RiverNetwork, over: Overlay) -> tuple[Ints, Ints]:
    """A polygon's reaches are those that lie mostly in it, so that a line that strays over a border does not count.

    A polygon with none, such as one of several along a long reach, has the reach with most length in it.
    """
    most_of_reach, most_in_polygon = np.zeros(len(network)), np.zeros(len(over.shapes))
    np.maximum.at(most_of_reach, over.reach, over.km)
    np.maximum.at(most_in_polygon, over.polygon, over.km)
    is_covered = np.bincount(over.reach, over.km, len(network)) >= network.length_km / 2
    is_own = is_covered[over.reach] & (over.km >= 0.99 * most_of_reach[over.reach])
    has_none = np.bincount(over.polygon, is_own, len(over.shapes)) == 0
    is_own |= has_none[over.polygon] & (over.km == most_in_polygon[over.polygon])
    return over.polygon[is_own], over.reach[is_own]
