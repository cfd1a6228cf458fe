"""The nodal forces that a slope's effective stresses must hold, integrated exactly on any mesh."""

import numpy as np

from fem_driver.core.elements import Elements, linear_weights
from fem_driver.core.pieces import Pieces, slab_quadrature, slabs
from fem_driver.core.stress_points import NORMAL
from fem_driver.model.loads import MPA_PER_KPA
from fem_driver.model.slope import SlopeModel
from meshes import Mesh
from meshes.element import cross, shape_functions

NUDGE = 1e-7  # in H; moves a point off an upright face, across which a pressure may jump


def load_vector(model: SlopeModel, elements: Elements) -> np.ndarray:
    """Weight, earthquake, surcharges and ponded water, less what the pore pressure carries. In MN/m."""
    mesh = elements.mesh
    weight = unit_weights(model, np.repeat(mesh.regions, 3), elements.points).reshape(-1, 3)
    pressure = model.pore_pressure.pressure(elements.points).reshape(-1, 3)
    forces = np.zeros(mesh.points.shape)
    if len(kinked := kinked_elements(model, mesh)):
        nodal_weight, pressure[kinked] = _across_kinks(model, elements, kinked)
        np.add.at(forces, mesh.triangles[kinked], nodal_weight[..., None] * acceleration(model))
        weight[kinked] = 0.0
    forces += elements.body_forces(weight.reshape(-1, 1) * acceleration(model))
    return forces - elements.forces(pressure.reshape(-1, 1) * NORMAL) + ground_forces(model, elements)


def acceleration(model: SlopeModel) -> np.ndarray:
    """Gravity and the earthquake, in g."""
    seismic = model.loads.seismic
    kh, kv = (seismic.kh, seismic.kv) if seismic else (0.0, 0.0)
    return np.array([model.direction * kh, -1 - kv])


def unit_weights(model: SlopeModel, regions: np.ndarray, points: np.ndarray) -> np.ndarray:
    """At points in these regions, in MN/m³."""
    dry = np.array([material.unit_weight for material in model.materials])
    wet = np.array([material.saturated_unit_weight or material.unit_weight for material in model.materials])
    is_saturated = points[..., 1] < model.pore_pressure.phreatic_level(points[..., 0])
    return MPA_PER_KPA * np.where(is_saturated, wet[regions], dry[regions])


def ground_load(model: SlopeModel, points: np.ndarray, inward: np.ndarray) -> np.ndarray:
    """Ponds and surcharges on pieces of ground. `inward` is each piece's inward normal times its length."""
    section, length = model.section, np.linalg.norm(inward, axis=-1, keepdims=True)
    is_upright = np.abs(inward[..., 1:]) < NUDGE * length
    outside = points - NUDGE * section.height * is_upright * np.sign(inward) * [1, 0]
    forces = model.pore_pressure.pond(outside)[..., None] * inward
    if model.loads.surcharges:
        x, y = np.moveaxis(points, -1, 0)
        pressure = sum(load.pressure * ((load.x[0] < x) & (x < load.x[1])) for load in model.loads.surcharges)
        is_open = section.ground_level(x) < y + 1e-3 * section.height  # not under an overhang
        forces[..., 1] += pressure * is_open * np.minimum(inward[..., 1], 0.0)
    return forces


def edge_pieces(model: SlopeModel, mesh: Mesh, edges: np.ndarray) -> Pieces:
    """Edges, cut wherever a load on them kinks or steps. The values are x, y and the share of the edge."""
    ends = mesh.points[edges[:, :2]]
    whole = Pieces(np.arange(len(ends)), np.dstack([ends, np.tile([0.0, 1.0], (len(ends), 1))]))
    steps = [x for surcharge in model.loads.surcharges for x in surcharge.x]
    field = model.pore_pressure
    return whole.cut_at(np.union1d(field.kinks, steps)).cut_where_crossing(field.phreatic_level, 1)


def kinked_elements(model: SlopeModel, mesh: Mesh) -> np.ndarray:
    """The elements in which the weight may step, or the pore pressure may not be linear."""
    field = model.pore_pressure
    x, y = mesh.points[mesh.triangles[:, :3]].T
    spanned = np.searchsorted(field.kinks, x.max(axis=0), "right") - np.searchsorted(
        field.kinks, x.min(axis=0)
    )
    is_wet = y < field.phreatic_level(x)
    return np.flatnonzero((spanned > 0) | (is_wet.any(axis=0) & ~is_wet.all(axis=0)))


def _across_kinks(model: SlopeModel, elements: Elements, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weight at each node of the chosen elements, and the pore pressure at their Gauss points.

    That pressure is the nearest linear one. Strain is linear, so it does exactly the true one's work.
    """
    mesh, field = elements.mesh, model.pore_pressure
    corners = mesh.points[mesh.triangles[chosen, :3]]
    pieces = slabs(corners, field.kinks, field.phreatic_level)
    points, areas = slab_quadrature(pieces, field.phreatic_level)
    origin, first, second = corners[pieces.owner].swapaxes(0, 1)[:, :, None]
    first, second, arm = first - origin, second - origin, points - origin
    local = np.stack([cross(arm, second), cross(first, arm)], axis=-1) / cross(first, second)[..., None]

    def means(values: np.ndarray) -> np.ndarray:
        totals = np.zeros((len(chosen), values.shape[-1]))
        np.add.at(totals, pieces.owner, np.einsum("sp,spk->sk", areas, values))
        return totals / np.bincount(pieces.owner, areas.sum(axis=1))[:, None]

    weight = unit_weights(model, mesh.regions[chosen][pieces.owner, None], points)
    sizes = elements.weights.reshape(-1, 3)[chosen].sum(axis=1, keepdims=True)
    return (
        sizes * means(weight[..., None] * shape_functions(local)),
        3 * means(field.pressure(points)[..., None] * linear_weights(local)),
    )


def ground_forces(model: SlopeModel, elements: Elements) -> np.ndarray:
    pieces = edge_pieces(model, elements.mesh, elements.mesh.boundaries["ground"])
    edges = elements.mesh.boundaries["ground"][pieces.owner]
    return elements.edge_forces(edges, lambda *place: ground_load(model, *place), pieces.ends[..., 2])


def face_forces(model: SlopeModel, elements: Elements, faces: np.ndarray) -> np.ndarray:
    """The pore pressure in slip lines, which pushes their two `faces` apart."""
    edges = np.vstack([faces[:, 0], faces[:, 1][:, [1, 0, 2]]])
    pieces, field = edge_pieces(model, elements.mesh, edges), model.pore_pressure
    return elements.edge_forces(
        edges[pieces.owner],
        lambda points, inward: field.pressure(points)[..., None] * inward,
        pieces.ends[..., 2],
    )
