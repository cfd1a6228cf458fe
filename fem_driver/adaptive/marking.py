"""Refinement where the mechanism runs or another may hide, with the solution carried to the new mesh."""

import numpy as np

from fem_driver.core.elements import GAUSS_POINTS, linear_weights, magnitude, shear_strain, shear_stress
from fem_driver.limit.collapse import Collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from meshes import Mesh, refine
from meshes.element import NODES, shape_functions

SHARE = 0.6
OVERSTRESS = 0.07  # a share of the shear stress
SMALLEST = 0.005  # in slope heights: no smaller element is refined outside the mechanism


def refined(
    slope: DiscreteSlope, collapse: Collapse, rival: Collapse | None, height: float
) -> tuple[Mesh, Collapse]:
    """A finer mesh, and the collapse state on it as a first guess."""
    mesh = slope.elements.mesh
    # Rigid rock would keep the coarse mesh's oscillations for ever, so the stress is carried over smoothed.
    nodal_stress = slope.elements.at_nodes(collapse.stress)
    marked = np.union1d(_in_mechanism(slope, collapse, nodal_stress), _overstressed(slope, collapse, height))
    if rival is not None:
        marked = np.union1d(marked, _in_mechanism(slope, rival, slope.elements.at_nodes(rival.stress)))
    refinement = refine(mesh, marked)

    def carried(nodal: np.ndarray, local: np.ndarray) -> np.ndarray:
        in_parents = np.column_stack([1 - local.sum(axis=1), local]) @ refinement.corners
        return shape_functions(in_parents) @ nodal[mesh.triangles[refinement.parents]]

    velocity = np.empty(refinement.mesh.points.shape)
    velocity[refinement.mesh.triangles] = carried(collapse.velocity, NODES)
    stress = carried(nodal_stress, GAUSS_POINTS).reshape(-1, 4)
    return refinement.mesh, Collapse(collapse.factor, velocity, stress)


def _in_mechanism(slope: DiscreteSlope, collapse: Collapse, nodal_stress: np.ndarray) -> np.ndarray:
    """The fewest elements that carry SHARE of the mechanism's error.

    The strain rate is weighted by the shear stress and by the stress's error. Unweighted, it would refine
    a crack that opens for nothing, and leave coarse the hinge that holds a toppling slab.
    """
    elements, stress = slope.elements, collapse.stress
    flow = elements.weights * shear_strain(elements.strains(collapse.velocity))
    smooth = shape_functions(GAUSS_POINTS) @ nodal_stress[elements.mesh.triangles]
    parts = flow * [shear_stress(stress), magnitude(stress - smooth.reshape(-1, 4))]
    error = (parts / parts.sum(axis=1, keepdims=True)).sum(axis=0).reshape(-1, 3).sum(axis=1)
    order = np.argsort(-error, kind="stable")
    return order[: np.searchsorted(np.cumsum(error[order]), SHARE * error.sum()) + 1]


def _overstressed(slope: DiscreteSlope, collapse: Collapse, height: float) -> np.ndarray:
    """Elements whose stress is admissible at the Gauss points, but far from it at the corners.

    Such rock may stand only because its mesh is coarse. Left so, it would hide a bench or a weak pocket
    that fails before the mechanism found so far.
    """
    corners = (linear_weights(NODES[:3]) @ collapse.stress.reshape(-1, 3, 4)).reshape(-1, 4)
    admissible, _ = slope.update(collapse.factor, corners, np.zeros_like(corners))
    excess = magnitude(corners - admissible) - OVERSTRESS * shear_stress(collapse.stress)
    large = slope.elements.weights.reshape(-1, 3).sum(axis=1) > (SMALLEST * height) ** 2 / 2
    return np.flatnonzero((excess.reshape(-1, 3).sum(axis=1) > 0) & large)
