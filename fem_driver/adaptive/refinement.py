"""Refinement where the mechanism runs or another may hide, with the solution carried to the new mesh."""

import numpy as np
import shapely

from fem_driver.core.elements import GAUSS_POINTS, linear_weights
from fem_driver.core.stress_points import magnitude, shear_strain, shear_stress
from fem_driver.limit.collapse import Collapse
from fem_driver.limit.discrete_slope import DiscreteSlope
from fem_driver.model.slope import SlopeModel
from fem_driver.model.window import distance_from_loads
from fem_driver.tuning import TUNING
from meshes import Refinement, refine
from meshes.element import NODES, shape_functions


def refined(
    model: SlopeModel,
    slope: DiscreteSlope,
    collapse: Collapse,
    shallow: Collapse | None = None,
) -> tuple[DiscreteSlope, Collapse]:
    """The slope on a finer mesh, and the collapse state on it as a first guess."""
    marked = np.union1d(_in_mechanism(slope, collapse), _overstressed(model, slope, collapse))
    if shallow is not None:
        marked = np.union1d(marked, _in_mechanism(slope, shallow))
        if shallow.factor < collapse.factor:  # the solver passed it over, and from its own state would again
            collapse = shallow
    refinement, nodes = refine(slope.mesh, marked), slope.elements.cells
    finer = DiscreteSlope(model, refinement.mesh, slope.strengths)
    # Rigid rock would keep the coarse mesh's oscillations for ever, so the stress is carried over smoothed.
    stress = carried(refinement, smoothed(slope, collapse), GAUSS_POINTS).reshape(-1, 4)
    return finer, finer.guess(collapse.factor, carried(refinement, collapse.velocity[nodes], NODES), stress)


def carried(refinement: Refinement, field: np.ndarray, local: np.ndarray) -> np.ndarray:
    """A field at each old element's six nodes, at the `local` points of each new one."""
    in_parents = np.column_stack([1 - local.sum(axis=1), local]) @ refinement.corners
    return shape_functions(in_parents) @ field[refinement.parents]


def smoothed(slope: DiscreteSlope, collapse: Collapse) -> np.ndarray:
    """The nodal averages of the stress, at each element's six nodes."""
    return slope.elements.at_nodes(slope.in_elements(collapse.stress))[slope.elements.cells]


def dorfler_marking(indicator: np.ndarray, share: float) -> np.ndarray:
    """The fewest elements that carry this share of an error indicator (Dörfler 1996)."""
    order = np.argsort(-indicator, kind="stable")
    return order[: np.searchsorted(np.cumsum(indicator[order]), share * indicator.sum()) + 1]


def _in_mechanism(slope: DiscreteSlope, collapse: Collapse) -> np.ndarray:
    """The elements that carry most of the mechanism's error.

    The strain rate is weighted by the shear stress and by the stress's error, which is its distance from
    the nodal averages (Zienkiewicz & Zhu 1987). Unweighted, it would refine a crack that opens for nothing,
    and leave coarse the hinge that holds a toppling slab.
    """
    stress, smooth = (
        collapse.stress,
        (shape_functions(GAUSS_POINTS) @ smoothed(slope, collapse)).reshape(-1, 4),
    )
    flow = slope.points.weights * shear_strain(slope.points.strains(collapse.velocity))
    parts = flow * [shear_stress(stress), magnitude(stress - np.vstack([smooth, stress[len(smooth) :]]))]
    error = slope.layout.by_element((parts / parts.sum(axis=1, keepdims=True)).sum(axis=0))
    return dorfler_marking(error, TUNING.dorfler_share)


def _overstressed(model: SlopeModel, slope: DiscreteSlope, collapse: Collapse) -> np.ndarray:
    """Elements whose stress is admissible at the Gauss points, but far from it at the corners.

    Such rock may stand only because its mesh is coarse. Left so, it would hide a bench or a weak pocket
    that fails before the mechanism found so far. Any such mechanism reaches a face, so an element that is
    small beside its distance from the faces is fine enough.
    """
    stress = slope.in_elements(collapse.stress)
    corners = slope.layout.extended((linear_weights(NODES[:3]) @ stress.reshape(-1, 3, 4)).reshape(-1, 4))
    admissible, _ = slope.update(collapse.factor, corners, np.zeros_like(corners))
    excess = slope.in_elements(magnitude(corners - admissible)).reshape(-1, 3).sum(axis=1)
    shear = shear_stress(stress).reshape(-1, 3).sum(axis=1)
    found = np.flatnonzero(excess > TUNING.corner_overstress * shear)
    sizes = np.sqrt(2 * slope.elements.weights.reshape(-1, 3).sum(axis=1)[found])
    centres = shapely.points(slope.elements.points.reshape(-1, 3, 2)[found].mean(axis=1))
    least = TUNING.fine_enough * shapely.distance(centres, _faces(model))
    return found[sizes > least.clip(min=TUNING.smallest_element * model.section.scale)]


def _faces(model: SlopeModel) -> shapely.MultiLineString:
    """The ground that slopes or bears a load."""
    free = [edges for name, edges in model.mesh.boundaries.items() if name in ("ground", "openings")]
    ends = model.mesh.points[np.vstack(free)[:, :2]]
    run, rise = np.abs(ends[:, 1] - ends[:, 0]).T
    angles = np.degrees(np.arctan2(rise, run))
    is_loaded = distance_from_loads(model.loads, ends[..., 0].mean(axis=1)) <= run
    return shapely.multilinestrings(ends[is_loaded | (angles >= min(TUNING.least_face, angles.max() / 3))])
