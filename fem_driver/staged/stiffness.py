"""The stiffness matrix of a body, which non-associated flow makes unsymmetric."""

from typing import Any

import numpy as np

from fem_driver.core.elements import Elements
from fem_driver.errors import ModelError
from meshes import Mesh


class Stiffness:
    """The sparse matrix of the free unknowns, whose pattern is found once."""

    def __init__(self, elements: Elements, held: np.ndarray) -> None:
        _refuse_rigid_motion(elements.mesh, held.reshape(-1, 2))
        self._elements = elements
        dofs = elements.dofs
        self.free = np.setdiff1d(dofs, np.flatnonzero(held))
        size = len(self.free)
        numbers = np.full(len(held), -1)
        numbers[self.free] = np.arange(size)
        rows, columns = np.broadcast_arrays(numbers[dofs][:, :, None], numbers[dofs][:, None, :])
        inside = (rows >= 0) & (columns >= 0)
        entries, places = np.unique(columns[inside] * size + rows[inside], return_inverse=True)
        slots = np.full(rows.shape, -1)
        slots[inside] = places
        self._slots = slots.reshape(-1, 144)
        self._rows = entries % max(size, 1)
        self._starts = np.searchsorted(entries, np.arange(size + 1) * size)

    def solve(self, tangent: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """The movement under `forces`, zero where the body is held. NaN marks a singular matrix."""
        from scipy.sparse.linalg import splu

        movement = np.zeros_like(forces)
        if len(self.free):
            try:
                # The pattern is symmetric even where the values are not, so pivots stay near the diagonal.
                factors = splu(self._matrix(tangent), "MMD_AT_PLUS_A", 0.001, options={"SymmetricMode": True})
                movement[self.free] = factors.solve(forces[self.free])
            except RuntimeError:
                movement[self.free] = np.nan
        return movement

    def _matrix(self, tangent: np.ndarray) -> Any:
        from scipy.sparse import csc_array

        values = self._elements.stiffness(tangent, self._slots, len(self._rows))
        return csc_array((values, self._rows, self._starts), shape=(len(self.free), len(self.free)))


def _refuse_rigid_motion(mesh: Mesh, held: np.ndarray) -> None:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = np.repeat(mesh.triangles[:, 0], 6), mesh.triangles.ravel()
    _, parts = connected_components(coo_array((np.ones(len(links[0])), links), shape=(len(held), len(held))))
    for part in np.unique(parts[links[0]]):
        points = mesh.points[parts == part]
        arms = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
        motions = np.stack(np.broadcast_arrays([1, 0], [0, 1], arms[:, ::-1] * [-1, 1]), axis=-1)
        resisted = motions[held[parts == part]]
        if np.linalg.matrix_rank(resisted.T @ resisted, rtol=1e-12) < 3:
            x, y = points[0]
            raise ModelError(
                f"the body that includes ({x:.10g}, {y:.10g}) is free to slide or turn: add a Displacement"
            )
