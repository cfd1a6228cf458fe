"""The return under a Mohr-Coulomb potential, which leaves the intermediate stress elastic.

Its plastic strains are in the ratio (k, 0, -1), with k = (1 - sin psi)/(1 + sin psi). The dilation angle
psi is capped at the local friction angle of the returned stress: beyond it, plastic work could be negative.
"""

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.plasticity.kernels.layout import (
    AT_APEX,
    AT_CORNER,
    COSINE,
    DILATANCY,
    F_RHO,
    F_RHO_RHO,
    F_RHO_THETA,
    F_Z,
    F_Z_RHO,
    F_Z_THETA,
    F_Z_Z,
    FAILED,
    MAX_ITERATIONS,
    ON_EDGE,
    ON_FACE,
    POINT_SIZE,
    RHO,
    ROOT3,
    SCALED_SHEAR,
    SINE,
    TINY,
    TOLERANCE,
    WEIGHT,
    F,
)
from constitutive.plasticity.kernels.point import evaluate_at, principal_gradient, safeguard, to_principal
from constitutive.plasticity.kernels.rock.planes import (
    constrain,
    follow_shift,
    lame,
    return_to_cut_off,
    shift_in_order,
)


@kernel
def dilatant_direction(model: Vector, ratio: float, trial: Vector, direction: Vector) -> float:
    """The way back for the ratio k. Returns the shift that leaves no deviator."""
    swelling = lame(model) * (1.0 - ratio) / (2.0 * model[SCALED_SHEAR])
    direction[0] = swelling - ratio
    direction[1] = swelling
    direction[2] = swelling + 1.0
    upper = (trial[0] - trial[1]) + (trial[0] - trial[2])
    lower = (trial[0] - trial[2]) + (trial[1] - trial[2])
    return max(upper / (1.0 + 2.0 * ratio), lower / (2.0 + ratio))


@kernel
def follow_potential(
    model: Vector, ratio: float, trial: Vector, size: float, stress: Vector, jacobian: Vector, point: Vector
) -> tuple[int, float]:
    """Follow the potential, and the cut-off where it acts, until F vanishes. Gives the mode and the shift."""
    direction = scratch(3)
    normal = scratch(3)
    shifted = scratch(3)
    rate = scratch(3)
    tolerance = TOLERANCE * size
    low = 0.0
    high = dilatant_direction(model, ratio, trial, direction) + tolerance
    amount = 0.0
    for iteration in range(MAX_ITERATIONS):
        first, last = shift_in_order(trial, direction, amount, shifted)
        held = return_to_cut_off(model, shifted, stress, jacobian)
        follow_shift(jacobian, first, last, direction, rate)
        evaluate_at(model, stress, point)
        principal_gradient(model, point, normal)
        # The margin keeps round-off from making a root where the cut-off only touches the surface.
        excess = point[F] + 0.1 * tolerance * abs(point[F_Z])
        step = excess / max(-normal[0] * rate[0] - normal[1] * rate[1] - normal[2] * rate[2], TINY)
        on_axis = stress[0] <= stress[2]
        closed = high - low <= tolerance
        if on_axis and closed:
            for i in range(9):
                jacobian[i] = 0.0
            return AT_APEX, amount
        if closed or (abs(step) <= tolerance and not on_axis):
            constrain(jacobian, rate, normal)
            return AT_CORNER if held > 0 else (ON_EDGE if last > first else ON_FACE), amount
        if excess > 0.0 and not on_axis:
            low = amount
        else:
            high = amount
        amount = high if high - low <= tolerance else safeguard(amount + step, low, high, iteration)
    return FAILED, 0.0


@kernel
def friction_ratio(model: Vector, point: Vector, gradient: Vector) -> float:
    """k of the local friction angle, which is d(sigma3)/d(sigma1) along the meridian, and its gradient."""
    # On the meridian, sigma1 = p + major * rho and sigma3 = p + minor * rho.
    major = 2.0 * point[COSINE] / ROOT3
    minor = -point[COSINE] / ROOT3 - point[SINE]
    weight = model[WEIGHT]
    rise = max(point[F_RHO] - major * weight * point[F_Z], TINY)
    ratio = (point[F_RHO] - minor * weight * point[F_Z]) / rise
    spread = weight * (ratio * major - minor)
    turn = weight * point[F_Z] * (point[COSINE] - (1.0 + 2.0 * ratio) * point[SINE] / ROOT3)
    by_z = ((1.0 - ratio) * point[F_Z_RHO] + spread * point[F_Z_Z]) / rise
    by_rho = ((1.0 - ratio) * point[F_RHO_RHO] + spread * point[F_Z_RHO]) / rise
    by_theta = ((1.0 - ratio) * point[F_RHO_THETA] + spread * point[F_Z_THETA] + turn) / rise
    to_principal(point, by_z * weight / 3.0, 0.5 * by_rho, 0.5 * by_theta / point[RHO], gradient)
    return ratio


@kernel
def return_dilatant(model: Vector, trial: Vector, size: float, stress: Vector, jacobian: Vector) -> int:
    """Return with the material's dilation angle, or else with the friction angle of where it ends."""
    point = scratch(POINT_SIZE)
    gradient = scratch(3)
    drift = scratch(3)
    swelling = lame(model) / (2.0 * model[SCALED_SHEAR])
    ratio = 1.0 / model[DILATANCY]
    low = ratio
    high = 2.0  # beyond psi = 0, so that it can be tried
    for iteration in range(MAX_ITERATIONS):
        mode, amount = follow_potential(model, ratio, trial, size, stress, jacobian, point)
        if mode == FAILED or (iteration == 0 and mode == AT_APEX):
            return mode
        excess = min(friction_ratio(model, point, gradient), 1.0) - ratio
        if iteration == 0 and excess <= 10.0 * TOLERANCE:
            return mode
        # A change in k moves the stress as a change in the trial stress would.
        slope = 1.0
        for i in range(3):
            drift[i] = jacobian[3 * i] + swelling * (
                jacobian[3 * i] + jacobian[3 * i + 1] + jacobian[3 * i + 2]
            )
            drift[i] *= -amount
            slope -= gradient[i] * drift[i]
        if excess > 0.0:
            low = ratio
        else:
            high = ratio
        if abs(excess) <= TOLERANCE * abs(slope) or high - low <= TOLERANCE:
            for j in range(3):
                change = (
                    gradient[0] * jacobian[j] + gradient[1] * jacobian[3 + j] + gradient[2] * jacobian[6 + j]
                )
                for i in range(3):
                    jacobian[3 * i + j] += drift[i] * change / slope
            return mode
        ratio = min(safeguard(min(ratio + excess / slope, 1.0), low, high, iteration), 1.0)
    return FAILED
