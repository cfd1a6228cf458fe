"""The nodal forces that a slope's effective stresses must hold."""

import numpy as np

from fem_driver.core.elements import EDGE_POINTS, GAUSS_POINTS, Elements
from fem_driver.core.stress_points import NORMAL
from fem_driver.model.loads import MPA_PER_KPA, Surcharge, Water
from fem_driver.model.slope import SlopeModel
from meshes import Mesh, Section
from meshes.element import EDGES

NUDGE = 1e-6  # moves a point off a vertical line, across which a pressure may jump


def load_vector(model: SlopeModel, elements: Elements) -> np.ndarray:
    """Weight, earthquake, surcharges and ponded water, less what the pore pressure carries. In MN/m."""
    loads, ground = model.loads, elements.mesh.boundaries["ground"]
    kh, kv = (loads.seismic.kh, loads.seismic.kv) if loads.seismic else (0.0, 0.0)
    forces = elements.body_forces(unit_weights(model, elements)[:, None] * [model.direction * kh, -1 - kv])
    for surcharge in loads.surcharges:
        forces += _surcharge_forces(elements, model.section, surcharge)
    if loads.water:
        forces -= elements.forces(pore_pressure(model, elements)[:, None] * NORMAL)
        forces += _pond_forces(elements, ground, loads.water)
    return forces


def unit_weights(model: SlopeModel, elements: Elements) -> np.ndarray:
    """At the Gauss points, in MN/m³."""
    regions = np.repeat(elements.mesh.regions, 3)
    dry = np.array([material.unit_weight for material in model.materials])
    if not model.loads.water:
        return MPA_PER_KPA * dry[regions]
    wet = np.array([material.saturated_unit_weight or material.unit_weight for material in model.materials])
    below_table = model.loads.water.pressure(elements.points) > 0
    return MPA_PER_KPA * np.where(below_table, wet[regions], dry[regions])


def pore_pressure(model: SlopeModel, elements: Elements) -> np.ndarray:
    """At the Gauss points, in MPa.

    It is linear between each element's corners, as the pond is along each edge. Both are then integrated
    exactly and cancel on the ground, where any remainder would fail a cohesionless soil.
    """
    water, mesh = model.loads.water, elements.mesh
    if water is None:
        return np.zeros(len(elements.weights))
    corners = mesh.points[mesh.triangles[:, :3]]
    inside = corners + NUDGE * (corners.mean(axis=1, keepdims=True) - corners)
    at_corners = water.pressure(inside) if water.ru is None else water.ru * _overburden(model, inside)
    return (at_corners @ np.column_stack([1 - GAUSS_POINTS.sum(axis=1), GAUSS_POINTS]).T).ravel()


def _overburden(model: SlopeModel, points: np.ndarray) -> np.ndarray:
    """The weight of the column above each point: each region's tops count for it, and its bottoms against."""
    x, y = np.moveaxis(points, -1, 0)
    total = np.zeros(x.shape)
    for region, material in enumerate(model.materials):
        for (x0, y0), (x1, y1) in _region_outline(model.mesh, region):
            under = (min(x0, x1) <= x) & (x < max(x0, x1))
            if under.any():
                above = np.maximum(y0 + (y1 - y0) / (x1 - x0) * (x[under] - x0) - y[under], 0.0)
                total[under] += np.sign(x0 - x1) * (material.unit_weight or 0.0) * above
    return MPA_PER_KPA * total


def _region_outline(mesh: Mesh, region: int) -> np.ndarray:
    edges = mesh.triangles[mesh.regions == region][:, EDGES].reshape(-1, 3)
    return mesh.points[edges[np.bincount(edges[:, 2])[edges[:, 2]] == 1, :2]]


def _pond_forces(elements: Elements, ground: np.ndarray, water: Water) -> np.ndarray:
    ends = elements.mesh.points[ground[:, :2]]
    along = ends[:, ::-1] - ends
    outward = (along[:, :1, ::-1]) * [1, -1]
    pressure = (
        water.pressure(ends + NUDGE * (along + outward)) @ np.array([1 - EDGE_POINTS, 1 + EDGE_POINTS]) / 2
    )
    return elements.edge_forces(ground, lambda _, inward: pressure[..., None] * inward)


def _surcharge_forces(elements: Elements, section: Section, surcharge: Surcharge) -> np.ndarray:
    ground = elements.mesh.boundaries["ground"]
    # Ground that faces upwards runs from right to left.
    right, left = elements.mesh.points[ground[:, :2], 0].T
    start, end = np.maximum(left, surcharge.x[0]), np.minimum(right, surcharge.x[1])
    top = elements.mesh.points[ground, 1].max(axis=1)
    sheltered = section.ground_level((start + end) / 2) > top + 1e-3 * section.height  # by an overhang
    loaded = (end > start) & ~sheltered
    pressure = surcharge.pressure * (end - start)[loaded] / (right - left)[loaded]
    return elements.edge_forces(ground[loaded], lambda _, inward: pressure[:, None, None] * inward * [0, 1])
