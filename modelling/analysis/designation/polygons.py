"""The user's polygons, and how they lie over the river."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from modelling.core.arrays import Bools, Floats, Ints, Texts
from modelling.core.catchment import Catchment
from modelling.core.errors import InputError, counted, listed
from modelling.core.network.river import RiverNetwork, reproject

Shapes = NDArray[np.object_]
LONGEST_EDGE, METRES_PER_DEGREE, MOST_NEW_VERTICES = 1000.0, 111_000.0, 1_000_000
SLIVER = 0.01  # of the smaller polygon: borders that were drawn twice overlap by less than this
MOST_PAIRS = 2_000_000
NO_RIVER = "no river in it"


@dataclass(frozen=True, eq=False)
class Polygons:
    """Valid shapes in `crs`, one for each of the file's features but its lines and points. Some may be empty.

    `label` names the file, and `warnings` say what was repaired in reading it.
    """

    label: str
    names: Texts
    shapes: Shapes
    crs: CRS
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Overlay:
    """`shapes` are in the network's coordinates. Each `polygon` holds `km` of the `reach` beside it."""

    shapes: Shapes
    polygon: Ints
    reach: Ints
    km: Floats
    warnings: tuple[str, ...]

    def length_km(self, of_reaches: Bools | None = None) -> Floats:
        """In each polygon, of all the reaches or of these."""
        km = self.km if of_reaches is None else self.km * of_reaches[self.reach]
        return np.bincount(self.polygon, km, len(self.shapes)).astype(float)


def repaired(shapes: Shapes) -> Shapes:
    """Each shape as a valid multipolygon, without any lines or points that it has."""
    shapes = shapes.copy()
    is_invalid = ~shapely.is_valid(shapes)
    shapes[is_invalid] = shapely.make_valid(shapes[is_invalid])
    parts, outer = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)
    is_area = (shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)
    whole = np.full(len(shapes), shapely.MultiPolygon(), dtype=object)
    if is_area.any():
        shapely.multipolygons(parts[is_area], indices=outer[inner][is_area], out=whole)
    for place in np.flatnonzero(~shapely.is_valid(whole)):  # a collection's polygons may overlap
        whole[place] = shapely.multipolygons(shapely.get_parts(shapely.union_all(shapely.get_parts(whole[place]))))
    return whole


def merged(shapes: Shapes) -> shapely.MultiPolygon:
    return repaired(np.array([shapely.union_all(shapes)], dtype=object))[0]


def overlay(polygons: Polygons, network: RiverNetwork, if_overlapping: str) -> Overlay:
    """`if_overlapping` is the sentence that says what becomes of polygons that overlap."""
    shapes, label = _projected(polygons, network.crs), polygons.label
    polygon, reach = _pairs(label, shapely.STRtree(network.lines), shapes)
    km = network.length_km[reach]
    shapely.prepare(shapes)
    crosses = ~shapely.contains(shapes[polygon], network.lines[reach])
    km[crosses] = shapely.length(shapely.intersection(shapes[polygon[crosses]], network.lines[reach[crosses]])) / 1000
    polygon, reach, km = polygon[km > 1e-6], reach[km > 1e-6], km[km > 1e-6]
    if not len(polygon):
        apart = np.nanmin(shapely.distance(shapes, shapely.box(*shapely.total_bounds(network.lines)))) / 1000
        where = f" The nearest lies {apart:,.0f} km away." if apart >= 1 else ""
        raise InputError(
            f"{label}: none of its polygons touches the river.{where} Check that they are for this catchment, and "
            f"that their coordinate system is {polygons.crs.name}."
        )
    warnings, has_river = list(polygons.warnings), np.bincount(polygon, minlength=len(shapes)) > 0
    if (misses := ~has_river & ~shapely.is_empty(shapes)).any():
        warnings.append(
            f"{label}: the river misses {misses.sum():,} of {counted(len(shapes), 'polygon')} "
            f"({listed(polygons.names[misses], 3)}). The results list each as '{NO_RIVER}'."
        )
    if pairs := _overlapping(label, shapes[has_river], polygons.names[has_river]):
        warnings.append(f"{label}: some polygons overlap ({listed(pairs, 3)}). {if_overlapping}")
    return Overlay(shapes, polygon, reach, km, tuple(warnings))


def _projected(polygons: Polygons, crs: CRS) -> Shapes:
    """A long edge is straight only in its own projection, so it gets more vertices first."""
    if polygons.crs == crs:
        return polygons.shapes.copy()
    edge = LONGEST_EDGE / METRES_PER_DEGREE if polygons.crs.is_geographic else LONGEST_EDGE
    edge = max(edge, shapely.length(polygons.shapes).sum() / MOST_NEW_VERTICES)
    shapes = shapely.transform(shapely.segmentize(polygons.shapes, edge), lambda xy: reproject(xy, polygons.crs, crs))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(
            f"{polygons.label}: the coordinates lie outside its coordinate system, {polygons.crs.name}. "
            "Set the right one in a GIS, or give its EPSG code."
        )
    return repaired(shapes)


def _pairs(label: str, index: shapely.STRtree, shapes: Shapes) -> tuple[Ints, Ints]:
    """Each shape with each of the index's that it meets. A few at a time, so that a heap of them is refused early."""
    found, count, step = [np.empty((2, 0), np.intp)], 0, max(MOST_PAIRS // max(len(index), 1), 1)
    for start in range(0, len(shapes), step):
        found.append(index.query(shapes[start : start + step], "intersects") + np.array([[start], [0]]))
        if (count := count + found[-1].shape[1]) > MOST_PAIRS:
            raise InputError(f"{label}: too many polygons lie on top of each other. Dissolve them in a GIS.")
    one, other = np.concatenate(found, axis=1)
    return one, other


def _overlapping(label: str, shapes: Shapes, names: Texts) -> list[str]:
    """The first few pairs, since nested catchments make very many."""
    one, other = _pairs(label, shapely.STRtree(shapes), shapes)
    areas, found = shapely.area(shapes), []
    for first, second in zip(one[one < other], other[one < other], strict=True):
        if shapely.intersection(shapes[first], shapes[second]).area > SLIVER * min(areas[first], areas[second]):
            found.append(f"{names[first]} with {names[second]}")
            if len(found) == 3:
                break
    return found


def stations_in(shapes: Shapes, catchment: Catchment) -> tuple[Ints, Ints]:
    """Pairs of a polygon and a station in it. A station in none counts where the nearest point of its reach lies."""
    index, points = shapely.STRtree(shapes), shapely.points(catchment.stations.points)
    station, polygon = index.query(points, "intersects")
    outside = np.setdiff1d(np.arange(len(points)), station)
    lines = catchment.network.lines[catchment.stations.reach[outside]]
    near, holder = index.query(shapely.get_point(shapely.shortest_line(lines, points[outside]), 0), "intersects")
    return np.concatenate([polygon, holder]), np.concatenate([station, outside[near]])


def joined(groups: Ints, texts: Texts, count: int) -> list[str]:
    """The texts of each of `count` groups, parted by semicolons.

    >>> joined(np.array([2, 0, 2]), np.array(["a", "b", "c"]), 3)
    ['b', '', 'a;c']
    """
    found: list[list[str]] = [[] for _ in range(count)]
    for group, text in zip(groups.tolist(), texts.tolist(), strict=True):
        found[group].append(text)
    return [";".join(dict.fromkeys(some)) for some in found]
