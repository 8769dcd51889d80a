"""Estimating a covariance's open parameters by REML or ML."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from modelling.core.arrays import Floats
from modelling.numerics.geostatistics.covariance import ROUGHEST, SMOOTHEST, Covariance, Nugget, Part
from modelling.numerics.geostatistics.likelihood import Likelihood, Survey, changed
from modelling.numerics.geostatistics.sites import Pairs

# As parts of the sites' extent. A range far beyond it is how the likelihood asks for a level per flow path.
ANY_RANGE = (1e-5, 1e9)
START_RANGES = (0.03, 0.15, 0.6, 4.0)
MOST_STEPS, LONGEST_STEP = 60, 2.0
SETTLED = 1e-3  # the gain in -2 log likelihood that is not worth another step
THOROUGH_UP_TO = 300  # observations; few make a likelihood with several peaks, and cost little


def _range_sign(part: Part) -> int:
    """The logarithm of a length is this times the logarithm of the part's range."""
    return -1 if getattr(part, "shape", "") == "jbessel" else 1


class Estimated(NamedTuple):
    likelihood: Likelihood
    converged: bool


@dataclass(frozen=True, eq=False)
class Search:
    """Moves in the logarithms of the open parameters, and in the angle of an anisotropy."""

    pairs: Pairs
    surveys: Sequence[Survey]
    covariance: Covariance
    restricted: bool
    ranges: tuple[float, float] = ANY_RANGE

    @cached_property
    def open(self) -> list[tuple[int, str]]:
        parts = enumerate(self.covariance)
        return [(number, name) for number, part in parts for name, value in part.parameters.items() if value is None]

    @cached_property
    def _variance(self) -> float:
        residuals = [survey.y - survey.x @ np.linalg.lstsq(survey.x, survey.y)[0] for survey in self.surveys]
        return max(float(np.mean(np.concatenate(residuals) ** 2)), 1e-12)

    def _log_range(self, number: int, part_of_extent: float) -> float:
        extent = max(
            float(np.hypot(*np.ptp(self.pairs.one.points, axis=0))), float(np.ptp(self.pairs.one.height)), 1e-6
        )
        return np.log(part_of_extent * extent) * _range_sign(self.covariance[number])

    @cached_property
    def bounds(self) -> Floats:
        fixed = {
            "sill": np.log(self._variance * np.array([1e-10, 1e7])),
            "rotate": (-2 * np.pi, 2 * np.pi),
            "scale": np.log([0.01, 100]),
            "smoothness": np.log([1.001 * ROUGHEST, 0.999 * SMOOTHEST]),
        }
        return np.array(
            [
                sorted(self._log_range(number, end) for end in self.ranges) if name == "range" else fixed[name]
                for number, name in self.open
            ]
        )

    def start(self, part_of_extent: float, favoured: int | None = None) -> Floats:
        """The variance shared evenly, or mostly given to one part."""

        def value(number: int, name: str) -> float:
            share = 1 / len(self.covariance) if favoured is None else 0.8 if number == favoured else 0.1
            starts = {"sill": np.log(share * self._variance), "rotate": 0.5, "scale": -0.2, "smoothness": 0.0}
            return self._log_range(number, part_of_extent) if name == "range" else starts[name]

        return np.clip([value(*parameter) for parameter in self.open], *self.bounds.T)

    def at(self, point: Floats) -> Likelihood:
        parts = list(self.covariance)
        for (number, name), value in zip(self.open, point.tolist(), strict=True):
            parts[number] = changed(parts[number], **{name: value if name == "rotate" else float(np.exp(value))})
        return Likelihood(self.pairs, self.surveys, self.restricted, tuple(parts))

    def with_long_axes(self, point: Floats) -> Floats:
        """The same covariance, with each anisotropy's range along its longer axis and its angle from 0 to π."""
        point, place = point.copy(), {parameter: at for at, parameter in enumerate(self.open)}
        for number, part in enumerate(self.covariance):
            if all((number, name) in place for name in ("range", "rotate", "scale")):
                range_, rotate, scale = (place[number, name] for name in ("range", "rotate", "scale"))
                if point[scale] > 0:
                    point[[range_, rotate, scale]] += _range_sign(part) * point[scale], np.pi / 2, -2 * point[scale]
                point[rotate] %= np.pi
        return point

    def descend(self, point: Floats) -> tuple[Floats, bool]:
        """Newton steps on the average information, damped until they help. Ten or so reach the peak."""
        here, damping = self.at(point), 0.1
        for _ in range(MOST_STEPS if np.isfinite(here.value) else 0):
            gradient, information = here.slopes(self.open)
            free = np.where(gradient > 0, point > self.bounds[:, 0], point < self.bounds[:, 1])
            while True:
                step = np.zeros(len(point))
                step[free] = -np.linalg.solve(
                    information[np.ix_(free, free)] + damping * np.eye(free.sum()), gradient[free]
                )
                if -step @ gradient / 2 < SETTLED:
                    return point, True
                moved = np.clip(point + step / max(1, np.abs(step).max() / LONGEST_STEP), *self.bounds.T)
                there = self.at(moved)
                if there.value < here.value:
                    break
                damping = max(8 * damping, 0.05)
            point, here, damping = moved, there, max(damping / 4, 1e-4)
        return point, False

    def polish(self, point: Floats) -> Floats:
        """Quasi-Newton steps, which follow a long flat ridge to its end."""

        def objective(trial: Floats) -> tuple[float, Floats]:
            likelihood = self.at(trial)
            return (
                (likelihood.value, likelihood.slopes(self.open)[0])
                if np.isfinite(likelihood.value)
                else (1e12, 0 * trial)
            )

        options = {"ftol": 1e-14, "gtol": 1e-7, "maxfun": 300}
        return minimize(objective, point, jac=True, method="L-BFGS-B", bounds=self.bounds, options=options).x


def estimate(search: Search) -> Estimated:
    if not search.open:
        return Estimated(search.at(np.empty(0)), converged=True)
    starts = [search.start(part_of_extent) for part_of_extent in START_RANGES]
    is_small = len(search.surveys) == 1 and len(search.surveys[0].y) <= THOROUGH_UP_TO
    if is_small:
        spatial = [number for number, part in enumerate(search.covariance) if not isinstance(part, Nugget)]
        starts += [search.start(START_RANGES[1], number) for number in spatial]
    else:
        starts = [min(starts, key=lambda point: search.at(point).value)]
    point, converged = min(map(search.descend, starts), key=lambda end: search.at(end[0]).value)
    if is_small and np.isfinite(search.at(point).value):
        point, converged = search.descend(search.polish(point))
    return Estimated(search.at(search.with_long_axes(point)), converged)
