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
    """The base is fixed, and the sides are on rollers. `strengths` has one for each region."""

    def __init__(self, model: SlopeModel, mesh: Mesh, strengths: Sequence[Strength]) -> None:
        self.elements = Elements(mesh)
        free = np.ones(mesh.points.shape, dtype=bool)
        free[mesh.boundaries["base"]] = False
        if "sides" in mesh.boundaries:
            free[mesh.boundaries["sides"], 0] = False
        regions = np.repeat(mesh.regions, 3)
        is_reduced = np.array([name not in model.analysis.unreduced for name in mesh.region_names])
        load = load_vector(model, self.elements)
        super().__init__(self.elements, free, load, strengths, regions, is_reduced[regions])
