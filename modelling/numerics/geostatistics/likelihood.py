"""The Gaussian likelihood of one or more surveys of the same sites, with its gradient and average information."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np

from modelling.core.arrays import COMPLEX_STEP, Floats, Ints
from modelling.numerics.geostatistics.covariance import Covariance, Nugget, Part, symmetric, variance
from modelling.numerics.geostatistics.gls import Gls
from modelling.numerics.geostatistics.sites import Pairs


class Survey(NamedTuple):
    """Observations at some of the sites, with fixed effects of their own. `known_variance` adds to the diagonal."""

    sites: Ints
    x: Floats
    y: Floats
    known_variance: Floats | float = 0.0

    def part_of(self, matrix: Floats) -> Floats:
        part = matrix.copy() if len(self.sites) == len(matrix) else matrix[np.ix_(self.sites, self.sites)]
        part[np.diag_indices_from(part)] += self.known_variance
        return part


def changed(part: Part, **parameters: Any) -> Part:
    return cast(Part, replace(cast(Any, part), **parameters))


@dataclass(frozen=True, eq=False)
class Likelihood:
    """At one covariance. Surveys count as independent, and list their sites in order. `pairs` are `Pairs.within`."""

    pairs: Pairs
    surveys: Sequence[Survey]
    restricted: bool
    covariance: Covariance

    @cached_property
    def _by_part(self) -> list[Floats]:
        return [part.parameters["sill"] * part.correlation(self.pairs) for part in self.covariance]

    @cached_property
    def solved(self) -> list[Gls]:
        matrix = symmetric(sum(self._by_part, np.zeros(len(self.pairs))), variance(self.covariance))
        return [Gls(survey.part_of(matrix), survey.x, survey.y) for survey in self.surveys]

    @cached_property
    def value(self) -> float:
        """-2 log likelihood; infinite where the covariance is singular."""
        try:
            return sum(gls.minus2loglik(self.restricted) for gls in self.solved)
        except np.linalg.LinAlgError:
            return np.inf

    def _derivative(self, number: int, name: str) -> Floats:
        """Of the sites' matrix, in the logarithm of a parameter or, for `rotate`, in the angle itself."""
        part = self.covariance[number]
        sill, value = part.parameters["sill"], part.parameters[name]
        if name == "sill":
            return (
                sill * np.eye(len(self.pairs.one))
                if isinstance(part, Nugget)
                else symmetric(self._by_part[number], sill)
            )
        nudged = changed(part, **{name: value + 1j * COMPLEX_STEP * (1 if name == "rotate" else value)})
        return symmetric(nudged.correlation(self.pairs).imag * (sill / COMPLEX_STEP), 0.0)

    def slopes(self, parameters: Sequence[tuple[int, str]]) -> tuple[Floats, Floats]:
        """The gradient tr(P dS) - y'P dS P y, and the average information y'P dS P dS P y, near the Hessian."""
        size = len(self.pairs.one)
        precisions = [gls.precision(self.restricted) for gls in self.solved]
        summed, pulls = np.zeros((size, size)), np.zeros((size, len(self.surveys)))
        for number, (survey, gls) in enumerate(zip(self.surveys, self.solved, strict=True)):
            summed[np.s_[:] if len(survey.sites) == size else np.ix_(survey.sites, survey.sites)] += precisions[number]
            pulls[survey.sites, number] = gls.pulls
        gradient, pushed = np.empty(len(parameters)), np.empty((len(self.surveys), size, len(parameters)))
        for place, parameter in enumerate(parameters):
            derivative = self._derivative(*parameter)
            pushed[:, :, place] = (derivative @ pulls).T
            gradient[place] = np.vdot(summed, derivative) - np.vdot(pulls.T, pushed[:, :, place])
        own = (vectors[survey.sites] for survey, vectors in zip(self.surveys, pushed, strict=True))
        return gradient, np.sum([u.T @ precision @ u for u, precision in zip(own, precisions, strict=True)], axis=0)
