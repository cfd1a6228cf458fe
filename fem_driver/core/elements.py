"""Six-node triangles in plane strain, with three Gauss points each.

Fields at Gauss points have a row for each, element by element. Their components are xx, yy, zz and xy, with
compression positive and engineering shear strain. Nodal vectors have the shape (nodes, 2).
"""

from collections.abc import Callable

import numpy as np

from fem_driver.errors import ModelError
from meshes import Mesh
from meshes.element import NODES, shape_functions

NORMAL = np.array([1.0, 1.0, 1.0, 0.0])
GAUSS_POINTS = np.array([[1, 1], [4, 1], [1, 4]]) / 6
EDGE_POINTS, EDGE_WEIGHTS = np.array([-1, 0, 1]) * 0.6**0.5, np.array([5, 8, 5]) / 9


def shape_gradients(local: np.ndarray) -> np.ndarray:
    """Derivatives (..., 6, 2) of the shape functions. Central differences of a quadratic are exact."""
    return np.stack(
        [(shape_functions(local + step) - shape_functions(local - step)) / 2 for step in np.eye(2)], -1
    )


def linear_weights(local: np.ndarray) -> np.ndarray:
    """Weights (..., 3) that extend the values at an element's Gauss points linearly to (ξ, η)."""
    xi, eta = np.moveaxis(2 * local - 1 / 3, -1, 0)
    return np.stack([1 - xi - eta, xi, eta], axis=-1)


def elastic_moduli(young: float, poisson: float) -> np.ndarray:
    """Hooke's law as a (4, 4) matrix."""
    shear = young / (2 * (1 + poisson))
    moduli = np.diag([2 * shear] * 3 + [shear])
    moduli[:3, :3] += 2 * shear * poisson / (1 - 2 * poisson)
    return moduli


def shear_strain(strain: np.ndarray) -> np.ndarray:
    """The largest engineering shear strain in the plane."""
    return np.hypot(strain[:, 0] - strain[:, 1], strain[:, 3])


def shear_stress(stress: np.ndarray) -> np.ndarray:
    """The largest shear stress in the plane: the radius of Mohr's circle."""
    return np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 3])


def magnitude(stress: np.ndarray) -> np.ndarray:
    """The size of the in-plane stress."""
    return np.sqrt(stress[:, 0] ** 2 + stress[:, 1] ** 2 + stress[:, 3] ** 2)


class Elements:
    """The Gauss points of a mesh: their `points`, their `weights` (areas), and integrals over them."""

    def __init__(self, mesh: Mesh) -> None:
        from fem_driver.core.kernels import triangles  # loads the compiler

        self._kernels = triangles
        self.mesh = mesh
        self._triangles = np.array(mesh.triangles, dtype=np.int64, order="C")
        nodes = mesh.points[mesh.triangles]
        origin = nodes[:, :1]  # mine coordinates would cost digits
        local_gradients = shape_gradients(GAUSS_POINTS)
        jacobian = (nodes - origin).transpose(0, 2, 1)[:, None] @ local_gradients
        (xx, xy), (yx, yy) = jacobian.transpose(2, 3, 0, 1)
        determinant = xx * yy - xy * yx
        self.points: np.ndarray = (origin + shape_functions(GAUSS_POINTS) @ (nodes - origin)).reshape(-1, 2)
        if not (determinant > 0).all():
            x, y = self.points[determinant.argmin()]
            raise ModelError(f"the element at ({x:.10g}, {y:.10g}) is inverted: mend the mesh there")
        inverse = np.stack([yy, -xy, -yx, xx], axis=-1).reshape(-1, 3, 2, 2) / determinant[..., None, None]
        self._gradients = np.ascontiguousarray((local_gradients @ inverse).reshape(-1, 6, 2))
        self.weights: np.ndarray = determinant.ravel() / 6

    @property
    def dofs(self) -> np.ndarray:
        """Each element's twelve places in a flattened nodal vector."""
        return (2 * self._triangles[:, :, None] + [0, 1]).reshape(-1, 12)

    def strains(self, displacement: np.ndarray) -> np.ndarray:
        out = np.empty((len(self.weights), 4))
        self._kernels.strains(self._triangles, self._gradients, _doubles(displacement).reshape(-1, 2), out)
        return out

    def forces(self, stress: np.ndarray) -> np.ndarray:
        """The nodal loads that `stress` holds in equilibrium."""
        out = np.zeros(self.mesh.points.shape)
        self._kernels.add_forces(self._triangles, self._gradients, self.weights, _doubles(stress), out)
        return out

    def stiffness(self, tangent: np.ndarray, slots: np.ndarray, size: int) -> np.ndarray:
        """Sum the element matrices into `size` values: entry k of element e, by rows, goes to slots[e, k]."""
        out = np.zeros(size)
        self._kernels.add_stiffness(self._gradients, self.weights, _doubles(tangent), slots, out)
        return out

    def body_forces(self, force: np.ndarray) -> np.ndarray:
        """Nodal loads from a force per volume, (x, y), at each Gauss point."""
        weighted = (self.weights[:, None] * force).reshape(-1, 3, 2)
        return self._gather(self._triangles, shape_functions(GAUSS_POINTS).T @ weighted)

    def edge_forces(
        self, edges: np.ndarray, load: Callable[[np.ndarray, np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """Nodal loads on boundary edges. `load(points, inward)` gives the force on a piece of boundary.

        `inward` is the piece's inward normal times its length, so a pressure p is `p * inward`.
        """
        s = EDGE_POINTS[:, None]
        shapes = np.hstack([s * (s - 1) / 2, s * (s + 1) / 2, 1 - s**2])
        nodes = self.mesh.points[edges]
        along = EDGE_WEIGHTS[:, None] * (np.hstack([s - 0.5, s + 0.5, -2 * s]) @ (nodes - nodes[:, :1]))
        return self._gather(edges, shapes.T @ load(shapes @ nodes, along[..., ::-1] * [-1, 1]))

    def at_nodes(self, field: np.ndarray) -> np.ndarray:
        """A field at Gauss points, extended linearly in each element and averaged at the nodes."""
        values = linear_weights(NODES) @ field.reshape(len(self._triangles), 3, -1)
        shares = np.bincount(self._triangles.ravel(), minlength=len(self.mesh.points))
        return self._gather(self._triangles, values) / np.maximum(shares, 1)[:, None]

    def _gather(self, nodes: np.ndarray, values: np.ndarray) -> np.ndarray:
        columns = values.reshape(nodes.size, values.shape[-1]).T
        return np.column_stack(
            [np.bincount(nodes.ravel(), column, len(self.mesh.points)) for column in columns]
        )


def _doubles(array: np.ndarray) -> np.ndarray:
    """The one array type that the kernels are compiled for."""
    return np.require(array, np.float64, ["C", "W"])
