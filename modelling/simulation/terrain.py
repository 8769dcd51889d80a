"""A river made by draining a random terrain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network import tree
from modelling.core.network.river import RiverNetwork

# In the open Atlantic, so that no one takes a simulated river for a real one.
FICTIONAL_PLACE = CRS.from_proj4("+proj=aeqd +lon_0=-25 +lat_0=52 +datum=WGS84 +units=m")
KM2_PER_REACH = 15.0
CELLS_PER_REACH, FEWEST_CELLS_PER_REACH, FEWEST_CELLS, CELLS_OF_A_LARGE_RIVER = 45, 7, 600, 400_000
BENDS = 3  # vertices of a line for each cell that it crosses


def random_field(rng: np.random.Generator, points: Floats, wavelength: float, waves: int = 24) -> Floats:
    """A smooth field with mean 0 and variance 1, as a sum of random plane waves."""
    field = np.zeros(len(points))
    for _ in range(waves):
        field += np.cos(points @ rng.normal(size=2) * (2 * np.pi / wavelength) + rng.uniform(0, 2 * np.pi))
    return field * np.sqrt(2 / waves)


@dataclass(frozen=True, eq=False)
class _Drainage:
    """Small cells of land, each of which drains to a neighbour."""

    points: Floats
    downstream: Ints
    area_km2: Floats
    spacing: float


def simulate_network(rng: np.random.Generator, reaches: int) -> RiverNetwork:
    """One basin with exactly this many reaches. Its flow is the drainage area in km²."""
    land = _drain(rng, reaches)
    channel, is_head = _channels(land, reaches)
    heads = np.flatnonzero(is_head)
    heads = heads[np.argsort(-land.area_km2[heads], kind="stable")]
    reach_of_head = dict(zip(heads.tolist(), range(reaches), strict=True))
    below, paths, downstream = land.downstream.tolist(), [], []
    for head in heads.tolist():
        path = [head, below[head]]
        while path[-1] not in reach_of_head and below[path[-1]] != tree.OUTLET:
            path.append(below[path[-1]])
        paths.append(path)
        downstream.append(reach_of_head.get(path[-1], tree.OUTLET))
    area = land.area_km2[[path[-2] for path in paths]].round(2)
    ids = np.arange(1, reaches + 1).astype(str)
    lines = _winding_lines(rng, land, channel, paths)
    return RiverNetwork(ids, np.array(downstream), area, lines, FICTIONAL_PLACE, pd.DataFrame({"area_km2": area}))


def _drain(rng: np.random.Generator, reaches: int) -> _Drainage:
    """Water takes the cheapest way to the sea, where high ground is dear."""
    cells = max(min(CELLS_PER_REACH * reaches, CELLS_OF_A_LARGE_RIVER), FEWEST_CELLS_PER_REACH * reaches, FEWEST_CELLS)
    area = KM2_PER_REACH * reaches
    spacing = 1000 * np.sqrt(area / cells)
    radius = 1000 * np.sqrt(area / np.pi)
    points = _land(rng, radius, spacing)
    triangles = Delaunay(points).simplices
    pairs = np.sort(np.concatenate([triangles[:, [0, 1]], triangles[:, [1, 2]], triangles[:, [0, 2]]]), axis=1)
    first, second = np.divmod(np.unique(pairs[:, 0].astype(np.intp) * len(points) + pairs[:, 1]), len(points))
    height = 0.5 * random_field(rng, points, 12 * spacing) + 0.5 * random_field(rng, points, radius)
    height += 0.9 * rng.normal(size=len(points)) + 1.2 * (points[:, 1] / radius) ** 2
    length = np.hypot(*(points[first] - points[second]).T) / spacing
    cost = length**3 * np.exp((height[first] + height[second]) / 2)
    mouth = int(np.argmax(points[:, 0] - np.abs(points[:, 1]) / 2))
    graph = sparse.csr_array((cost, (first, second)), shape=(len(points),) * 2)
    towards_mouth = dijkstra(graph, directed=False, indices=mouth, return_predecessors=True)[1]
    # The sea is one more cell, so that the river has one last reach however many streams meet at its mouth.
    downstream = np.append(np.where(towards_mouth < 0, len(points), towards_mouth), tree.OUTLET).astype(np.intp)
    points = np.vstack([points, points[mouth] + [2 * spacing, 0]])
    drained = np.full(len(points), area / cells)
    for level in tree.levels(downstream)[:-1]:  # rounding breaks ties later, so a seed's river depends on this order
        np.add.at(drained, downstream[level], drained[level])
    return _Drainage(points, downstream, drained, spacing)


def _land(rng: np.random.Generator, radius: float, spacing: float) -> Floats:
    """Scattered points within a ragged oval."""
    across, up = np.meshgrid(*(np.arange(-extent * radius, extent * radius, spacing) for extent in (1.6, 1.1)))
    points = np.column_stack([across.ravel(), up.ravel()]) + rng.uniform(-0.4, 0.4, (across.size, 2)) * spacing
    x, y = points[:, 0] / (1.22 * radius), points[:, 1] * 1.22 / radius
    bearing = np.arctan2(y, x)
    edge = 1 + sum(0.22 / lobes * np.cos(lobes * bearing + rng.uniform(0, 2 * np.pi)) for lobes in (3, 4, 5, 7))
    return points[np.hypot(x, y) < edge]


def _channels(land: _Drainage, reaches: int) -> tuple[Bools, Bools]:
    """The cells that carry a stream, and those at which a reach starts."""
    by_area = np.argsort(-land.area_km2, kind="stable")
    is_sea = land.downstream == tree.OUTLET

    def largest(count: int) -> tuple[Bools, Bools]:
        channel = np.zeros(len(by_area), dtype=bool)
        channel[by_area[:count]] = True
        inflows = np.bincount(land.downstream[channel & ~is_sea], minlength=len(channel))
        return channel, channel & (inflows != 1)

    fewest, most = 2, len(by_area)
    while fewest < most:
        middle = (fewest + most + 1) // 2
        fewest, most = (middle, most) if largest(middle)[1].sum() <= reaches else (fewest, middle - 1)
    channel, is_head = largest(fewest)
    # A new tributary brings two reaches, so one may be lacking: cut a stream in two.
    spare = np.flatnonzero(channel & ~is_head & ~is_sea)
    is_head[spare[len(spare) // 2 :][: reaches - is_head.sum()]] = True
    return channel, is_head


def _winding_lines(rng: np.random.Generator, land: _Drainage, channel: Bools, paths: list[list[int]]) -> NDArray:
    # Ease each cell towards its neighbours along the main stream, which takes the corners out.
    points, inner = land.points.copy(), np.flatnonzero(channel & (land.downstream != tree.OUTLET))
    main_inflow = np.arange(len(points))
    by_area = inner[np.argsort(land.area_km2[inner], kind="stable")]
    main_inflow[land.downstream[by_area]] = by_area
    points[inner] = 0.5 * points[inner] + 0.25 * (points[land.downstream[inner]] + points[main_inflow[inner]])

    cells, lengths = np.concatenate(paths), np.array([len(path) for path in paths])
    counts = (lengths - 1) * BENDS + 1
    line = np.repeat(np.arange(len(paths)), counts)
    along = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / BENDS + (np.cumsum(lengths) - lengths)[line]
    vertices = np.column_stack([np.interp(along, np.arange(len(cells)), points[cells, axis]) for axis in (0, 1)])
    # One smooth shift of the whole map makes meanders, and keeps the lines joined.
    meanders = np.column_stack([random_field(rng, vertices, 3 * land.spacing, waves=12) for _ in range(2)])
    return shapely.linestrings(vertices + 0.13 * land.spacing * meanders, indices=line)
