"""The algebra of a model with lasting fields and a new field each month, at a few hundred stations or fewer.

    z = x'θ + Σ_j B_j(month) f_j(station) + w_month(station) + noise

Each month's field w is integrated out with that month's noise, in one small matrix. What is left is a regression on
the shared coefficients θ and on the lasting fields f at the stations, in that order. No matrix is samples × samples.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, lapack

from modelling.core.arrays import Floats, Ints, runs
from modelling.numerics.splines.design import row_products


def cholesky(matrix: Floats) -> Floats:
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("The matrix is not positive definite.")
    return factor


def inverse_root(matrix: Floats) -> Floats:
    """R with R'R = the inverse."""
    return lapack.dtrtri(cholesky(matrix), lower=True, overwrite_c=True)[0]


@dataclass(frozen=True, eq=False)
class Cells:
    """The station-months that have samples, in order of month. `of_sample` is each sample's cell."""

    month: Ints
    station: Ints
    of_sample: Ints
    stations: int

    @classmethod
    def of(cls, month: Ints, station: Ints, stations: int) -> "Cells":
        codes, of_sample = np.unique(month * stations + station, return_inverse=True)
        return cls(codes // stations, codes % stations, of_sample, stations)

    @cached_property
    def by_month(self) -> list[tuple[int, slice, Ints]]:
        """Each sampled month, its cells and their stations."""
        return [(int(self.month[run.start]), run, self.station[run]) for run in runs(self.month)]


class Equations:
    """The normal equations for one month covariance and one noise.

    `shared` has a row for each sample, and `functions` for each month. A month's field has `covariance` times that
    month's `amplitude`, and `precision` is one over each sample's noise variance.
    """

    def __init__(
        self,
        cells: Cells,
        shared: Floats,
        functions: Floats,
        response: Floats,
        precision: Floats,
        covariance: Floats,
        amplitude: Floats,
    ) -> None:
        self.cells, self.functions = cells, functions
        (months, q), g, count = functions.shape, shared.shape[1], cells.stations
        self.cell_noise = 1 / np.bincount(cells.of_sample, precision)
        shares = precision * self.cell_noise[cells.of_sample]
        rows = np.column_stack([shared, response])
        self.means = sparse.csr_array((shares, (cells.of_sample, np.arange(len(shares))))) @ rows
        # Samples in one cell differ only by their shared columns and their noise.
        repeats = np.flatnonzero(np.bincount(cells.of_sample)[cells.of_sample] > 1)
        within = (rows[repeats] - self.means[cells.of_sample[repeats]]) * np.sqrt(precision[repeats, None])

        self.inverses: list[Floats] = []
        self.log_determinant = -float(np.log(self.cell_noise).sum() + np.log(precision).sum())
        spread_out, solved = np.zeros((months, count, count)), np.empty_like(self.means)
        for month, run, stations in cells.by_month:
            matrix = amplitude[month] * covariance[stations[:, None], stations]
            matrix.flat[:: len(stations) + 1] += self.cell_noise[run]
            root = inverse_root(matrix)
            self.log_determinant -= 2 * float(np.log(root.diagonal()).sum())
            self.inverses.append(inverse := root.T @ root)
            spread_out[month, stations[:, None], stations], solved[run] = inverse, inverse @ self.means[run]

        places = (np.arange(q)[:, None] * count + cells.station).ravel(), np.tile(np.arange(len(cells.month)), q)
        self.local = sparse.csr_array((functions[cells.month].T.ravel(), places), (q * count, len(cells.month))).T
        of_shared, across = self.means.T @ solved + within.T @ within, self.local.T @ solved
        of_local = row_products(functions, functions).T @ spread_out.reshape(months, -1)
        of_local = of_local.reshape(q, q, count, count).transpose(0, 2, 1, 3).reshape(q * count, q * count)
        self.gram = np.block([[of_shared[:g, :g], across[:, :g].T], [across[:, :g], of_local]])
        self.right, self.squares = np.concatenate([of_shared[:g, g], across[:, g]]), float(of_shared[g, g])

    @property
    def shared_width(self) -> int:
        return self.means.shape[1] - 1

    def cell_residuals(self, coefficients: Floats) -> Floats:
        """Each cell's mean less its shared terms and lasting fields."""
        g = self.shared_width
        return self.means[:, g] - self.means[:, :g] @ coefficients[:g] - self.local @ coefficients[g:]

    def month_weights(self, coefficients: Floats) -> Floats:
        """By cell. A month's field at any place is its covariances with that month's cells times these."""
        residuals = self.cell_residuals(coefficients)
        by_month = zip(self.cells.by_month, self.inverses, strict=True)
        return np.concatenate([inverse @ residuals[run] for (_, run, _), inverse in by_month])

    def projections(self, covariance: Floats) -> Iterator[Floats]:
        """Each month's block of the inverse covariance of all the cells, given the coefficients' posterior one."""
        (months, q), g, count = self.functions.shape, self.shared_width, self.cells.stations
        of_local = covariance[g:, g:].reshape(q, count, q, count).transpose(0, 2, 1, 3).reshape(q * q, -1)
        in_months = (row_products(self.functions, self.functions) @ of_local).reshape(months, count, count)
        shared = self.means[:, :g]
        half = shared @ covariance[:g, :g] / 2 + self.local @ covariance[g:, :g]
        for (month, run, stations), inverse in zip(self.cells.by_month, self.inverses, strict=True):
            across = half[run] @ shared[run].T
            yield inverse - inverse @ (across + across.T + in_months[month, stations[:, None], stations]) @ inverse


class Rotated:
    """The equations with each lasting field on the eigenvectors of its covariance, where the prior is diagonal."""

    def __init__(self, equations: Equations, rotations: list[Floats]) -> None:
        g, count = equations.shared_width, equations.cells.stations
        self.blocks = [(slice(g + j * count, g + (j + 1) * count), one) for j, one in enumerate(rotations)]
        self.gram, self.right = self._turned(self._turned(equations.gram).T), self._turned(equations.right)
        self.squares, self.log_determinant = equations.squares, equations.log_determinant

    def _turned(self, values: Floats, back: bool = False) -> Floats:
        turned = values.copy()
        for block, rotation in self.blocks:
            turned[block] = (rotation if back else rotation.T) @ values[block]
        return turned

    def at_stations(self, values: Floats) -> Floats:
        """Turn rows that belong to eigenvectors back into rows that belong to stations."""
        return self._turned(values, back=True)


class Posterior:
    """For independent coefficients with these prior variances. `mean` and `root` are on the eigenvectors."""

    def __init__(self, rotated: Rotated, prior: Floats) -> None:
        self.rotated, self.prior, self._deviation = rotated, prior, np.sqrt(prior)
        matrix = rotated.gram * np.outer(self._deviation, self._deviation)
        matrix.flat[:: len(prior) + 1] += 1
        self._factor = cholesky(matrix)
        self.mean = self._deviation * cho_solve((self._factor, True), self._deviation * rotated.right)

    @cached_property
    def root(self) -> Floats:
        """R with R'R = the posterior covariance."""
        return lapack.dtrtri(self._factor, lower=True)[0] * self._deviation

    @cached_property
    def df(self) -> Floats:
        """Each coefficient's part of the trace of the hat matrix."""
        return np.maximum(1 - np.einsum("ij,ij->j", self.root, self.root) / self.prior, 0.0)

    @property
    def deviance(self) -> float:
        """Minus twice the log of the marginal likelihood, less a constant."""
        fit = self.rotated.squares - self.mean @ self.rotated.right
        return float(fit + self.rotated.log_determinant + 2 * np.log(self._factor.diagonal()).sum())

    @cached_property
    def coefficients(self) -> Floats:
        return self.rotated.at_stations(self.mean)

    def covariance(self) -> Floats:
        """Of `coefficients`."""
        root = self.rotated.at_stations(self.root.T)
        return root @ root.T
