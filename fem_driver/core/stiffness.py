"""The symmetric stiffness matrix of a mesh, in a fixed pattern that is ordered once."""

import numpy as np
import qdldl
import scipy.sparse

from fem_driver.core.elements import Elements


class Stiffness:
    """Assembles and factorises the matrix of the `free` displacements, a mask of shape (nodes, 2)."""

    def __init__(self, elements: Elements, free: np.ndarray) -> None:
        self._elements, self._free = elements, free
        size = int(free.sum())
        numbers = np.where(free.ravel(), np.cumsum(free) - 1, -1)[elements.dofs]
        rows, columns = numbers[:, :, None], numbers[:, None, :]
        kept = ((rows >= 0) & (rows <= columns)).reshape(-1, 144)
        places, slots = np.unique((columns * size + rows).reshape(-1, 144)[kept], return_inverse=True)
        self._slots = np.full(kept.shape, -1)
        self._slots[kept] = slots
        starts = np.searchsorted(places // size, np.arange(size + 1))
        self._matrix = scipy.sparse.csc_matrix((np.ones(len(places)), places % size, starts), (size, size))
        self._factors: qdldl.Solver | None = None

    def solve(self, tangent: np.ndarray, *loads: np.ndarray) -> list[np.ndarray]:
        """The displacements under each load, for a positive definite `tangent` at the Gauss points."""
        self._matrix.data[:] = self._elements.stiffness(tangent, self._slots, self._matrix.nnz)
        if self._factors is None:
            self._factors = qdldl.Solver(self._matrix, upper=True)
        else:
            self._factors.update(self._matrix, upper=True)
        displacements = [np.zeros(self._free.shape) for _ in loads]
        for displacement, load in zip(displacements, loads, strict=True):
            displacement[self._free] = self._factors.solve(load[self._free])
        return displacements
