"""Simulated sets of curves that are one group, with the data's variances."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from modelling.core.arrays import Floats

KEPT_VARIANCE = 0.9999
LOG_OFFSET = 0.02  # of the mean concentration, so that curves near zero do not rule the log scale


def principal_axes(points: Floats) -> Floats:
    """The few directions, as rows, that keep nearly all of the distances between the points."""
    _, sizes, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return axes[: 1 + int(np.sum(np.cumsum(sizes**2) < KEPT_VARIANCE * np.sum(sizes**2)))]


@dataclass(frozen=True, eq=False)
class EvenSets:
    """Uniform over a box on the principal axes.

    The usual box has the data's ranges, which overstates the minor axes and finds groups in an even gradient.
    """

    points: Floats

    @cached_property
    def _axes(self) -> Floats:
        return principal_axes(self.points)

    @cached_property
    def observed(self) -> Floats:
        """The data, in the coordinates of the draws."""
        return self.points @ self._axes.T

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.uniform(size=(count, *self.observed.shape)) * np.sqrt(12) * self.observed.std(axis=0, ddof=1)


class SkewedSets(EvenSets):
    """Log-normal, since against a box the tail of one skewed group passes for a second. `points` are concentrations."""

    @cached_property
    def _logs(self) -> tuple[Floats, Floats]:
        """Their mean, and a root of their covariance."""
        logs = np.log(self.points + LOG_OFFSET * self.points.mean())
        axes = principal_axes(logs)
        return logs.mean(axis=0), axes * (logs @ axes.T).std(axis=0, ddof=1)[:, None]

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        mean, root = self._logs
        return np.array(
            [np.exp(mean + z @ root) @ self._axes.T for z in rng.normal(size=(count, len(self.points), len(root)))]
        )
