"""The closest point of the yield surface, without the cut-off.

The distance from the trial stress to the meridian at theta has one minimum, because the surface is
convex. A bracketed search finds it. The edges are the bounds on theta, so they are exact.
"""

from math import atan2, sqrt

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.plasticity.kernels.layout import (
    AT_APEX,
    COSINE,
    ELASTIC,
    EXTENSION,
    F_RHO,
    F_RHO_RHO,
    F_RHO_THETA,
    F_THETA,
    F_THETA_THETA,
    F_Z,
    F_Z_RHO,
    F_Z_THETA,
    FAILED,
    MAX_ITERATIONS,
    ON_EDGE,
    ON_FACE,
    POINT_SIZE,
    RHO,
    SINE,
    THETA,
    TINY,
    WEIGHT,
    F,
    Z,
)
from constitutive.plasticity.kernels.point import evaluate, evaluate_at, safeguard, to_principal, turn_to
from constitutive.plasticity.kernels.rock.meridian import meridian_tangent, project_on_meridian


@kernel
def tangent_plane(point: Vector, gap: float, plane: Vector) -> None:
    """Two directions in the surface that the return moves along independently.

    Each is (z, radial, tangential, compliance). The first lies in the meridian. `gap` is the radial
    distance to the trial stress, which makes a curved surface stiffer.
    """
    rho = point[RHO]
    radial_slope = max(point[F_RHO], TINY * TINY)
    multiplier = max(gap, 0.0) / radial_slope
    lean = point[F_THETA] / (rho * radial_slope)
    along_z, along_rho, bend = meridian_tangent(point)
    twist = (point[F_RHO_THETA] - point[F_THETA] / rho) / rho
    hoop = (point[F_THETA_THETA] / rho + point[F_RHO]) / rho
    mixed = along_z * (point[F_Z_THETA] / rho - lean * point[F_Z_RHO])
    mixed += along_rho * (twist - lean * point[F_RHO_RHO])
    first = along_z * along_z + along_rho * along_rho + multiplier * bend
    coupling = multiplier * mixed - lean * along_rho
    second = 1.0 + lean * lean + multiplier * max(lean * (lean * point[F_RHO_RHO] - 2.0 * twist) + hoop, 0.0)
    share = coupling / first
    plane[0] = along_z
    plane[1] = along_rho
    plane[2] = 0.0
    plane[3] = 1.0 / first
    plane[4] = -share * along_z
    plane[5] = -share * along_rho - lean
    plane[6] = 1.0
    plane[7] = 1.0 / max(second - share * coupling, 1.0)


@kernel
def search_lode_angle(model: Vector, tolerance: float, point: Vector, plane: Vector) -> int:
    """Move the point from the trial stress to its projection, and leave the tangent plane there."""
    z = point[Z]
    x = point[RHO] * point[COSINE]
    y = point[RHO] * point[SINE]
    step = point[F] / (point[F_Z] ** 2 + point[F_RHO] ** 2)
    z_guess = z - step * point[F_Z]
    rho_guess = point[RHO] - step * point[F_RHO]
    # The bracket starts beyond the edges, so that an edge is tried before it is ruled out.
    low = -1.0
    high = EXTENSION + 1.0
    for iteration in range(MAX_ITERATIONS):
        theta = point[THETA]
        radial = x * point[COSINE] + y * point[SINE]
        mode = ON_FACE
        if iteration > 0:
            evaluate(model, z, radial, point)
        if point[F] > 0.0:
            mode = project_on_meridian(model, z, radial, z_guess, rho_guess, tolerance, point)
        if mode == FAILED:
            return FAILED
        gap = radial - point[RHO]
        tangent_plane(point, gap, plane)
        pull = y * point[COSINE] - x * point[SINE]
        pull -= gap * point[F_THETA] / (point[RHO] * max(point[F_RHO], TINY * TINY))
        if (theta <= 0.0 and pull < -tolerance) or (theta >= EXTENSION and pull > tolerance):
            return AT_APEX if mode == AT_APEX else ON_EDGE
        if pull > 0.0:
            low = theta
        else:
            high = theta
        step = pull * plane[7]
        outward = point[RHO] + step * plane[5]
        turn = atan2(step, outward)
        if abs(pull) <= tolerance or (abs(step) <= tolerance and abs(turn) <= 1e-6) or high - low <= 1e-14:
            return mode
        z_guess = point[Z] + step * plane[4]
        rho_guess = sqrt(outward * outward + step * step)
        theta = safeguard(min(max(theta + turn, 0.0), EXTENSION), low, high, iteration)
        turn_to(point, min(max(theta, 0.0), EXTENSION))
    return FAILED


@kernel
def add_direction(model: Vector, point: Vector, plane: Vector, start: int, jacobian: Vector) -> None:
    """Add to the Jacobian the freedom to slide along one direction of the tangent plane."""
    moved = scratch(3)
    driven = scratch(3)
    weight = model[WEIGHT]
    to_principal(point, plane[start] / weight, plane[start + 1], plane[start + 2], moved)
    to_principal(point, plane[start] * weight / 3.0, 0.5 * plane[start + 1], 0.5 * plane[start + 2], driven)
    for i in range(3):
        for j in range(3):
            jacobian[3 * i + j] += plane[start + 3] * moved[i] * driven[j]


@kernel
def keep_trial(trial: Vector, stress: Vector, jacobian: Vector) -> None:
    """The elastic answer: the trial stress, with a unit Jacobian."""
    for i in range(3):
        stress[i] = trial[i]
        for j in range(3):
            jacobian[3 * i + j] = 1.0 if i == j else 0.0


@kernel
def is_outside(point: Vector, tolerance: float) -> bool:
    """Whether the point lies beyond the surface by more than round-off. A NaN does."""
    return not point[F] <= tolerance * (abs(point[F_Z]) + abs(point[F_RHO]))


@kernel
def return_to_surface(
    model: Vector, trial: Vector, tolerance: float, stress: Vector, jacobian: Vector
) -> int:
    """Project principal trial stresses on the surface. `jacobian` is d(stress)/d(trial)."""
    point = scratch(POINT_SIZE)
    plane = scratch(8)
    evaluate_at(model, trial, point)
    if not is_outside(point, tolerance):
        keep_trial(trial, stress, jacobian)
        return ELASTIC
    if not point[F] > 0.0:
        return FAILED
    mode = search_lode_angle(model, tolerance, point, plane)
    to_principal(point, point[Z] / model[WEIGHT], 0.0 if mode == AT_APEX else point[RHO], 0.0, stress)
    for i in range(9):
        jacobian[i] = 0.0
    if mode != AT_APEX:
        add_direction(model, point, plane, 0, jacobian)
    if mode == ON_FACE:
        add_direction(model, point, plane, 4, jacobian)
    return mode
