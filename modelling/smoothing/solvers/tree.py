"""The tree solver: block elimination from the sources down, with exact df from one pass back up.

After pruning, the *nodes* are the kept reaches and, with station effects, one leaf per station that holds b + u and
is linked to its reach. Time and memory grow in step with the number of stations and with the number of reaches.
"""

from functools import cached_property

import numpy as np
from scipy import linalg

from modelling.arrays import Floats, Ints, chunks
from modelling.network import tree
from modelling.smoothing.solvers.problem import Blocks, CrossProducts, DegreesOfFreedom, Layout, Weights
from modelling.smoothing.solvers.pruning import Interpolation, Pruned, Pruning

COMPLEX_STEP = 1e-20
NODES_AT_ONCE, COLUMNS_AT_ONCE = 8, 64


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
        ends = np.cumsum([len(level) for level in levels]).tolist()
        self.levels = [slice(end - len(level), end) for level, end in zip(levels, ends, strict=True)]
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
    """Given θ and its parent's x_p, a node is `x = own[y] - own[θ] θ + pull x_p` plus noise of covariance `inverse`."""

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

        g = len(weights.shared)
        at_stations = self._response[nodes.station_node].reshape(-1, g + 1)
        schur = products.shared - products.by_station[:, :, q:].reshape(-1, g + 1).T @ at_stations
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
        gathered = np.zeros((nodes.size + 1, *by_station.shape[1:]))
        for station, node in enumerate(nodes.station_node.tolist()):
            gathered[node] += by_station[station]
        gathered[:-1, diagonal, diagonal] += self._ground
        self._pivot, self._inverse, self._slack = np.empty((3, nodes.size, q, q))
        self._response = np.zeros((nodes.size + 1, q, by_station.shape[2] - q))
        for level in nodes.levels:
            self._pivot[level] = gathered[level, :, :q]
            self._pivot[level, diagonal, diagonal] += self._link[level]
            self._inverse[level] = np.linalg.inv(self._pivot[level])
            solved = self._inverse[level] @ gathered[level]
            self._slack[level], self._response[level] = solved[:, :, :q], solved[:, :, q:]
            # E A⁻¹ J equals the usual E - E A⁻¹ E, but does not cancel when the link E is stiff.
            solved *= self._link[level, :, None]
            for message, parent in zip(solved, nodes.parent[level].tolist(), strict=True):
                gathered[parent] += message
        self._pull = self._inverse * self._link[:, None, :]
        for level in reversed(nodes.levels):
            self._response[level] += self._pull[level] @ self._response[nodes.parent[level]]

    @cached_property
    def shared_covariance(self) -> Floats:
        return self._inverse_root.T @ self._inverse_root

    @cached_property
    def _mean(self) -> Floats:
        return self._response @ np.append(-self.shared_mean, 1.0)

    @cached_property
    def _loading(self) -> Floats:
        """Its outer product is the covariance that the nodes owe to the uncertainty of θ."""
        count, q, width = self._response.shape
        response, loading = self._response.reshape(count * q, width), np.empty((count * q, width - 1))
        for part in chunks(width - 1, COLUMNS_AT_ONCE):  # the root is triangular, so this skips most of its zeros
            np.matmul(response[:, : part.stop], self._inverse_root[part, : part.stop].T, out=loading[:, part])
        return loading.reshape(count, q, width - 1)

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
        parent, loading = self._nodes.parent, self._loading
        through_shared = np.empty_like(self._link)
        for part in chunks(len(parent), NODES_AT_ONCE):  # a few at a time stay in the processor's cache
            step_loading = loading[parent[part]] - loading[part]
            through_shared[part] = np.vecdot(step_loading, step_loading)
        step = _diagonals(self._inverse) + np.vecdot(self._slack @ self._conditional[parent], self._slack)
        own = _diagonals(self._conditional) + np.vecdot(loading, loading)
        return step + through_shared, own[:-1]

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
        loading = self._loading[nodes]
        with_shared = loading.reshape(-1, loading.shape[2]) @ -self._inverse_root
        return Blocks(self._conditional[nodes] + loading @ loading.mT, with_shared.reshape(loading.shape))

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
        with_parent[: len(inner)] += self._loading[inner] @ self._loading[parent].mT

        mixed = _scaled(with_parent[above], upper, lower)
        covariance = _scaled(known.covariance[above], upper, upper) + _scaled(known.covariance[below], lower, lower)
        covariance += mixed + mixed.mT + variance[:, :, None] * np.eye(self._q)
        with_shared = upper[:, :, None] * known.with_shared[above] + lower[:, :, None] * known.with_shared[below]
        return Blocks(covariance, with_shared)


def _diagonals(matrices: Floats) -> Floats:
    return np.diagonal(matrices, axis1=1, axis2=2)


def _scaled(matrices: Floats, rows: Floats, columns: Floats) -> Floats:
    return rows[:, :, None] * matrices * columns[:, None, :]
