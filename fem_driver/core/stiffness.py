"""The sparse stiffness matrix of a set of stress points, in a pattern that is found once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fem_driver.core.stress_points import StressPoints


class Stiffness:
    """Assembles and factorises the matrix of the `free` displacements, a mask over a nodal vector.

    A `symmetric` matrix must be positive definite, and is factorised as LDLᵀ. Non-associated flow needs LU.
    `regularisation` is a share of the diagonal that is added against modes that strain no point.
    """

    def __init__(
        self, points: StressPoints, free: np.ndarray, symmetric: bool = True, regularisation: float = 0.0
    ) -> None:
        from scipy.sparse import csc_matrix  # slow to load, and most commands need no solver

        self._points, self._symmetric, self._regularisation = points, symmetric, regularisation
        self.free: np.ndarray = free & (np.bincount(points.dofs.ravel(), minlength=free.size) > 0).reshape(
            free.shape
        )
        size = int(self.free.sum())
        numbers = np.where(self.free.ravel(), np.cumsum(self.free) - 1, -1)[points.dofs]
        rows, columns = numbers[:, :, None], numbers[:, None, :]
        kept = ((rows >= 0) & (columns >= (rows if symmetric else 0))).reshape(len(numbers), -1)
        places, slots = np.unique((columns * size + rows).reshape(kept.shape)[kept], return_inverse=True)
        self._slots = np.full(kept.shape, -1)
        self._slots[kept] = slots
        self._diagonal = np.searchsorted(places, np.arange(size) * (size + 1))
        starts = np.searchsorted(places, np.arange(size + 1) * size)
        pattern = np.ones(len(places)), places % max(size, 1), starts
        self._matrix = csc_matrix(pattern, (size, size))
        self._factors: Any = None

    def solve(self, tangent: np.ndarray, *loads: np.ndarray) -> list[np.ndarray]:
        """The displacements under each load, zero where they are held. NaN marks a singular matrix."""
        displacements = [np.zeros(self.free.shape) for _ in loads]
        if self.free.any():
            substitute = self._factorise(tangent)
            for displacement, load in zip(displacements, loads, strict=True):
                displacement[self.free] = substitute(load[self.free])
        return displacements

    def _factorise(self, tangent: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        self._matrix.data[:] = self._points.stiffness(tangent, self._slots, self._matrix.nnz)
        self._matrix.data[self._diagonal] *= 1 + self._regularisation
        try:
            return self._ldl() if self._symmetric else self._lu()
        except RuntimeError:
            return lambda load: np.full_like(load, np.nan)

    def _ldl(self) -> Callable[[np.ndarray], np.ndarray]:
        if self._factors is None:
            import qdldl

            self._factors = qdldl.Solver(self._matrix, upper=True)
        else:
            self._factors.update(self._matrix, upper=True)
        return self._factors.solve

    def _lu(self) -> Callable[[np.ndarray], np.ndarray]:
        from scipy.sparse.linalg import splu

        # The pattern is symmetric even where the values are not, so pivots stay near the diagonal.
        return splu(self._matrix, "MMD_AT_PLUS_A", 0.001, options={"SymmetricMode": True}).solve
