"""Refinement where the two bounds differ, with both states carried to the new mesh."""

import numpy as np

from fem_driver.adaptive.refinement import carried_velocity, dorfler_marking
from fem_driver.bounds.lower import StaticProblem
from fem_driver.bounds.upper import KinematicProblem
from fem_driver.core.stress_points import shear_strain, shear_stress
from fem_driver.limit.collapse import Collapse, stress_scale, unit_modulus
from fem_driver.tuning import TUNING
from meshes import Mesh, Refinement, refine
from meshes.element import cross
from meshes.refinement import split_at_centres


def refined_on_gap(
    static: StaticProblem, lower: Collapse, kinematic: KinematicProblem, upper: Collapse
) -> tuple[Mesh, Collapse, Collapse]:
    """A finer mesh, and guesses at the lower and the upper state on it.

    An element's share of the gap is the work that the lower bound's stresses fall short of, on the upper
    bound's mechanism (Ciria, Peraire & Bonet 2008). The lower bound's own mechanism counts too, since it may
    lie in a bench or pocket that the upper bound has yet to find.
    """
    strain = kinematic.points.strains(upper.velocity)
    modulus = unit_modulus(kinematic, upper.velocity, stress_scale(kinematic, upper.velocity, lower.stress))
    yielded, _ = static.update(lower.factor, lower.stress, TUNING.gap_overstress * modulus[:, None] * strain)
    gap = ((yielded - lower.stress) * strain).sum(axis=1).clip(min=0)
    own = shear_strain(static.points.strains(lower.velocity)) * shear_stress(lower.stress)
    gap, own = ((static.points.weights * part).reshape(-1, 3).sum(axis=1) for part in (gap, own))
    indicator = own / own.sum() if lower.overload else gap / gap.sum() + TUNING.static_share * own / own.sum()
    refinement = refine(static.mesh, dorfler_marking(indicator, TUNING.dorfler_share))
    velocity, stress = (
        carried_velocity(static.mesh, refinement, upper.velocity),
        carried_stress(refinement, lower),
    )
    return refinement.mesh, Collapse(lower.factor, velocity, stress), Collapse(upper.factor, velocity, stress)


def carried_stress(refinement: Refinement, state: Collapse) -> np.ndarray:
    """The same linear stresses, at the corners of the new elements."""
    shares = np.concatenate([1 - refinement.corners.sum(axis=2, keepdims=True), refinement.corners], axis=2)
    return (shares @ state.stress.reshape(-1, 3, 4)[refinement.parents]).reshape(-1, 4)


def without_near_crosses(mesh: Mesh) -> Refinement:
    """Add an edge at each node whose edges lie nearly, but not exactly, on two straight lines.

    On exactly two lines, one equation of equilibrium repeats the others (Nagtegaal, Parks & Rice 1974).
    On nearly two it nearly does, and no solver could meet it to round-off.
    """
    corners = mesh.triangles[:, :3]
    sides = mesh.points[np.roll(corners, -1, axis=1)] - mesh.points[corners]
    sides /= np.linalg.norm(sides, axis=2, keepdims=True)
    sines = cross(np.roll(sides, 1, axis=1), sides)
    count = np.bincount(corners.ravel())
    least, most = np.full((2, len(count)), [[np.inf], [0.0]])
    np.minimum.at(least, corners, sines)
    np.maximum.at(most, corners, sines)
    on_outline = np.isin(np.arange(len(count)), mesh.outline()[:, 0])
    is_near = (count == np.where(on_outline, 2, 4)) & (most - least > 1e-10) & (most - least < 1e-4)
    nodes, first = np.unique(corners, return_index=True)
    return split_at_centres(mesh, np.unique(first[is_near[nodes]] // 3))
