"""The mixing model: the load at a station is that of the stations above it, plus what the land between them gives.

A sub-catchment is the land whose water first meets a station on the same reach. Loads are water × concentration.
Everything uncertain is held as draws, in arrays of sub-catchments × draws.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from modelling.core.arrays import Bools, Floats, Ints
from modelling.core.network import tree

DRAWS, SWEEPS = 1000, 12
TAIL_DF = 4.0  # of the Student's t by which the land's concentration varies, so that a hot spot is not smoothed away
USUAL_SPREAD, SPREAD_AREAS = 0.5, 2.0  # of that concentration, and the sub-catchments that this guess counts as
SURE = 0.99  # that a loss or a gain is more than the errors of sampling and runoff
RESOLVED = 0.5  # the largest error of a sub-catchment's concentration, as a part of it, at which it stands alone
SLIVER = 0.25  # of the water of the source above


@dataclass(frozen=True, eq=False)
class Balance:
    """What is known before the model. `below` is each sub-catchment's next, or -1.

    `mean` and `error` are the concentration at its foot, or NaN. `water` is its own, and `listed` its point sources'.
    """

    below: Ints
    mean: Floats
    error: Floats
    water: Floats
    listed: Floats


@dataclass(frozen=True, eq=False)
class Mixture:
    """`land` is the concentration that each sub-catchment's land gives, and `spread` how much that varies.

    `kept` is the part of all that enters a sub-catchment's river which leaves it. `by_difference` is the concentration
    that the stations alone imply, which may be negative. Sub-catchments that the stations cannot tell apart share a
    `group`, which is the position of one of them.
    """

    land: Floats
    spread: Floats
    kept: Floats
    by_difference: Floats
    loses: Bools
    gains: Bools
    group: Ints
    is_resolved: Bools


def fit_mixture(balance: Balance, rng: np.random.Generator) -> Mixture:
    below, water, count = balance.below, balance.water, len(balance.below)
    inner = np.flatnonzero(below != tree.OUTLET)
    inflows = csr_array((np.ones(len(inner)), (below[inner], inner)), shape=(count, count))
    flow, is_measured = tree.sum_from_sources(below, water), np.isfinite(balance.mean)
    level = max(float(np.nanmedian(balance.mean)), 1e-3 * float(np.nanmax(balance.mean)), 1e-12)

    measured = flow * (balance.mean[:, None] + balance.error[:, None] * rng.standard_normal(water.shape))
    added = measured - inflows @ measured - balance.listed
    least, most = np.quantile(added / water, [1 - SURE, SURE], axis=1)
    has_inflow = ~tree.is_source(below)
    loses = (most < 0) & (has_inflow | balance.listed.any(axis=1))
    gains = has_inflow & (least > max(float(np.nanmax(balance.mean)), 2 * level))

    is_usual = is_measured & ~loses & ~gains
    net, centre, spread = _sample_land(balance, inflows, flow, is_usual, level, rng)
    # Where the river loses nitrate, the stations cannot say what the land gave, so it is taken to be like other land.
    land = np.maximum(np.where(loses[:, None], centre + spread * rng.standard_t(TAIL_DF, net.shape), net), 0.0)
    leaving, kept = np.zeros(water.shape), np.ones(water.shape)
    balanced = tree.sum_from_sources(below, net * water + balance.listed)
    for nodes in tree.levels(below):
        entering = inflows[nodes] @ leaving + land[nodes] * water[nodes] + balance.listed[nodes]
        is_fitted = loses[nodes, None] & (entering > 0)
        kept[nodes] = np.where(is_fitted, np.clip(balanced[nodes] / np.where(is_fitted, entering, 1), 1e-6, 1), 1)
        leaving[nodes] = entering * kept[nodes]
    group, is_resolved = _groups(below, added, water, loses | gains, level)
    return Mixture(land, spread, kept, np.median(added / water, axis=1), loses, gains, group, is_resolved & ~loses)


def _sample_land(
    balance: Balance, inflows: csr_array, flow: Floats, is_usual: Bools, level: float, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Each sub-catchment's net concentration, and their centre and spread, by a Gibbs chain for each draw."""
    water, levels = balance.water, tree.levels(balance.below)
    is_odd = np.isfinite(balance.mean) & ~is_usual
    centre, spread = np.full(DRAWS, level), np.full(DRAWS, max(USUAL_SPREAD * level, float(np.nanstd(balance.mean))))
    weight, guess = np.ones(water.shape), (USUAL_SPREAD * level) ** 2
    # The stations alone speak for odd sub-catchments, and for headwaters, whose own water they sample.
    freedom = np.where(is_odd | (is_usual & tree.is_source(balance.below)), 1e4, 1.0)[:, None]
    steps = [(nodes, inflows[nodes]) for nodes in levels]
    for _ in range(SWEEPS):
        expected, variance = water * centre + balance.listed, (freedom * water * spread) ** 2 / weight
        net = (_draw_loads(balance, steps, flow, expected, variance, rng) - balance.listed) / water
        weight = rng.chisquare(TAIL_DF + 1, net.shape) / (TAIL_DF + ((net - centre) / spread) ** 2)
        usual, weights = net[is_usual], weight[is_usual]
        precision = weights.sum(axis=0) / spread**2 + 1 / level**2
        centre = ((weights * usual).sum(axis=0) / spread**2 + 1 / level) / precision
        centre += rng.standard_normal(DRAWS) / np.sqrt(precision)
        squares = (weights * (usual - centre) ** 2).sum(axis=0) + SPREAD_AREAS * guess
        spread = np.sqrt(squares / rng.chisquare(len(usual) + SPREAD_AREAS, DRAWS))
    return net, centre, spread


def _draw_loads(
    balance: Balance,
    steps: list[tuple[Ints, csr_array]],
    flow: Floats,
    expected: Floats,
    variance: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Draw each sub-catchment's own load, given all stations: a Kalman filter down the river, and a draw back up."""
    own = expected + np.sqrt(variance) * rng.standard_normal(flow.shape)
    seen = flow * np.nan_to_num(balance.mean[:, None] + balance.error[:, None] * rng.standard_normal(flow.shape))
    noise = (flow * np.nan_to_num(balance.error, nan=np.inf)[:, None]) ** 2
    before, before_variance, after, after_variance = np.zeros((4, *flow.shape))
    for nodes, inflows in steps:
        before[nodes], before_variance[nodes] = own[nodes] + inflows @ after, variance[nodes] + inflows @ after_variance
        gain = before_variance[nodes] / (before_variance[nodes] + noise[nodes])
        after[nodes] = before[nodes] + gain * (seen[nodes] - before[nodes])
        after_variance[nodes] = (1 - gain) * before_variance[nodes]
    pull = np.zeros((len(flow) + 1, DRAWS))  # the last row is for an outlet's -1
    for nodes, _ in reversed(steps):
        leaving = after[nodes] + after_variance[nodes] * pull[balance.below[nodes]]
        pull[nodes] = (leaving - before[nodes]) / before_variance[nodes]
    return own + variance * pull[:-1]


def _groups(below: Ints, added: Floats, water: Floats, is_odd: Bools, level: float) -> tuple[Ints, Bools]:
    """Join each sub-catchment that adds too little water to show at its station to a neighbour.

    A sliver under a single station joins that station's land. Any other joins the land below it.
    """
    group, added, water = np.arange(len(below)), added.copy(), water.copy()

    def is_resolved(one: int) -> bool:
        concentration = added[one] / water[one]
        return bool(is_odd[one] or concentration.std() <= RESOLVED * max(level, concentration.mean()))

    def join(one: int, other: int) -> None:
        added[other] += added[one]
        water[other] += water[one]
        group[group == one] = other

    for one in np.concatenate(tree.levels(below)).tolist():
        above = np.flatnonzero(below == one)
        if not len(above) or np.isnan(added[one, 0]) or is_resolved(one):
            continue
        upper, lower = int(group[above[0]]), int(below[one])
        if len(above) == 1 and upper != one and not is_odd[upper] and water[one].sum() < SLIVER * water[upper].sum():
            join(one, upper)
        elif lower != tree.OUTLET and not is_odd[lower] and np.isfinite(added[lower, 0]):
            join(one, lower)
    return group, np.array([is_resolved(one) for one in group.tolist()])
