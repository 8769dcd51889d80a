"""Array types, and helpers for working through large arrays."""

from collections.abc import Callable, Iterator
from functools import cache, wraps
from typing import ParamSpec, TypeVar

import numpy as np
import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the controller below finds it)
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Texts = NDArray[np.str_]
Dates = NDArray[np.datetime64]

COMPLEX_STEP = 1e-20  # Im f(x + ih) / h is f'(x) to rounding, since nothing is subtracted

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def chunks(length: int, size: int) -> Iterator[slice]:
    """Consecutive slices of at most `size` that cover `length` items."""
    return (slice(start, min(start + size, length)) for start in range(0, length, size))


def runs(values: NDArray[np.generic]) -> list[slice]:
    """The slices over which consecutive values are equal."""
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return [slice(edges[i], edges[i + 1]) for i in range(len(edges) - 1)] if len(values) else []


def ratio(sums: Floats, weights: Floats, otherwise: float = np.nan) -> Floats:
    """A weighted mean, or `otherwise` where nothing has any weight."""
    return np.divide(sums, weights, out=np.full(np.shape(sums), otherwise), where=weights > 0)


def covariance_root(covariance: Floats) -> Floats:
    """R with RRᵀ = the covariance, or each of a stack of them. Unlike Cholesky's, it exists for a singular one.

    It is the symmetric root, which is unique, so seeded draws through it are the same on any processor.
    """
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0.0))[..., None, :] @ vectors.mT


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def single_threaded(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run with one BLAS thread: on our small blocks NumPy's and SciPy's thread pools only fight each other."""

    @wraps(function)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with _thread_pools().limit(limits=1, user_api="blas"):
            return function(*args, **kwargs)

    return limited
