"""Bases in one variable. Each is rotated so that its roughness penalty is diagonal, which the solvers rely on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.linalg import null_space

from modelling.core.arrays import Floats, runs

DEGREE = 3


@dataclass(frozen=True)
class SplineBasis:
    """Cubic B-splines on equal knots with a second-difference penalty (Eilers and Marx's P-splines).

    A cyclic basis wraps round, with the range as its period. A centred one spans only the functions whose mean
    over the range is zero, so it has one column fewer than `size` and cannot stand in for another term.
    """

    variable: str
    low: float
    high: float
    size: int
    cyclic: bool = False
    centred: bool = True

    @cached_property
    def _knots(self) -> Floats:
        intervals = self.size if self.cyclic else self.size - DEGREE
        return self.low + (self.high - self.low) * np.arange(-DEGREE, intervals + DEGREE + 1) / intervals

    @cached_property
    def _spectrum(self) -> tuple[Floats, Floats]:
        """The penalty's eigenvalues, and the map from its eigenvectors to the coefficients of plain B-splines."""
        identity = np.eye(self.size)
        if self.cyclic:
            wrap = np.vstack([identity, identity[:DEGREE]])
            differences = np.diff(wrap[:-1], n=2, axis=0)
        else:
            wrap, differences = identity, np.diff(identity, n=2, axis=0)
        integrals = BSpline(self._knots, wrap, DEGREE).integrate(self.low, self.high)
        free = null_space(integrals[None]) if self.centred else identity
        values, vectors = np.linalg.eigh(free.T @ differences.T @ differences @ free)
        values = np.where(values < 1e-11, 0.0, values)
        return values, _same_on_any_processor(values, wrap @ free @ vectors)

    @property
    def roughness(self) -> Floats:
        return self._spectrum[0]

    def plain(self, values: Floats) -> sparse.csr_array:
        """The B-splines before they are wrapped, centred or rotated. Only four touch any value."""
        return BSpline.design_matrix(values, self._knots, DEGREE, extrapolate=True)

    def evaluate(self, values: Floats) -> Floats:
        if self.cyclic:
            values = self.low + (values - self.low) % (self.high - self.low)
        return self.plain(values) @ self._spectrum[1]


@dataclass(frozen=True)
class LinearBasis:
    """The variable itself, standardised."""

    variable: str
    centre: float
    spread: float

    @property
    def roughness(self) -> Floats:
        return np.zeros(1)

    def evaluate(self, values: Floats) -> Floats:
        return (values[:, None] - self.centre) / self.spread


@dataclass(frozen=True)
class LevelBasis:
    """An indicator for each level of a factor but the first. The variable holds the levels' numbers."""

    variable: str
    levels: int

    @property
    def roughness(self) -> Floats:
        return np.zeros(self.levels - 1)

    def evaluate(self, values: Floats) -> Floats:
        return (values[:, None] == np.arange(1, self.levels)).astype(float)


Basis = SplineBasis | LinearBasis | LevelBasis


def _same_on_any_processor(values: Floats, vectors: Floats) -> Floats:
    """Rounding sets an eigenvector's sign, and the turn of those with equal eigenvalues. Seeded draws would follow."""
    probes = np.random.default_rng(0).normal(size=vectors.shape)
    fixed = np.empty_like(vectors)
    for equal in runs(np.cumsum(~np.isclose(values, np.roll(values, 1), rtol=1e-8, atol=0))):
        turn, triangle = np.linalg.qr(vectors[:, equal].T @ probes[:, equal])
        fixed[:, equal] = vectors[:, equal] @ (turn * np.sign(np.diag(triangle)))
    return fixed
