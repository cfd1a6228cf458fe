"""The upper bound: six-node triangles with the flow rule at their corners (Makrodimopoulos & Martin 2007).

Strain is linear in a straight-sided element and the flow rule is convex, so it then holds everywhere.
"""

from collections.abc import Sequence

import numpy as np

from fem_driver.bounds.linear_loads import body_forces, pore_pressure_limits
from fem_driver.core.elements import GAUSS_POINTS, Elements
from fem_driver.core.stress_points import NORMAL
from fem_driver.limit.discrete_slope import free_displacements
from fem_driver.limit.problem import CollapseProblem
from fem_driver.limit.strength import Strength
from fem_driver.model.loading import ground_forces
from fem_driver.model.slope import SlopeModel
from meshes import Mesh
from meshes.element import NODES


class KinematicProblem(CollapseProblem):
    """Its `pore_pressure` is never above the true one."""

    def __init__(self, model: SlopeModel, mesh: Mesh, strengths: Sequence[Strength]) -> None:
        self.mesh, self.pore_pressure = mesh, pore_pressure_limits(model, mesh)[0]
        elements, regions = Elements(mesh), np.repeat(mesh.regions, 3)
        pressure = self.pore_pressure @ np.column_stack([1 - GAUSS_POINTS.sum(axis=1), GAUSS_POINTS]).T
        load = elements.body_forces(body_forces(model, mesh).repeat(3, axis=0)) + ground_forces(
            model, elements
        )
        load -= elements.forces(pressure.reshape(-1, 1) * NORMAL)
        corners = Elements(mesh, NODES[:3])
        super().__init__(
            corners, free_displacements(mesh), load, strengths, regions, model.is_reduced[regions]
        )
