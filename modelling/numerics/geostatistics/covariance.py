"""A covariance is a sum of parts. In every part, a parameter that is None is estimated and a number is fixed."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from math import isfinite
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import squareform

from modelling.core.arrays import Floats
from modelling.core.errors import InputError, check_choice
from modelling.numerics.geostatistics.shapes import EUCLIDEAN, MATERN, STREAM, matern
from modelling.numerics.geostatistics.sites import Pairs, Sites

PARAMETERS = ("sill", "range", "rotate", "scale", "smoothness")
ROUGHEST, SMOOTHEST = 0.2, 5.0


class Part(ABC):
    """Its `sill` is a variance, and a `range` is the plain scale: exp(-distance / range)."""

    sill: float | None

    def __post_init__(self) -> None:
        for name, value in self.parameters.items():
            lowest = {"sill": 0.0, "rotate": -np.inf}.get(name, np.finfo(float).tiny)
            if value is not None and not (isfinite(value.real) and value.real >= lowest):
                raise InputError(f"The {name} of {self.label} cannot be {value}. Give a positive number.")

    @property
    def parameters(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(cast(Any, self)) if field.name in PARAMETERS}

    @property
    @abstractmethod
    def label(self) -> str: ...

    @abstractmethod
    def correlation(self, pairs: Pairs) -> NDArray:
        """Between different sites, even if they lie at one place."""


@dataclass(frozen=True)
class _Stream(Part):
    shape: str = "exponential"
    sill: float | None = None
    range: float | None = None

    def __post_init__(self) -> None:
        check_choice(f"{self.label} type", self.shape, tuple(STREAM))
        super().__post_init__()


class TailUp(_Stream):
    """What the water carries: only flow-connected sites are correlated, and less so across each confluence."""

    label = "tail-up"

    def correlation(self, pairs: Pairs) -> NDArray:
        values = pairs.weight * STREAM[self.shape](pairs.along_flow / self.parameters["range"], np.zeros(1))
        return _spread(values, pairs.connected, len(pairs))


class TailDown(_Stream):
    """What moves both ways along the channels: all sites in a basin are correlated."""

    label = "tail-down"

    def correlation(self, pairs: Pairs) -> NDArray:
        same_basin, longer, shorter = pairs.legs
        length = self.parameters["range"]
        return _spread(STREAM[self.shape](longer / length, shorter / length), same_basin, len(pairs))


@dataclass(frozen=True)
class Euclidean(Part):
    """What the land gives. The range holds along the direction `rotate` (radians), and `scale` times it across.

    As in SSN2, the range of "jbessel" multiplies the distance. `smoothness` belongs to "matern" alone.
    """

    shape: str = "exponential"
    sill: float | None = None
    range: float | None = None
    rotate: float | None = 0.0
    scale: float | None = 1.0
    smoothness: float | None = None
    label = "Euclidean"

    def __post_init__(self) -> None:
        check_choice("Euclidean type", self.shape, (*EUCLIDEAN, MATERN))
        if self.smoothness is not None and not (self.shape == MATERN and ROUGHEST <= self.smoothness.real <= SMOOTHEST):
            raise InputError(f"Only the matern type has a smoothness, and it lies from {ROUGHEST} to {SMOOTHEST:g}.")
        super().__post_init__()

    @property
    def parameters(self) -> dict[str, Any]:
        return {
            name: value for name, value in super().parameters.items() if name != "smoothness" or self.shape == MATERN
        }

    def correlation(self, pairs: Pairs) -> NDArray:
        distance, known = pairs.straight, self.parameters
        if self.scale != 1:
            (dx, dy), cos, sin = pairs.offsets, np.cos(known["rotate"]), np.sin(known["rotate"])
            distance = np.sqrt((dx * cos + dy * sin) ** 2 + ((dy * cos - dx * sin) / self.scale) ** 2)
        r = distance * (known["range"] if self.shape == "jbessel" else 1 / known["range"])
        return matern(r, known["smoothness"]) if self.shape == MATERN else EUCLIDEAN[self.shape](r)


@dataclass(frozen=True)
class RandomIntercept(Part):
    """A level shared by the sites that have the same value in a column."""

    column: str
    sill: float | None = None
    label = "random intercept"

    def correlation(self, pairs: Pairs) -> NDArray:
        return pairs.same(self.column).astype(float)


@dataclass(frozen=True)
class Nugget(Part):
    """What each observation has alone."""

    sill: float | None = None
    label = "nugget"

    def correlation(self, pairs: Pairs) -> NDArray:
        return np.zeros(len(pairs))


Covariance = tuple[Part, ...]


def _spread(values: NDArray, places: NDArray, length: int) -> NDArray:
    whole = np.zeros(length, dtype=values.dtype)
    whole[places] = values
    return whole


def variance(parts: Iterable[Part]) -> float:
    return float(sum(part.parameters["sill"] for part in parts))


def over_pairs(parts: Sequence[Part], pairs: Pairs) -> Floats:
    total = np.zeros(len(pairs))
    for part in parts:
        if part.sill and not isinstance(part, Nugget):
            total += part.sill * part.correlation(pairs)
    return total


def symmetric(by_pair: Floats, diagonal: float) -> Floats:
    matrix = squareform(by_pair, checks=False)
    np.fill_diagonal(matrix, diagonal)
    return matrix


def among(parts: Sequence[Part], pairs: Pairs) -> Floats:
    """The matrix of the sites whose `Pairs.within` these are."""
    return symmetric(over_pairs(parts, pairs), variance(parts))


def between(parts: Sequence[Part], one: Sites, other: Sites) -> Floats:
    return over_pairs(parts, Pairs.between(one, other)).reshape(len(one), len(other))
