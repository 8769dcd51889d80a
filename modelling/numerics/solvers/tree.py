"""The tree solver: block elimination from the sources down, with exact df from one pass back up.

After pruning, the *nodes* are the kept reaches and, with station effects, one leaf per station that holds b + u and
is linked to its reach. Time and memory grow in step with the number of stations and with the number of reaches.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import linalg

from modelling.core.arrays import COMPLEX_STEP, Floats, Ints, chunks
from modelling.core.network import tree
from modelling.numerics.solvers.problem import Blocks, CrossProducts, DegreesOfFreedom, Layout, Weights
from modelling.numerics.solvers.pruning import Interpolation, Pruned, Pruning

NODES_AT_ONCE = 32  # so few stay in the processor's cache


class NodeTree:
    """The nodes in order of elimination. The position one past the last node stands for "none" and holds zeros."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        reaches, stations = len(layout.downstream), len(layout.station_reach)
        self.pruning = Pruning.plan(layout.downstream, layout.station_reach)
        self.kept = self.pruning.kept if layout.has_network else np.empty(0, dtype=np.intp)
        node_of_reach = np.full(reaches + 1, tree.OUTLET)
        node_of_reach[self.kept] = np.arange(len(self.kept))
        parent = node_of_reach[self.pruning.below[self.kept]]
        station_node = node_of_reach[layout.station_reach]
        if layout.has_station_effects or not layout.has_network:
            parent, station_node = np.append(parent, station_node), len(parent) + np.arange(stations)

        levels = tree.levels(parent)
        order = np.concatenate(levels)
        self.size = len(order)
        rank = np.append(np.argsort(order), self.size)
        starts = np.cumsum([0, *map(len, levels)]).tolist()
        # Runs of nodes of which none drains to another.
        self.levels = [
            slice(start, min(start + NODES_AT_ONCE, end))
            for first, end in pairwise(starts)
            for start in range(first, end, NODES_AT_ONCE)
        ]
        self.parent = rank[parent[order]]
        self.node_of_reach, self.station_node = rank[node_of_reach], rank[station_node]
        self.reach_nodes = self.node_of_reach[self.kept]
        self.anchors = self.node_of_reach[[self.pruning.upper_anchor, self.pruning.lower_anchor]]
        self.leaf_nodes = self.station_node if layout.has_station_effects else self.station_node[:0]

    def prune(self, link: Floats, ridge: np.ndarray) -> Pruned:
        layout = self.layout
        strength = np.where(layout.downstream == tree.OUTLET, 0.0, layout.flow_share**2)
        return self.pruning.prune(np.outer(strength, link), np.outer(layout.ridge_weight, ridge))

    def on_nodes(self, by_reach: Floats) -> Floats:
        values = np.zeros((self.size, by_reach.shape[1]))
        values[self.reach_nodes] = by_reach[self.kept]
        return values


class TreeSolver:
    def __init__(self, layout: Layout, products: CrossProducts) -> None:
        self.nodes = NodeTree(layout)
        self.products = products

    def solve(self, weights: Weights) -> "TreeSolution":
        return TreeSolution(self.nodes, self.products, weights)


class TreeSolution:
    """Given θ and its parent's x_p, a node is `x = a - B θ + pull x_p` plus noise of covariance `inverse`."""

    def __init__(self, nodes: NodeTree, products: CrossProducts, weights: Weights) -> None:
        self._nodes, self._weights = nodes, weights
        self._q = q = products.by_station.shape[1]
        self._link, self._ground = np.zeros((2, nodes.size, q))
        if nodes.layout.has_network:
            self._pruned = nodes.prune(weights.link, weights.ridge)
            self._link, self._ground = nodes.on_nodes(self._pruned.link), nodes.on_nodes(self._pruned.ground)
        if nodes.layout.has_station_effects:
            self._link[nodes.leaf_nodes] = weights.station
        self._eliminate(products.by_station)

        g, schur = len(weights.shared), products.shared.copy()
        for part in chunks(len(nodes.station_node), NODES_AT_ONCE):
            at_stations = self._response[nodes.station_node[part]].reshape(-1, g + 1)
            schur -= products.by_station[part, :, q:].reshape(-1, g + 1).T @ at_stations
        root = linalg.cholesky(schur[:g, :g] + np.diag(weights.shared), lower=True, check_finite=False)
        self._shared_log_determinant = 2 * float(np.log(np.diag(root)).sum())
        self._inverse_root: Floats = linalg.lapack.dtrtri(root, lower=True)[0]
        whitened = self._inverse_root @ schur[:g, g]
        self.shared_mean: Floats = self._inverse_root.T @ whitened
        self.penalised_rss = float(schur[g, g] - whitened @ whitened)

    def _eliminate(self, by_station: Floats) -> None:
        """Solve the local block of the normal equations for every shared column and the response."""
        nodes, q = self._nodes, self._q
        diagonal = np.arange(q)
        # Each node gathers its equations here, and then holds their solution in the same place.
        self._solved = work = np.zeros((nodes.size + 1, *by_station.shape[1:]))
        for station, node in enumerate(nodes.station_node.tolist()):
            work[node] += by_station[station]
        work[:-1, diagonal, diagonal] += self._ground
        self._pivot, self._inverse = np.empty((2, nodes.size, q, q))
        for level in nodes.levels:
            self._pivot[level] = work[level, :, :q]
            self._pivot[level, diagonal, diagonal] += self._link[level]
            self._inverse[level] = np.linalg.inv(self._pivot[level])
            work[level] = messages = self._inverse[level] @ work[level]
            # E A⁻¹ J equals the usual E - E A⁻¹ E, but does not cancel when the link E is stiff.
            messages *= self._link[level, :, None]
            for message, parent in zip(messages, nodes.parent[level].tolist(), strict=True):
                work[parent] += message
        work[-1] = 0.0
        self._pull = self._inverse * self._link[:, None, :]
        for level in reversed(nodes.levels):
            work[level, :, q:] += self._pull[level] @ work[nodes.parent[level], :, q:]

    @property
    def _slack(self) -> Floats:
        """I - `_pull`, without the cancellation."""
        return self._solved[:-1, :, : self._q]

    @property
    def _response(self) -> Floats:
        """Nodes × q × (g + 1): how each node answers to each shared column and to y."""
        return self._solved[:, :, self._q :]

    @cached_property
    def shared_covariance(self) -> Floats:
        return self._inverse_root.T @ self._inverse_root

    @cached_property
    def _mean(self) -> Floats:
        return self._response @ np.append(-self.shared_mean, 1.0)

    @cached_property
    def _conditional(self) -> Floats:
        """Each node's covariance given θ."""
        nodes = self._nodes
        covariance = np.zeros((nodes.size + 1, self._q, self._q))
        for level in reversed(nodes.levels):
            pull = self._pull[level]
            covariance[level] = self._inverse[level] + pull @ covariance[nodes.parent[level]] @ pull.mT
        return covariance

    @cached_property
    def _variances(self) -> tuple[Floats, Floats]:
        """The posterior variance of each node's step from its parent, and of the node itself."""
        parent = self._nodes.parent
        step = _diagonals(self._inverse) + np.vecdot(self._slack @ self._conditional[parent], self._slack)
        own = _diagonals(self._conditional)[:-1].copy()
        for component in range(self._q):  # one at a time stays in the processor's cache
            # The outer product of the loading is the covariance that the nodes owe to the uncertainty of θ.
            loading = linalg.blas.dtrmm(1.0, self._inverse_root, self._response[:, component, :-1].T, lower=True).T
            step_loading = loading[parent] - loading[:-1]
            step[:, component] += np.vecdot(step_loading, step_loading)
            own[:, component] += np.vecdot(loading, loading)[:-1]
        return step, own

    @cached_property
    def _prior_pivots(self) -> Floats:
        """The same elimination without data, in which the components do not mix."""
        nodes = self._nodes
        ground = np.vstack([self._ground, np.zeros(self._q)])
        for level in nodes.levels:
            link = self._link[level]
            np.add.at(ground, nodes.parent[level], link * ground[level] / (link + ground[level]))
        return ground[:-1] + self._link

    def _prior_variances(self) -> tuple[Floats, Floats]:
        nodes, pivots = self._nodes, self._prior_pivots
        pull = self._link / pivots
        own = np.zeros((nodes.size + 1, self._q))
        for level in reversed(nodes.levels):
            own[level] = 1 / pivots[level] + pull[level] ** 2 * own[nodes.parent[level]]
        return 1 / pivots + (1 - pull) ** 2 * own[nodes.parent], own[:-1]

    @cached_property
    def log_determinant(self) -> float:
        # The pivots of the pruned reaches are the same in A and in Q, so they cancel.
        shared = self._weights.shared
        posterior = np.linalg.slogdet(self._pivot).logabsdet.sum() + self._shared_log_determinant
        return float(posterior - np.log(self._prior_pivots).sum() - np.log(shared[shared > 0]).sum())

    @cached_property
    def df(self) -> DegreesOfFreedom:
        step, own = self._variances
        by_node = 1 - self._link * step - self._ground * own
        shared = 1 - self._weights.shared * np.sum(self._inverse_root**2, axis=0)
        return DegreesOfFreedom(shared, by_node[self._nodes.reach_nodes].sum(0), by_node[self._nodes.leaf_nodes].sum(0))

    @cached_property
    def _ridge_parts(self) -> tuple[Floats, Floats]:
        """The derivatives of the nodes' links and grounds in the log ridge, exact by the complex step."""
        nodes = self._nodes
        if not nodes.layout.has_network:
            return np.zeros_like(self._link), np.zeros_like(self._ground)
        pruned = nodes.prune(self._weights.link, self._weights.ridge * complex(1, COMPLEX_STEP))
        return nodes.on_nodes(pruned.link.imag) / COMPLEX_STEP, nodes.on_nodes(pruned.ground.imag) / COMPLEX_STEP

    def _by_weight(self, shared: Floats, per_link: Floats, per_ground: Floats) -> Weights:
        """Share out a sum over links and grounds. They scale with the weights, so the link has the ridge's rest."""
        whole = self._link * per_link + self._ground * per_ground
        ridge = (self._ridge_parts[0] * per_link + self._ridge_parts[1] * per_ground).sum(0)
        return Weights(
            shared, whole[self._nodes.reach_nodes].sum(0) - ridge, ridge, whole[self._nodes.leaf_nodes].sum(0)
        )

    @cached_property
    def df_by_weight(self) -> Weights:
        (prior_step, prior_own), (step, own) = self._prior_variances(), self._variances
        return self._by_weight(self.df.shared * (self._weights.shared > 0), prior_step - step, prior_own - own)

    @cached_property
    def penalty_by_weight(self) -> Weights:
        own = self._mean[:-1]
        step = own - self._mean[self._nodes.parent]
        return self._by_weight(self._weights.shared * self.shared_mean**2, step**2, own**2)

    def _at_nodes(self, nodes: Ints) -> Blocks:
        response = self._response[nodes, :, :-1]
        with_shared = (response.reshape(-1, response.shape[2]) @ -self.shared_covariance).reshape(response.shape)
        return Blocks(self._conditional[nodes] - with_shared @ response.mT, with_shared)

    @property
    def station_means(self) -> Floats:
        return self._mean[self._nodes.station_node]

    def at_stations(self, stations: Ints) -> Blocks:
        return self._at_nodes(self._nodes.station_node[stations])

    @cached_property
    def _interpolation(self) -> Interpolation:
        return self._nodes.pruning.interpolate(self._pruned)

    @cached_property
    def reach_means(self) -> Floats:
        nodes = self._nodes
        if not nodes.layout.has_network:
            return np.zeros((len(nodes.layout.downstream), self._q))
        upper, lower, _ = self._interpolation
        return (upper * self._mean[nodes.anchors[0]] + lower * self._mean[nodes.anchors[1]])[:-1]

    def at_reaches(self, reaches: Ints) -> Blocks:
        nodes = self._nodes
        if not nodes.layout.has_network:
            return self._at_nodes(np.full(len(reaches), nodes.size))
        upper, lower, variance = (part[reaches] for part in self._interpolation)
        anchors, (above, below) = np.unique(nodes.anchors[:, reaches], return_inverse=True)
        known = self._at_nodes(anchors)

        # Where a reach has both anchors, the lower is the parent of the upper.
        inner = anchors[anchors < nodes.size]
        parent = nodes.parent[inner]
        with_parent = np.zeros_like(known.covariance)
        with_parent[: len(inner)] = self._pull[inner] @ self._conditional[parent]
        with_parent[: len(inner)] -= known.with_shared[: len(inner)] @ self._response[parent, :, :-1].mT

        mixed = _scaled(with_parent[above], upper, lower)
        covariance = _scaled(known.covariance[above], upper, upper) + _scaled(known.covariance[below], lower, lower)
        covariance += mixed + mixed.mT + variance[:, :, None] * np.eye(self._q)
        with_shared = upper[:, :, None] * known.with_shared[above] + lower[:, :, None] * known.with_shared[below]
        return Blocks(covariance, with_shared)


def _diagonals(matrices: Floats) -> Floats:
    return np.diagonal(matrices, axis1=1, axis2=2)


def _scaled(matrices: Floats, rows: Floats, columns: Floats) -> Floats:
    return rows[:, :, None] * matrices * columns[:, None, :]
