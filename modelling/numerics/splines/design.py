"""A model's columns and penalties, in the form that the solvers take."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from math import prod

import numpy as np

from modelling.core.arrays import Bools, Floats
from modelling.numerics.solvers.problem import DegreesOfFreedom, Layout, Weights
from modelling.numerics.splines.bases import Basis, LevelBasis, LinearBasis, SplineBasis
from modelling.numerics.splines.covariates import SEASON, YEAR, Covariate, Points

MEAN, STATION = "mean", "station"
# The network's ridge is at least this much of its link over the number of reaches. Without a floor, a pattern that
# is the same on every reach costs nothing, and an interaction takes over the trend or the season.
RIDGE_FLOOR = 0.1


@dataclass(frozen=True)
class Block:
    """The row-wise tensor product of some bases; of none, a constant. A term has one or more blocks."""

    term: str
    bases: tuple[Basis, ...] = ()
    penalised: bool = True

    @property
    def width(self) -> int:
        return prod(len(basis.roughness) for basis in self.bases)

    def penalties(self) -> list[Floats]:
        """The diagonals of a ridge and of the roughness along each spline basis."""
        if not self.penalised:
            return []
        along = [
            reduce(
                lambda outer, inner: np.outer(outer, inner).ravel(),
                [other.roughness if other is basis else np.ones_like(other.roughness) for other in self.bases],
            )
            for basis in self.bases
            if isinstance(basis, SplineBasis)
        ]
        return [np.ones(self.width), *along]


@dataclass(frozen=True, eq=False)
class Penalty:
    """The solver's weights are `matrix @ λ`. Each smoothing parameter λ has a term, and a name of its own."""

    matrix: Floats
    terms: np.ndarray
    names: tuple[str, ...]
    shared_width: int

    def weights(self, log_lambdas: Floats) -> Weights:
        flat = self.matrix @ np.exp(log_lambdas)
        return Weights(flat[: self.shared_width], *flat[self.shared_width :].reshape(3, -1))

    def by_parameter(self, log_lambdas: Floats, by_weight: Weights) -> Floats:
        """Turn derivatives in the log weights into derivatives in the log smoothing parameters."""
        parts = self.matrix * np.exp(log_lambdas)
        totals = parts.sum(axis=1)
        return (by_weight.flat / np.where(totals > 0, totals, 1.0)) @ parts

    @cached_property
    def unpenalised(self) -> Bools:
        """Which shared coefficients are free."""
        return self.matrix[: self.shared_width].sum(axis=1) == 0


@dataclass(frozen=True, eq=False)
class Design:
    """`shared` blocks have one set of coefficients; `local` ones have a set for each reach and each station."""

    layout: Layout
    shared: tuple[Block, ...]
    local: tuple[Block, ...]
    covariates: Mapping[str, Covariate]

    @cached_property
    def shared_terms(self) -> np.ndarray:
        """The term of each shared column."""
        return _column_terms(self.shared)

    @cached_property
    def local_terms(self) -> np.ndarray:
        return _column_terms(self.local)

    @cached_property
    def penalty(self) -> Penalty:
        g, q = len(self.shared_terms), len(self.local_terms)
        columns: dict[tuple[str, str], Floats] = {}

        def add(term: str, name: str, start: int, diagonal: Floats) -> None:
            columns.setdefault((term, name), np.zeros(g + 3 * q))[start : start + len(diagonal)] = diagonal

        for block, start in _offsets(self.shared):
            for number, diagonal in enumerate(block.penalties()):
                add(block.term, f"{number}", start, diagonal)
        for block, start in _offsets(self.local):
            if self.layout.has_network:
                add(block.term, "link", g + start, np.ones(block.width))
                add(block.term, "link", g + q + start, np.full(block.width, RIDGE_FLOOR / len(self.layout.downstream)))
            for number, diagonal in enumerate(block.penalties()):
                if self.layout.has_network:
                    add(block.term, f"{number}", g + q + start, diagonal)
                if self.layout.has_station_effects:
                    add(STATION, f"{block.term} {number}", g + 2 * q + start, diagonal)
        matrix = np.array(list(columns.values())).reshape(len(columns), g + 3 * q).T
        return Penalty(matrix, np.array([term for term, _ in columns], dtype=str), tuple(map(" ".join, columns)), g)

    def df_by_term(self, df: DegreesOfFreedom) -> dict[str, float]:
        parts = [(self.shared_terms, df.shared)]
        if self.layout.has_network:
            parts.append((self.local_terms, df.network))
        totals = {
            term: float(values[terms == term].sum())
            for terms, values in parts
            for term in dict.fromkeys(terms.tolist())
        }
        if self.layout.has_station_effects:
            totals[STATION] = float(df.station.sum())
        return totals

    def plain_coefficients(self) -> Iterator[tuple[str, int, float]]:
        """The name, shared column and unit of each slope and each factor level."""
        for block, start in _offsets(self.shared):
            match block.bases:
                case (LinearBasis() as line,):
                    yield block.term, start, line.spread
                case (LevelBasis() as factor,):
                    for number, level in enumerate(self.covariates[factor.variable].levels[1:]):
                        yield f"{block.term}: {level}", start + number, 1.0

    def variables(self, points: Points) -> dict[str, Floats]:
        in_time = {YEAR: points.year, SEASON: points.year % 1}
        return in_time | {name: covariate.at(points) for name, covariate in self.covariates.items()}

    def rows(self, points: Points) -> tuple[Floats, Floats]:
        """The local and the shared columns at these points."""
        variables, count = self.variables(points), len(points)
        bases = {basis for block in (*self.local, *self.shared) for basis in block.bases}
        evaluated = {basis: basis.evaluate(variables[basis.variable]) for basis in bases}

        def columns(blocks: tuple[Block, ...]) -> Floats:
            parts = [np.empty((count, 0))]
            for block in blocks:
                factors = [evaluated[basis] for basis in block.bases] or [np.ones((count, 1))]
                parts.append(reduce(row_products, factors))
            return np.concatenate(parts, axis=1)

        return columns(self.local), columns(self.shared)


def row_products(one: Floats, other: Floats) -> Floats:
    """The Kronecker product of each row of `one` with the same row of `other`."""
    return (one[:, :, None] * other[:, None, :]).reshape(len(one), one.shape[1] * other.shape[1])


def _column_terms(blocks: tuple[Block, ...]) -> np.ndarray:
    return np.array([block.term for block in blocks for _ in range(block.width)], dtype=str)


def _offsets(blocks: tuple[Block, ...]) -> Iterator[tuple[Block, int]]:
    start = 0
    for block in blocks:
        yield block, start
        start += block.width
