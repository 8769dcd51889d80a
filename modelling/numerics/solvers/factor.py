"""Factorising any sparse positive-definite matrix: CHOLMOD where it is installed, SciPy's sparse LU otherwise."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from modelling.core.arrays import Floats

try:
    from sksparse import cholmod
except ImportError:
    cholmod = None


class SparseFactor:
    """`like` is the factor of a matrix with the same pattern, whose ordering CHOLMOD then reuses.

    A `banded` matrix is best left in its own order.
    """

    def __init__(self, matrix: sparse.sparray, like: "SparseFactor | None" = None, banded: bool = False) -> None:
        self.cholesky_factor: Any = None
        self._lu: Any = None
        compressed = sparse.csc_matrix(matrix)
        if cholmod is None:
            self._lu = _symmetric_lu(compressed, "NATURAL" if banded else "MMD_AT_PLUS_A")
            return
        compressed.indices, compressed.indptr = compressed.indices.astype(np.int32), compressed.indptr.astype(np.int32)
        try:
            if like:
                self.cholesky_factor = like.cholesky_factor.cholesky(compressed)
            else:
                self.cholesky_factor = cholmod.cholesky(compressed, ordering_method="natural" if banded else "default")
        except cholmod.CholmodNotPositiveDefiniteError as error:
            raise np.linalg.LinAlgError("The matrix is not positive definite.") from error
        if not (self.cholesky_factor.D() > 0).all():
            raise np.linalg.LinAlgError("The matrix is not positive definite.")

    def solve(self, right_sides: Floats) -> Floats:
        return self.cholesky_factor(right_sides) if self._lu is None else self._lu.solve(right_sides)

    @property
    def log_determinant(self) -> float:
        return float(np.log(self.cholesky_factor.D() if self._lu is None else self._lu.U.diagonal()).sum())


def _symmetric_lu(matrix: sparse.csc_matrix, ordering: str) -> Any:
    # With a symmetric ordering and no pivoting, LU is Cholesky's factorisation up to scaling.
    try:
        factor = splu(matrix, permc_spec=ordering, diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise np.linalg.LinAlgError("The matrix is singular.") from error
    if not (factor.U.diagonal() > 0).all():
        raise np.linalg.LinAlgError("The matrix is not positive definite.")
    return factor
