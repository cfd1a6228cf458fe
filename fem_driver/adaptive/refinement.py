"""Refinement where the mechanism runs or another may hide, with the solution carried to the new mesh."""

import numpy as np

from fem_driver.core.elements import GAUSS_POINTS, linear_weights
from fem_driver.core.stress_points import magnitude, shear_strain, shear_stress
from fem_driver.limit.collapse import Collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.tuning import TUNING
from meshes import Mesh, Refinement, refine
from meshes.element import NODES, shape_functions


def refined(
    slope: DiscreteSlope, collapse: Collapse, shallow: Collapse | None, height: float
) -> tuple[Mesh, Collapse]:
    """A finer mesh, and the collapse state on it as a first guess."""
    mesh = slope.elements.mesh
    # Rigid rock would keep the coarse mesh's oscillations for ever, so the stress is carried over smoothed.
    nodal_stress = slope.elements.at_nodes(collapse.stress)
    marked = np.union1d(_in_mechanism(slope, collapse, nodal_stress), _overstressed(slope, collapse, height))
    if shallow is not None:
        marked = np.union1d(marked, _in_mechanism(slope, shallow, slope.elements.at_nodes(shallow.stress)))
    refinement = refine(mesh, marked)
    velocity = carried_velocity(mesh, refinement, collapse.velocity)
    stress = _carried(mesh, refinement, nodal_stress, GAUSS_POINTS).reshape(-1, 4)
    return refinement.mesh, Collapse(collapse.factor, velocity, stress)


def carried_velocity(mesh: Mesh, refinement: Refinement, velocity: np.ndarray) -> np.ndarray:
    fine = np.empty(refinement.mesh.points.shape)
    fine[refinement.mesh.triangles] = _carried(mesh, refinement, velocity, NODES)
    return fine


def _carried(mesh: Mesh, refinement: Refinement, nodal: np.ndarray, local: np.ndarray) -> np.ndarray:
    """A nodal field of `mesh`, at the `local` points of each element of its refinement."""
    in_parents = np.column_stack([1 - local.sum(axis=1), local]) @ refinement.corners
    return shape_functions(in_parents) @ nodal[mesh.triangles[refinement.parents]]


def dorfler_marking(indicator: np.ndarray, share: float) -> np.ndarray:
    """The fewest elements that carry this share of an error indicator (Dörfler 1996)."""
    order = np.argsort(-indicator, kind="stable")
    return order[: np.searchsorted(np.cumsum(indicator[order]), share * indicator.sum()) + 1]


def _in_mechanism(slope: DiscreteSlope, collapse: Collapse, nodal_stress: np.ndarray) -> np.ndarray:
    """The elements that carry most of the mechanism's error.

    The strain rate is weighted by the shear stress and by the stress's error, which is its distance from
    the nodal averages (Zienkiewicz & Zhu 1987). Unweighted, it would refine a crack that opens for nothing,
    and leave coarse the hinge that holds a toppling slab.
    """
    elements, stress = slope.elements, collapse.stress
    flow = elements.weights * shear_strain(elements.strains(collapse.velocity))
    smooth = shape_functions(GAUSS_POINTS) @ nodal_stress[elements.mesh.triangles]
    parts = flow * [shear_stress(stress), magnitude(stress - smooth.reshape(-1, 4))]
    error = (parts / parts.sum(axis=1, keepdims=True)).sum(axis=0).reshape(-1, 3).sum(axis=1)
    return dorfler_marking(error, TUNING.dorfler_share)


def _overstressed(slope: DiscreteSlope, collapse: Collapse, height: float) -> np.ndarray:
    """Elements whose stress is admissible at the Gauss points, but far from it at the corners.

    Such rock may stand only because its mesh is coarse. Left so, it would hide a bench or a weak pocket
    that fails before the mechanism found so far.
    """
    corners = (linear_weights(NODES[:3]) @ collapse.stress.reshape(-1, 3, 4)).reshape(-1, 4)
    admissible, _ = slope.update(collapse.factor, corners, np.zeros_like(corners))
    excess = magnitude(corners - admissible) - TUNING.corner_overstress * shear_stress(collapse.stress)
    large = slope.elements.weights.reshape(-1, 3).sum(axis=1) > (TUNING.smallest_element * height) ** 2 / 2
    return np.flatnonzero((excess.reshape(-1, 3).sum(axis=1) > 0) & large)
