"""A set of stress points: all that a solver knows of an element.

At each point the strain is ε = −sym Σₖ gₖ ⊗ uₖ, from the displacements uₖ of its cell's nodes and the
point's own gradients gₖ. The transpose takes stresses to nodal forces. Triangles, the elements of both
bounds, and a line across which the velocity jumps differ only in their gradients and weights.

Fields have a row for each point, cell by cell. Their components are xx, yy, zz and xy, with compression
positive and engineering shear strain. Nodal vectors have the shape (nodes, 2).
"""

import numpy as np

from fem_driver.core.kernels import cells as kernels

NORMAL = np.array([1.0, 1.0, 1.0, 0.0])  # a unit pressure


def shear_strain(strain: np.ndarray) -> np.ndarray:
    """The largest engineering shear strain in the plane."""
    return np.sqrt((strain[:, 0] - strain[:, 1]) ** 2 + strain[:, 3] ** 2)


def shear_stress(stress: np.ndarray) -> np.ndarray:
    """The largest shear stress in the plane: the radius of Mohr's circle."""
    return np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 3])


def magnitude(stress: np.ndarray) -> np.ndarray:
    """The size of the in-plane stress."""
    return np.sqrt(stress[:, 0] ** 2 + stress[:, 1] ** 2 + stress[:, 3] ** 2)


class StressPoints:
    """Cells of up to six nodes, each with the same number of points.

    `cells` is (cells, nodes), `gradients` is (points, nodes, 2), and `weights` holds the points' areas.
    """

    def __init__(self, cells: np.ndarray, gradients: np.ndarray, weights: np.ndarray, nodes: int) -> None:
        self.cells: np.ndarray = np.array(cells, dtype=np.int64, order="C")
        self.gradients, self.weights, self.nodes = doubles(gradients), doubles(weights), nodes
        #: Any points from this one on are those of `links`.
        self.first_link = len(self.weights)

    def joined(self, cells: np.ndarray, gradients: np.ndarray, weights: np.ndarray) -> StressPoints:
        """These points, followed by others in cells of the same shape."""
        if not len(cells):
            return self
        parts = zip((self.cells, self.gradients, self.weights), (cells, gradients, weights), strict=True)
        cells, gradients, weights = map(np.concatenate, parts)
        return StressPoints(cells, gradients, weights, self.nodes)

    @property
    def first_points(self) -> np.ndarray:
        """Where each cell's points begin, and the last cell's end."""
        return np.arange(len(self.cells) + 1) * (len(self.weights) // len(self.cells))

    @property
    def dofs(self) -> np.ndarray:
        """Each cell's places in a flattened nodal vector."""
        return (2 * self.cells[:, :, None] + [0, 1]).reshape(len(self.cells), -1)

    def strains(self, displacement: np.ndarray) -> np.ndarray:
        out = np.empty((len(self.weights), 4))
        kernels.strains(self.cells, self.gradients, doubles(displacement).reshape(-1, 2), out)
        return out

    def forces(self, stress: np.ndarray) -> np.ndarray:
        """The nodal loads that `stress` holds in equilibrium."""
        out = np.zeros((self.nodes, 2))
        kernels.add_forces(self.cells, self.gradients, self.weights, doubles(stress), out)
        return out

    def stiffness(self, tangent: np.ndarray, slots: np.ndarray, size: int) -> np.ndarray:
        """Sum the cells' matrices into `size` values: entry k of cell c, by rows, goes to slots[c, k]."""
        out = np.zeros(size)
        kernels.add_stiffness(self.gradients, self.weights, doubles(tangent), slots, out)
        return out


def doubles(array: np.ndarray) -> np.ndarray:
    """The one array type that the kernels are compiled for."""
    return np.ascontiguousarray(array, np.float64)
