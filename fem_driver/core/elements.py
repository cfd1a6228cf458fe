"""Six-node triangles in plane strain, with three stress points each."""

from collections.abc import Callable

import numpy as np

from constitutive.plasticity.elasticity import elastic_moduli
from fem_driver.core.stress_points import StressPoints
from fem_driver.errors import ModelError
from meshes import Mesh
from meshes.element import NODES, shape_functions

GAUSS_POINTS = np.array([[1, 1], [4, 1], [1, 4]]) / 6
EDGE_POINTS, EDGE_WEIGHTS = np.array([-1, 0, 1]) * 0.6**0.5, np.array([5, 8, 5]) / 9
WHOLE_EDGE = np.array([[0.0, 1.0]])


def shape_gradients(local: np.ndarray) -> np.ndarray:
    """Derivatives (..., 6, 2) of the shape functions. Central differences of a quadratic are exact."""
    return np.stack(
        [(shape_functions(local + step) - shape_functions(local - step)) / 2 for step in np.eye(2)], -1
    )


def linear_weights(local: np.ndarray) -> np.ndarray:
    """Weights (..., 3) that extend the values at an element's Gauss points linearly to (ξ, η)."""
    xi, eta = np.moveaxis(2 * local - 1 / 3, -1, 0)
    return np.stack([1 - xi - eta, xi, eta], axis=-1)


def plane_moduli(young: float, poisson: float) -> np.ndarray:
    """Hooke's law for the four components of plane strain."""
    return elastic_moduli(young, poisson)[:4, :4].copy()


class Elements(StressPoints):
    """The triangles of a mesh. Their stress `points` are the Gauss points, unless `local` gives others."""

    def __init__(self, mesh: Mesh, local: np.ndarray = GAUSS_POINTS) -> None:
        self.mesh = mesh
        nodes = mesh.points.T[:, mesh.triangles]
        origin = nodes[..., :1]
        arms = nodes - origin  # mine coordinates would cost digits
        by_xi, by_eta = np.moveaxis(shape_gradients(local), -1, 0)
        (xx, yx), (xy, yy) = arms @ by_xi.T, arms @ by_eta.T
        determinant = xx * yy - xy * yx
        self.points: np.ndarray = (origin + arms @ shape_functions(local).T).reshape(2, -1).T.copy()
        if not (determinant > 0).all():
            x, y = self.points[determinant.argmin()]
            raise ModelError(f"the element at ({x:.10g}, {y:.10g}) is inverted: mend the mesh there")
        inverse = np.stack([yy, -xy, -yx, xx], axis=-1) / determinant[..., None]
        # One product for each of the three points is far quicker than one for each element.
        chain_rule = np.kron(shape_gradients(local).swapaxes(1, 2), np.eye(2))
        gradients = (inverse.swapaxes(0, 1) @ chain_rule).swapaxes(0, 1).reshape(-1, 6, 2)
        super().__init__(mesh.triangles, gradients, determinant.ravel() / 6, len(mesh.points))

    def body_forces(self, force: np.ndarray) -> np.ndarray:
        """Nodal loads from a force per volume, (x, y), at each Gauss point."""
        weighted = (self.weights[:, None] * force).reshape(-1, 3, 2)
        return self._gather(self.cells, shape_functions(GAUSS_POINTS).T @ weighted)

    def edge_forces(
        self,
        edges: np.ndarray,
        load: Callable[[np.ndarray, np.ndarray], np.ndarray],
        spans: np.ndarray = WHOLE_EDGE,
    ) -> np.ndarray:
        """Nodal loads on boundary edges. `load(points, inward)` gives the force on a piece of boundary.

        `inward` is the piece's inward normal times its length, so a pressure p is `p * inward`. `spans`
        holds the shares of each edge's length at which its load starts and stops.
        """
        length = np.diff(spans)
        s = (spans.sum(axis=1, keepdims=True) - 1 + length * EDGE_POINTS)[..., None]
        shapes = np.dstack([s * (s - 1) / 2, s * (s + 1) / 2, 1 - s**2])
        nodes = self.mesh.points[edges]
        first, arms = nodes[:, :1], nodes - nodes[:, :1]
        along = (length * EDGE_WEIGHTS)[..., None] * (np.dstack([s - 0.5, s + 0.5, -2 * s]) @ arms)
        forces = load(first + shapes @ arms, along[..., ::-1] * [-1, 1])
        return self._gather(edges, shapes.swapaxes(1, 2) @ forces)

    def at_nodes(self, field: np.ndarray) -> np.ndarray:
        """A field at the Gauss points, extended linearly in each element and averaged at the nodes."""
        values = linear_weights(NODES) @ field.reshape(len(self.cells), 3, -1)
        shares = np.bincount(self.cells.ravel(), minlength=len(self.mesh.points))
        return self._gather(self.cells, values) / np.maximum(shares, 1)[:, None]

    def _gather(self, nodes: np.ndarray, values: np.ndarray) -> np.ndarray:
        columns = values.reshape(nodes.size, values.shape[-1]).T
        return np.column_stack(
            [np.bincount(nodes.ravel(), column, len(self.mesh.points)) for column in columns]
        )
