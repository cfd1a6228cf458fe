"""The stress in the ground before it is dug."""

import numpy as np

from fem_driver.core.checks import MPA_PER_KPA
from fem_driver.core.elements import Elements
from fem_driver.excavation.plan import Excavation
from fem_driver.model.slope import SlopeModel
from fem_driver.water.fields import Field
from meshes import Mesh
from meshes.element import EDGES


def in_situ_stress(model: SlopeModel, elements: Elements, plan: Excavation) -> np.ndarray:
    """At the Gauss points. The vertical stress is the weight of the column above, less the pore pressure.

    It is in equilibrium where the ground, its layers and its water lie level.
    """
    points, water = elements.points, model.pore_pressure
    total = water.pond(np.column_stack([points[:, 0], model.section.ground_level(points[:, 0])]))
    for region, (material, field) in enumerate(zip(model.materials, water.fields, strict=True)):
        dry = material.unit_weight or 0.0
        whole, wet = _thickness_above(model.mesh, region, points, field)
        total = total + MPA_PER_KPA * (dry * whole + ((material.saturated_unit_weight or dry) - dry) * wet)
    vertical = total - water.pressure(points, model.mesh.regions.repeat(3))
    return vertical[:, None] * [plan.k0, 1.0, plan.k0_along_wall, 0.0]


def _thickness_above(mesh: Mesh, region: int, points: np.ndarray, water: Field) -> np.ndarray:
    """Of a region above each point, and of its saturated part. Tops count for it, and bottoms against."""
    edges = mesh.triangles[mesh.regions == region][:, EDGES].reshape(-1, 3)
    (x, y), found = points.T, np.zeros((2, len(points)))
    ceilings = np.array([np.full(len(x), np.inf), water.level(x)])
    for (x0, y0), (x1, y1) in mesh.points[edges[np.bincount(edges[:, 2])[edges[:, 2]] == 1, :2]]:
        if (under := (min(x0, x1) <= x) & (x < max(x0, x1))).any():
            level = np.minimum(y0 + (y1 - y0) / (x1 - x0) * (x[under] - x0), ceilings[:, under])
            found[:, under] += np.sign(x0 - x1) * (level - y[under]).clip(min=0)
    return found
