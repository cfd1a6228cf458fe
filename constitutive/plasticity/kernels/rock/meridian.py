"""The closest admissible point within one meridian plane (z, rho).

The meridian never falls as z grows, so each diagonal z + rho = u crosses it once. One bracketed search
finds that crossing, and another moves u until the trial stress lies on the normal. Neither can diverge.
"""

from math import sqrt

from constitutive.compiler.jit import Vector, kernel
from constitutive.plasticity.kernels.layout import (
    APEX,
    AT_APEX,
    F_RHO,
    F_RHO_RHO,
    F_Z,
    F_Z_RHO,
    F_Z_Z,
    FAILED,
    MAX_ITERATIONS,
    ON_FACE,
    RHO,
    TINY,
    WEIGHT,
    F,
    Z,
)
from constitutive.plasticity.kernels.point import evaluate, safeguard


@kernel
def cross_meridian(model: Vector, u: float, guess: float, tolerance: float, point: Vector) -> bool:
    """Move the point to where the diagonal z + rho = u crosses the surface."""
    low = 0.0
    high = u - model[APEX] * model[WEIGHT]
    rho = min(max(guess, low), high)
    for iteration in range(MAX_ITERATIONS):
        evaluate(model, u - rho, rho, point)
        if point[F] > 0.0:
            high = rho
        else:
            low = rho
        # The root of the local parabola: Newton alone is slow from far outside a power law.
        slope = point[F_RHO] - point[F_Z]
        bend = point[F_RHO_RHO] - 2.0 * point[F_Z_RHO] + point[F_Z_Z]
        step = -2.0 * point[F] / max(slope + sqrt(max(slope * slope - 2.0 * point[F] * bend, 0.0)), TINY)
        if abs(step) <= min(tolerance, 1e-3 * rho) or high - low <= 0.01 * tolerance:
            point[RHO] = max(min(max(rho + step, low), high), TINY)
            point[Z] = u - point[RHO]
            return True
        rho = safeguard(rho + step, low, high, iteration)
    return False


@kernel
def meridian_tangent(point: Vector) -> tuple[float, float, float]:
    """dz/du and drho/du along the meridian, and the second derivative of F in that direction."""
    norm = max(point[F_RHO] - point[F_Z], TINY)
    along_z = point[F_RHO] / norm
    along_rho = -point[F_Z] / norm
    bend = along_z * (along_z * point[F_Z_Z] + 2.0 * along_rho * point[F_Z_RHO])
    return along_z, along_rho, max(bend + along_rho * along_rho * point[F_RHO_RHO], 0.0)


@kernel
def project_on_meridian(
    model: Vector, z: float, rho: float, z_guess: float, rho_guess: float, tolerance: float, point: Vector
) -> int:
    """Move the point to the place on its meridian that is closest to (z, rho), which lies outside."""
    apex = model[APEX] * model[WEIGHT]
    if z < apex:
        evaluate(model, apex, 0.0, point)
        if (apex - z) * point[F_RHO] + rho * point[F_Z] >= 0.0:
            return AT_APEX
    low = max(z, apex)
    high = low + 2.0 * rho
    u = safeguard(z_guess + rho_guess, low, high, 0)
    guess = rho_guess
    for iteration in range(MAX_ITERATIONS):
        if not cross_meridian(model, u, guess, 0.1 * tolerance, point):
            return FAILED
        along_z, along_rho, bend = meridian_tangent(point)
        gap_z = z - point[Z]
        gap_rho = rho - point[RHO]
        multiplier = (gap_z * point[F_Z] + gap_rho * point[F_RHO]) / (point[F_Z] ** 2 + point[F_RHO] ** 2)
        stiffness = along_z * along_z + along_rho * along_rho + max(multiplier, 0.0) * bend
        step = (gap_z * along_z + gap_rho * along_rho) / stiffness
        if step > 0.0:
            low = u
        else:
            high = u
        if abs(step) <= min(tolerance, 1e-3 * point[RHO]):
            point[Z] += step * along_z
            point[RHO] += step * along_rho
            return ON_FACE
        if high - low <= 0.1 * tolerance:
            return ON_FACE
        step = safeguard(u + step, low, high, iteration) - u
        u += step
        guess = point[RHO] + step * along_rho
    return FAILED
