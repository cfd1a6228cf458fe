"""The sparse stiffness matrix of a set of stress points, in a pattern that is found once."""

import numpy as np

from fem_driver.core.ldl import Fronts, Solver
from fem_driver.core.stress_points import StressPoints, doubles


class Stiffness:
    """Assembles and factorises the matrix of the `free` displacements, a mask over a nodal vector.

    A `symmetric` matrix must be positive definite, and is factorised as LDLᵀ. Non-associated flow needs LU.
    `regularisation` is a share of the diagonal that is added against modes that strain no point.
    """

    def __init__(
        self, points: StressPoints, free: np.ndarray, symmetric: bool = True, regularisation: float = 0.0
    ) -> None:
        is_used = np.bincount(points.cells.ravel(), minlength=points.nodes).repeat(2) > 0
        self.free: np.ndarray = free & is_used.reshape(free.shape)
        self._matrix = (Fronts if symmetric else _General)(points, self.free) if self.free.any() else None
        self._regularisation = regularisation

    def solve(self, tangent: np.ndarray, *loads: np.ndarray) -> list[np.ndarray]:
        """The displacements under one or two loads, zero where they are held. NaN marks a singular matrix."""
        return self.factorised(tangent)(*loads)

    def factorised(self, tangent: np.ndarray) -> Solver:
        """What does the same for any loads, as often as it is called."""
        if self._matrix is None:
            return lambda *loads: [np.zeros(self.free.shape) for _ in loads]
        substitute = self._matrix.factorise(doubles(tangent), self._regularisation)
        return lambda *loads: [
            found if np.isfinite(found).all() else np.where(self.free, np.nan, 0.0)
            for found in substitute(*loads)
        ]


class _General:
    """In compressed columns, for SuperLU."""

    def __init__(self, points: StressPoints, free: np.ndarray) -> None:
        self._points, self._free, count = points, free, int(free.sum())
        numbers = np.where(free.ravel(), np.cumsum(free) - 1, -1)[points.dofs]
        rows, columns = numbers[:, :, None], numbers[:, None, :]
        kept = ((rows >= 0) & (columns >= 0)).reshape(len(numbers), -1)
        places, slots = np.unique((columns * count + rows).reshape(kept.shape)[kept], return_inverse=True)
        self._slots, self._size = np.full(kept.shape, -1), len(places)
        self._slots[kept] = slots
        self._diagonal = np.searchsorted(places, np.arange(count) * (count + 1))
        self._pattern = places % count, np.searchsorted(places, np.arange(count + 1) * count)

    def factorise(self, tangent: np.ndarray, regularisation: float) -> Solver:
        from scipy.sparse import csc_matrix  # slow to load, and most commands need no solver
        from scipy.sparse.linalg import splu

        values = self._points.stiffness(tangent, self._slots, self._size)
        values[self._diagonal] *= 1 + regularisation
        matrix = csc_matrix((values, *self._pattern), (len(self._diagonal),) * 2)
        try:
            # The pattern is symmetric even where the values are not, so pivots stay near the diagonal.
            factors = splu(matrix, "MMD_AT_PLUS_A", 0.001, options={"SymmetricMode": True})
        except RuntimeError:
            return lambda *loads: [np.full_like(load, np.nan) for load in loads]

        def solve(load: np.ndarray) -> np.ndarray:
            displacement = np.zeros(load.shape)
            displacement[self._free] = factors.solve(load[self._free])
            return displacement

        return lambda *loads: list(map(solve, loads))
