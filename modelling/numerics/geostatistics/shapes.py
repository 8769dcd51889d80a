"""Correlation functions of distance over range.

Each also takes complex numbers, so that one formula gives its exact derivative by the complex step.
The stream shapes are Ver Hoef and Peterson's moving-average models, with SSN2's names and scaling.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import special

Shape = Callable[[NDArray], NDArray]


def _capped(r: NDArray) -> NDArray:
    return np.where(r.real < 1, r, 1.0)


def _one_at_zero(shape: Shape, r: NDArray) -> NDArray:
    is_zero = np.abs(r.real) < 1e-12
    return np.where(is_zero, 1.0, shape(np.where(is_zero, 1.0, r)))


def _with_slope(value: Shape, slope: Shape, r: NDArray) -> NDArray:
    """SciPy's Bessel functions lose a tiny imaginary part, so theirs is put in by hand."""
    return value(r.real) + 1j * r.imag * slope(r.real) if np.iscomplexobj(r) else value(r)


def _epanechnikov(a: NDArray, b: NDArray) -> NDArray:
    a = _capped(a)
    return (1 - a) ** 2 * (16 + 17 * a - 2 * a**2 - a**3 + b * (10 * a + 5 * a**2 - 15) - b**2 * (20 + 10 * a)) / 16


def _mariah(a: NDArray, b: NDArray) -> NDArray:
    return _one_at_zero(lambda x: special.log1p(x) / x, 90 * (a - b) / (1 + 90 * b)) / (1 + 90 * b)


# Of the longer and the shorter leg to the junction. Tail-up is the same with a shorter leg of zero.
STREAM: dict[str, Callable[[NDArray, NDArray], NDArray]] = {
    "linear": lambda a, b: 1 - _capped(a),
    "spherical": lambda a, b: (1 - _capped(a)) ** 2 * (1 + a / 2 - 3 * b / 2),
    "exponential": lambda a, b: np.exp(-(a + b)),
    "mariah": _mariah,
    "epa": _epanechnikov,
    "gaussian": lambda a, b: np.exp(-((a - b) ** 2)) * special.erfc(a + b),
}


def _polynomial(*coefficients: float) -> Shape:
    return lambda r: np.polynomial.polynomial.polyval(_capped(r), coefficients)


def _circular(r: NDArray) -> NDArray:
    c = _capped(r)
    return 1 - 2 / np.pi * (c * np.sqrt(1 - c**2) + np.arcsin(c))


EUCLIDEAN: dict[str, Shape] = {
    "exponential": lambda r: np.exp(-r),
    "gaussian": lambda r: np.exp(-(r**2)),
    "spherical": _polynomial(1, -1.5, 0, 0.5),
    "cubic": _polynomial(1, 0, -7, 8.75, 0, -3.5, 0, 0.75),
    "pentaspherical": _polynomial(1, -1.875, 0, 1.25, 0, -0.375),
    "circular": _circular,
    "cosine": _circular,  # SSN2's name for it
    "wave": lambda r: _one_at_zero(lambda x: np.sin(x) / x, r),
    "jbessel": lambda r: _with_slope(special.j0, lambda x: -special.j1(x), r),
    "gravity": lambda r: 1 / np.sqrt(1 + r**2),
    "rquad": lambda r: 1 / (1 + r**2),
    "magnetic": lambda r: 1 / np.sqrt(1 + r**2) ** 3,
}
MATERN = "matern"


def matern(r: NDArray, smoothness: complex) -> NDArray:
    """2^(1 - v) / Γ(v) x^v K_v(x), with x = r √(2v). A smoothness v of 0.5 is the exponential."""
    v = smoothness.real

    def term(x: NDArray, order: float) -> NDArray:
        return 2 ** (1 - v) / special.gamma(v) * x**v * special.kv(order, x)

    value = _one_at_zero(lambda x: _with_slope(lambda x: term(x, v), lambda x: -term(x, v - 1), x), np.sqrt(2 * v) * r)
    if not smoothness.imag:
        return value
    # The derivative in the order has no closed form.
    return value + 1j * smoothness.imag * (matern(r, v + 1e-5) - matern(r, v - 1e-5)) / 2e-5
