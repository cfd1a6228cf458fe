"""The upper bound: six-node triangles with the flow rule at their corners (Makrodimopoulos & Martin 2007).

Strain is linear in a straight-sided element and the flow rule is convex, so it then holds everywhere.
"""

import numpy as np

from fem_driver.bounds.linear_loads import along_cuts, body_forces, pore_pressure_limits
from fem_driver.core.elements import GAUSS_POINTS
from fem_driver.core.stress_points import NORMAL
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.model.loading import ground_forces
from fem_driver.model.slope import SlopeModel
from meshes.element import NODES

#: The nodal shares of a pressure that is linear between the ends of an edge.
EDGE_SHARES = np.array([[1, 0, 2], [0, 1, 2]]) / 6


class KinematicProblem(DiscreteSlope):
    """Its `pore_pressure` is never above the true one."""

    local = NODES[:3]

    def _load(self, model: SlopeModel) -> np.ndarray:
        elements, opening = self.elements, self.layout.opening
        self.pore_pressure = pore_pressure_limits(model, self.mesh)[0]
        pressure = self.pore_pressure @ np.column_stack([1 - GAUSS_POINTS.sum(axis=1), GAUSS_POINTS]).T
        load = elements.body_forces(body_forces(model, self.mesh).repeat(3, axis=0))
        load += ground_forces(model, elements) - elements.forces(pressure.reshape(-1, 1) * NORMAL)
        push = (along_cuts(opening, self.pore_pressure) @ EDGE_SHARES)[..., None] * opening.across[:, None]
        np.add.at(load, opening.faces, np.stack([-push, push], axis=1))
        return load
