"""A slope on one mesh of six-node triangles."""

from collections.abc import Sequence

import numpy as np

from fem_driver.core.elements import Elements
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.strength import Strength
from fem_driver.model.loading import load_vector
from fem_driver.model.slope import SlopeModel
from meshes import Mesh


class DiscreteSlope(CollapseProblem):
    """`strengths` has one for each region."""

    def __init__(self, model: SlopeModel, mesh: Mesh, strengths: Sequence[Strength]) -> None:
        self.elements = Elements(mesh)
        regions, load = np.repeat(mesh.regions, 3), load_vector(model, self.elements)
        free = free_displacements(mesh)
        super().__init__(self.elements, free, load, strengths, regions, model.is_reduced[regions])


def free_displacements(mesh: Mesh) -> np.ndarray:
    """The base is fixed, and the sides are on rollers."""
    free = np.ones(mesh.points.shape, dtype=bool)
    free[mesh.boundaries["base"]] = False
    free[mesh.boundaries["sides"], 0] = False
    return free
