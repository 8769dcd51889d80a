"""The problem that both solvers solve, and what they give back.

A sample at station s on reach r has the mean `l'(b_r + u_s) + x'θ`. The q *local* coefficients b belong to a reach
and u to a station; the g *shared* coefficients θ belong to the whole catchment. The penalty is

    Σ_i shared_i θ_i²  +  Σ_j [ link_j Σ_r w_r² (b_rj - b_down(r)j)²  +  ridge_j Σ_r n_r b_rj²  +  station_j Σ_s u_sj² ]

with flow shares w and ridge weights n. All variances here are in units of the residual variance.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from modelling.core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Layout:
    """The river and where the stations stand on it. Without a network term b is zero, without station effects u."""

    downstream: Ints
    flow_share: Floats
    ridge_weight: Floats
    station_reach: Ints
    has_network: bool = True
    has_station_effects: bool = True


@dataclass(frozen=True, eq=False)
class CrossProducts:
    """All that a fit needs from the samples. The response is the last column."""

    by_station: Floats  # stations × q × (q + g + 1): l'W[l, x, y]
    shared: Floats  # (g + 1) × (g + 1): [x, y]'W[x, y]


class Weights(NamedTuple):
    """One number for each weight in the penalty: the weight itself, or a quantity that belongs to it."""

    shared: Floats
    link: Floats
    ridge: Floats
    station: Floats

    @property
    def flat(self) -> Floats:
        return np.concatenate(self)


class DegreesOfFreedom(NamedTuple):
    """The trace of the hat matrix, by shared coefficient and by local component."""

    shared: Floats
    network: Floats
    station: Floats


class Blocks(NamedTuple):
    """The posterior covariances of the local coefficients at some reaches (b) or stations (b + u)."""

    covariance: Floats  # places × q × q
    with_shared: Floats  # places × q × g, the covariance with θ


class Covariances(Protocol):
    """The parts of the coefficients' covariance that predictions need."""

    @property
    def shared_covariance(self) -> Floats: ...

    def at_reaches(self, reaches: Ints) -> Blocks: ...

    def at_stations(self, stations: Ints) -> Blocks: ...


class Solution(Covariances, Protocol):
    """The posterior at one set of weights, where A is the cross-product matrix plus the penalty matrix Q."""

    @property
    def shared_mean(self) -> Floats: ...

    @property
    def reach_means(self) -> Floats:
        """b, as reaches × q."""

    @property
    def station_means(self) -> Floats:
        """b + u, as stations × q."""

    @property
    def penalised_rss(self) -> float:
        """The residual sum of squares plus the penalty."""

    @property
    def log_determinant(self) -> float:
        """log|A| - log|Q|, with the unpenalised coefficients left out of Q."""

    @property
    def df(self) -> DegreesOfFreedom: ...

    @property
    def df_by_weight(self) -> Weights:
        """The derivative of -`log_determinant` in each log weight. With the unpenalised count they sum to the df."""

    @property
    def penalty_by_weight(self) -> Weights:
        """Each weight's part of the penalty, which is the derivative of `penalised_rss` in its logarithm."""


class Solver(Protocol):
    def solve(self, weights: Weights) -> Solution:
        """Raises LinAlgError where the weights leave the problem singular."""
