"""A design's rows at many points, grouped by place."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from modelling.core.arrays import Floats, Ints, chunks, runs
from modelling.numerics.solvers.problem import CrossProducts
from modelling.numerics.splines.covariates import Points
from modelling.numerics.splines.design import Design

ROWS_AT_ONCE = 2048
MOST_CELLS_KEPT = 5_000_000


class Batch(NamedTuple):
    """Some of the points, sorted by place. `groups` holds each place with its slice of the batch."""

    points: Ints
    local: Floats
    shared: Floats
    groups: list[tuple[int, slice]]


@dataclass(frozen=True, eq=False)
class Rows:
    """The points lie at `stations` or, without those, on their reaches. Rows are kept only while they are few."""

    design: Design
    points: Points
    stations: Ints | None = None

    def __len__(self) -> int:
        return len(self.points)

    @property
    def places(self) -> Ints:
        return self.points.reach if self.stations is None else self.stations

    def select(self, keep: Ints) -> "Rows":
        return Rows(self.design, self.points.select(keep), None if self.stations is None else self.stations[keep])

    def __iter__(self) -> Iterator[Batch]:
        width = len(self.design.local_terms) + len(self.design.shared_terms)
        return iter(self._kept) if len(self) * width <= MOST_CELLS_KEPT else self._batches()

    @cached_property
    def _kept(self) -> list[Batch]:
        return list(self._batches())

    def _batches(self) -> Iterator[Batch]:
        order = np.argsort(self.places, kind="stable")
        for part in chunks(len(order), ROWS_AT_ONCE):
            places = self.places[order[part]]
            groups = [(int(places[run.start]), run) for run in runs(places)]
            yield Batch(order[part], *self.design.rows(self.points.select(order[part])), groups)

    def cross_products(self, response: Floats, weight: Floats) -> CrossProducts:
        design = self.design
        g, q = len(design.shared_terms), len(design.local_terms)
        by_station, shared = np.zeros((len(design.layout.station_reach), q, q + g + 1)), np.zeros((g + 1, g + 1))
        for batch in self:
            rows = np.concatenate([batch.local, batch.shared, response[batch.points, None]], axis=1)
            rows *= np.sqrt(weight[batch.points, None])
            shared += rows[:, q:].T @ rows[:, q:]
            for station, run in batch.groups:
                by_station[station] += rows[run, :q].T @ rows[run]
        return CrossProducts(by_station, shared)
