"""The general solver: assemble the whole sparse system, factorise it, and get df and variances by solves.

It uses nothing of the tree, so it checks the tree solver, and it can solve for any right-hand side.
The coefficients are b by reach, then u by station, then θ.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from modelling.core.arrays import Floats, Ints, chunks
from modelling.core.network.tree import OUTLET
from modelling.numerics.solvers.factor import SparseFactor
from modelling.numerics.solvers.problem import Blocks, CrossProducts, DegreesOfFreedom, Layout, Weights

CELLS_PER_SOLVE = 4_000_000


def network_differences(downstream: Ints, flow_share: Floats) -> sparse.csr_array:
    """A row w (b - b_downstream) for each reach that has another below it."""
    inner = np.flatnonzero(downstream != OUTLET)
    identity = sparse.eye_array(len(downstream), format="csr")
    return sparse.csr_array(sparse.diags_array(flow_share[inner]) @ (identity[inner] - identity[downstream[inner]]))


def network_penalty(downstream: Ints, flow_share: Floats) -> sparse.csr_array:
    """K, such that b'Kb is the sum over reaches of w² (b - b_downstream)²."""
    differences = network_differences(downstream, flow_share)
    return sparse.csr_array(differences.T @ differences)


class SparseSolver:
    def __init__(self, layout: Layout, products: CrossProducts) -> None:
        self.layout = layout
        stations, self.q, width = products.by_station.shape
        q, self.g = self.q, width - self.q - 1
        reaches = len(layout.downstream)
        self.reaches = reaches if layout.has_network else 0
        self.effects = stations if layout.has_station_effects else 0
        self.size = (self.reaches + self.effects) * q + self.g
        self.roughness = network_penalty(layout.downstream, layout.flow_share)

        # Each maps the coefficients to what a place sees: b, b + u, or θ.
        places = self.reaches + self.effects
        own = sparse.eye_array(reaches, places, format="csr") * float(layout.has_network)
        effect = sparse.eye_array(stations, places, k=self.reaches) * float(layout.has_station_effects)
        self.to_reaches, self.to_stations = self._expanded(own), self._expanded(own[layout.station_reach] + effect)
        self.to_shared = sparse.eye_array(self.g, self.size, k=self.size - self.g, format="csr")

        cross = products.by_station[:, :, q:].reshape(stations * q, self.g + 1)
        local = sparse.block_diag(list(products.by_station[:, :, :q])) if q else sparse.csr_array((0, 0))
        seen = sparse.block_array([[local, cross[:, :-1]], [cross[:, :-1].T, products.shared[:-1, :-1]]])
        to_seen = sparse.vstack([self.to_stations, self.to_shared])
        self.gram = sparse.csc_array(to_seen.T @ seen @ to_seen)
        self.right_side = to_seen.T @ np.concatenate([cross[:, -1], products.shared[:-1, -1]])
        self.response_squares = float(products.shared[-1, -1])
        self._first_factor: SparseFactor | None = None

    def _expanded(self, by_place: sparse.sparray) -> sparse.csr_array:
        expanded = sparse.csr_array(sparse.kron(by_place, sparse.eye_array(self.q)))
        expanded.resize((expanded.shape[0], self.size))
        return expanded

    def link_penalty(self, weights: Weights) -> sparse.csr_array:
        penalty = sparse.csr_array(sparse.kron(self.roughness, sparse.diags_array(weights.link)))
        penalty.resize((self.reaches * self.q,) * 2)
        penalty.resize((self.size, self.size))
        return penalty

    def diagonal_penalty(self, weights: Weights) -> Floats:
        ridge = np.outer(self.layout.ridge_weight[: self.reaches], weights.ridge).ravel()
        return np.concatenate([ridge, np.tile(weights.station, self.effects), weights.shared])

    def summed(self, by_coefficient: Floats) -> DegreesOfFreedom:
        local = by_coefficient[: -self.g].reshape(self.reaches + self.effects, self.q)
        return DegreesOfFreedom(by_coefficient[-self.g :], local[: self.reaches].sum(0), local[self.reaches :].sum(0))

    def solve(self, weights: Weights) -> "SparseSolution":
        penalty = self.link_penalty(weights) + sparse.diags_array(self.diagonal_penalty(weights))
        factor = SparseFactor(self.gram + penalty, like=self._first_factor)
        self._first_factor = self._first_factor or factor
        return SparseSolution(self, weights, factor)


class SparseSolution:
    def __init__(self, solver: SparseSolver, weights: Weights, factor: SparseFactor) -> None:
        self._solver, self._weights, self.factor = solver, weights, factor
        self._coefficients = factor.solve(solver.right_side)
        self.shared_mean: Floats = solver.to_shared @ self._coefficients
        layout = solver.layout
        self.reach_means: Floats = (solver.to_reaches @ self._coefficients).reshape(len(layout.downstream), solver.q)
        self.station_means: Floats = (solver.to_stations @ self._coefficients).reshape(len(layout.station_reach), -1)
        self.penalised_rss = solver.response_squares - float(solver.right_side @ self._coefficients)

    @cached_property
    def _with_shared(self) -> Floats:
        return self.factor.solve(self._solver.to_shared.T.toarray())

    @cached_property
    def shared_covariance(self) -> Floats:
        return self._solver.to_shared @ self._with_shared

    @cached_property
    def _prior(self) -> SparseFactor:
        # A one for each unpenalised coefficient leaves the determinant as it is.
        solver = self._solver
        diagonal = solver.diagonal_penalty(self._weights._replace(shared=self._weights.shared + ~self._penalised))
        return SparseFactor(solver.link_penalty(self._weights) + sparse.diags_array(diagonal))

    @property
    def _penalised(self) -> np.ndarray:
        return self._weights.shared > 0

    def prior_draws(self, rng: np.random.Generator, count: int) -> Floats:
        """Columns of coefficients with the penalty as their precision. The unpenalised ones are zero."""
        solver, layout = self._solver, self._solver.layout
        forces = np.sqrt(solver.diagonal_penalty(self._weights))[:, None] * rng.normal(size=(solver.size, count))
        if layout.has_network:
            differences = network_differences(layout.downstream, layout.flow_share)
            root = sparse.kron(differences, sparse.diags_array(np.sqrt(self._weights.link)))
            forces[: root.shape[1]] += root.T @ rng.normal(size=(root.shape[0], count))
        return self._prior.solve(forces)

    @cached_property
    def log_determinant(self) -> float:
        return self.factor.log_determinant - self._prior.log_determinant

    def _influence(self) -> Iterator[tuple[Ints, Floats]]:
        """The columns of A⁻¹X'X that are not zero: those of the coefficients that some sample touches."""
        gram = self._solver.gram
        touched = np.flatnonzero(gram.diagonal())
        for part in chunks(len(touched), max(1, CELLS_PER_SOLVE // gram.shape[0])):
            yield touched[part], self.factor.solve(gram[:, touched[part]].toarray(order="F"))

    @cached_property
    def df(self) -> DegreesOfFreedom:
        diagonal = np.zeros(self._solver.size)
        for columns, influence in self._influence():
            diagonal[columns] = influence[columns, np.arange(len(columns))]
        return self._solver.summed(diagonal)

    @cached_property
    def df_by_weight(self) -> Weights:
        # Q⁻¹ - A⁻¹ = A⁻¹X'X Q⁻¹, so the ridge's part is the diagonal of that times the ridge.
        solver = self._solver
        variance_lost = np.zeros(solver.size)
        identity = sparse.eye_array(solver.size, format="csc")
        for columns, influence in self._influence():
            variance_lost += np.vecdot(influence, self._prior.solve(identity[:, columns].toarray()))
        ridge = solver.summed(variance_lost * solver.diagonal_penalty(self._weights)).network
        return Weights(self.df.shared * self._penalised, self.df.network - ridge, ridge, self.df.station)

    @cached_property
    def penalty_by_weight(self) -> Weights:
        solver, coefficients = self._solver, self._coefficients
        link = solver.summed(coefficients * (solver.link_penalty(self._weights) @ coefficients)).network
        shared, ridge, station = solver.summed(solver.diagonal_penalty(self._weights) * coefficients**2)
        return Weights(shared, link, ridge, station)

    def _blocks(self, to_places: sparse.csr_array, places: Ints) -> Blocks:
        solver, q = self._solver, self._solver.q
        rows = to_places[(places[:, None] * q + np.arange(q)).ravel()]
        covariance = np.empty((len(places), q, q))
        for place in range(len(places) if q else 0):
            own = rows[place * q : (place + 1) * q]
            covariance[place] = own @ self.factor.solve(own.T.toarray())
        return Blocks(covariance, (rows @ self._with_shared).reshape(len(places), q, solver.g))

    def at_reaches(self, reaches: Ints) -> Blocks:
        return self._blocks(self._solver.to_reaches, reaches)

    def at_stations(self, stations: Ints) -> Blocks:
        return self._blocks(self._solver.to_stations, stations)
