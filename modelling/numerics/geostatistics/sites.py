"""Points on a river, and how pairs of them are separated."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools, Floats, Ints, Texts
from modelling.core.catchment import Catchment
from modelling.core.column_names import find_column
from modelling.core.errors import InputError, listed
from modelling.core.network.distance import Confluences, StreamDistances
from modelling.core.network.snapping import drawn_downstream, part_of_way_down


@dataclass(frozen=True, eq=False)
class Sites:
    """`height` is the stream distance from the outlet, in the unit of `points`. `table` holds the sites' columns.

    `log_share` is the log of the part of the outlet's flow that passes a site, or None where that is not known.
    """

    name: str
    ids: Texts
    river: Confluences
    reach: Ints
    height: Floats
    log_share: Floats | None
    points: Floats
    table: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __len__(self) -> int:
        return len(self.ids)

    def select(self, keep: Ints | Bools | slice) -> "Sites":
        share = None if self.log_share is None else self.log_share[keep]
        table = self.table.iloc[keep].reset_index(drop=True) if len(self.table) else self.table
        return Sites(
            self.name, self.ids[keep], self.river, self.reach[keep], self.height[keep], share, self.points[keep], table
        )

    def column(self, name: str, *, complete: bool = True) -> pd.Series:
        found = name if name in self.table else find_column(self.table.columns, [name])
        if found is None:
            raise InputError(f"{self.name} has no column '{name}'. Choose from: {listed(self.table.columns, 30)}.")
        cells = self.table[found].replace([np.inf, -np.inf], np.nan)
        if complete and cells.isna().any():
            raise InputError(f"{self.name}: '{name}' is empty at site {listed(self.ids[cells.isna()])}. Fill it in.")
        return cells


def catchment_sites(catchment: Catchment) -> tuple[Sites, Sites]:
    """The stations at their places along their reaches, and the midpoints of all reaches, in km."""
    network, stations, distances = catchment.network, catchment.stations, StreamDistances(catchment.network)
    river, share, reach = distances.confluences, distances.log_share_of_outlet, stations.reach
    way_down = part_of_way_down(drawn_downstream(network)[reach], stations.points)
    height = river.top[reach] - way_down * network.length_km[reach]
    everywhere = np.arange(len(network))
    return (
        Sites("The stations", stations.ids, river, reach, height, share[reach], stations.points / 1000),
        Sites("The reaches", network.ids, river, everywhere, distances.km_to_outlet, share, network.midpoints / 1000),
    )


@dataclass(frozen=True, eq=False)
class Pairs:
    """Site `first[i]` of `one` with site `second[i]` of `other`. Each measure is worked out when first needed."""

    one: Sites
    other: Sites
    first: Ints
    second: Ints

    @classmethod
    def within(cls, sites: Sites) -> "Pairs":
        """Each pair of different sites once, in the order that SciPy's `squareform` takes."""
        return cls(sites, sites, *np.triu_indices(len(sites), 1))

    @classmethod
    def between(cls, one: Sites, other: Sites) -> "Pairs":
        return cls(one, other, *np.divmod(np.arange(len(one) * len(other)), len(other)))

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def offsets(self) -> Floats:
        """Rows of dx and of dy."""
        return self.one.points.T[:, self.first] - self.other.points.T[:, self.second]

    @cached_property
    def straight(self) -> Floats:
        return np.sqrt(self.offsets[0] ** 2 + self.offsets[1] ** 2)

    @cached_property
    def connected(self) -> Ints:
        """The pairs of which one flows to the other."""
        return np.flatnonzero(self.one.river.connected(self.one.reach[self.first], self.other.reach[self.second]))

    @cached_property
    def along_flow(self) -> Floats:
        """The stream distance of each connected pair."""
        return np.abs(self.one.height[self.first[self.connected]] - self.other.height[self.second[self.connected]])

    @cached_property
    def weight(self) -> Floats:
        """The tail-up weight of each connected pair."""
        if self.one.log_share is None or self.other.log_share is None:
            raise InputError("A tail-up covariance needs flow weights. Name the additive column (--additive).")
        shares = self.one.log_share[self.first[self.connected]], self.other.log_share[self.second[self.connected]]
        return np.exp(-np.abs(shares[0] - shares[1]) / 2)

    @cached_property
    def legs(self) -> tuple[Ints, Floats, Floats]:
        """The pairs in one basin, with the longer and the shorter way down to where their waters meet."""
        junction = self.one.river.junction(self.one.reach[self.first], self.other.reach[self.second])
        same = np.flatnonzero(junction > -np.inf)
        heights = self.one.height[self.first[same]], self.other.height[self.second[same]]
        lower = np.minimum(*heights)
        meeting = np.minimum(junction[same], lower)
        return same, np.maximum(*heights) - meeting, lower - meeting

    def same(self, column: str) -> Bools:
        """Whether the two sites have the same value in this column."""
        one, other = self.one.column(column), self.other.column(column)
        codes = pd.factorize(pd.concat([one, other]))[0]
        return codes[self.first] == codes[len(one) + self.second]
