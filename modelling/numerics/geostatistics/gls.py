"""Generalised least squares with a known covariance matrix, which likelihoods and predictions both rest on."""

from functools import cached_property

import numpy as np
from scipy import linalg

from modelling.core.arrays import Floats

SMALLEST_PIVOT = 1e-13  # of the largest variance


class Gls:
    """Raises LinAlgError where the covariance is singular."""

    def __init__(self, covariance: Floats, x: Floats, y: Floats) -> None:
        self._root = linalg.cholesky(covariance, lower=True, check_finite=False)
        if not np.diag(self._root).min() ** 2 > SMALLEST_PIVOT * np.diag(covariance).max():
            raise np.linalg.LinAlgError("The covariance is singular to working precision.")
        self._basis, self._triangle = np.linalg.qr(self._whitened(x))
        white_y = self._whitened(y)
        self.coefficients: Floats = linalg.solve_triangular(self._triangle, self._basis.T @ white_y, check_finite=False)
        self._white_residuals = white_y - self._basis @ (self._basis.T @ white_y)

    def _whitened(self, values: Floats, trans: str = "N") -> Floats:
        return linalg.solve_triangular(self._root, values, lower=True, trans=trans, check_finite=False)

    def minus2loglik(self, restricted: bool) -> float:
        n, p = self._basis.shape
        value = 2 * np.log(np.diag(self._root)).sum() + self._white_residuals @ self._white_residuals
        if restricted:
            return float(value + 2 * np.log(np.abs(np.diag(self._triangle))).sum() + (n - p) * np.log(2 * np.pi))
        return float(value + n * np.log(2 * np.pi))

    @cached_property
    def coefficient_errors(self) -> Floats:
        return np.linalg.norm(np.linalg.inv(self._triangle), axis=1)

    @cached_property
    def pulls(self) -> Floats:
        """S⁻¹ times the residuals."""
        return self._whitened(self._white_residuals, "T")

    def precision(self, restricted: bool) -> Floats:
        """S⁻¹ or, restricted, P = S⁻¹ - S⁻¹X (X'S⁻¹X)⁻¹ X'S⁻¹."""
        lower = linalg.lapack.dpotri(self._root, lower=True)[0]
        inverse = lower + lower.T
        np.fill_diagonal(inverse, np.diag(lower))
        if restricted:
            spent = self._whitened(self._basis, "T")
            inverse -= spent @ spent.T
        return inverse

    def predict(self, x: Floats, covariances: Floats, variance: float) -> tuple[Floats, Floats]:
        """Universal kriging at targets with these rows, covariances with the sites, and variance. Fit and error."""
        white = self._whitened(covariances.T)
        unmet = linalg.solve_triangular(self._triangle, x.T, trans="T", check_finite=False) - self._basis.T @ white
        squared = variance - np.sum(white**2, axis=0) + np.sum(unmet**2, axis=0)
        return x @ self.coefficients + covariances @ self.pulls, np.sqrt(np.maximum(squared, 0.0))
