"""The river network."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from modelling.core.arrays import Bools, Floats, Ints, Texts
from modelling.core.errors import InputError, listed
from modelling.core.network import tree


@dataclass(frozen=True, eq=False)
class RiverNetwork:
    """Reaches in one or more basins. Every array has one entry per reach, in the file's order.

    `downstream` holds positions, with -1 at an outlet. `flow` is whatever the flow shares come from:
    flow, drainage area or Shreve order. `lines` are in `crs`, which is in metres.
    """

    ids: Texts
    downstream: Ints
    flow: Floats
    lines: NDArray[np.object_]
    crs: CRS
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def flow_share(self) -> Floats:
        return tree.flow_shares(self.downstream, self.flow)

    @cached_property
    def basin(self) -> Ints:
        return tree.basins(self.downstream)

    @cached_property
    def length_km(self) -> Floats:
        return shapely.length(self.lines) / 1000

    @cached_property
    def midpoints(self) -> Floats:
        """The point halfway along each reach, as rows of x and y."""
        return shapely.get_coordinates(shapely.line_interpolate_point(self.lines, 0.5, normalized=True))

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.ids)

    def select(self, keep: Bools) -> "RiverNetwork":
        """Some of the reaches. Each flows into the next one below it that is kept."""
        below = np.append(tree.bridged(self.downstream, keep), tree.OUTLET)[self.downstream[keep]]
        attributes = self.attributes[keep].reset_index(drop=True) if len(self.attributes) else self.attributes
        return RiverNetwork(self.ids[keep], below, self.flow[keep], self.lines[keep], self.crs, attributes)

    def positions(self, reach_ids: Iterable[object]) -> Ints:
        """Where the reaches with these ids stand in the arrays."""
        wanted = np.array([str(reach_id) for reach_id in reach_ids], dtype=str)
        found = self._index.get_indexer(wanted)
        if (found < 0).any():
            raise InputError(f"The network has no reach {listed(wanted[found < 0])}. Use ids from the network file.")
        return found


@lru_cache(maxsize=32)
def _transformer(source: CRS | str, target: CRS | str) -> Transformer:
    """Finding the way between two datums takes up to a second."""
    return Transformer.from_crs(source, target, always_xy=True)


def reproject(points: Floats, source: CRS | str, target: CRS | str) -> Floats:
    """Rows of x and y (longitude first) in another coordinate system."""
    transformer = _transformer(source, target)
    return np.column_stack(transformer.transform(*(points.T if len(points) > 1 else points.T.tolist())))
