"""The yield function at a point of stress space, and the safeguard that all root searches share."""

from math import atan2, cos, sin, sqrt

from constitutive.compiler.jit import Vector, kernel
from constitutive.plasticity.kernels.callback import call_surface
from constitutive.plasticity.kernels.layout import (
    COSINE,
    F_RHO,
    F_THETA,
    F_Z,
    F_Z_RHO,
    F_Z_THETA,
    F_Z_Z,
    RHO,
    ROOT3,
    SINE,
    THETA,
    TINY,
    WEIGHT,
    Z,
)


@kernel
def safeguard(proposal: float, low: float, high: float, iteration: int) -> float:
    """Newton's proposal where it lies in the bracket. A slow search bisects at every other step."""
    if low < proposal and proposal < high and (iteration < 12 or iteration % 2 == 0):
        return proposal
    return 0.5 * (low + high)


@kernel
def turn_to(point: Vector, theta: float) -> None:
    """Choose the meridian on which the point lies."""
    point[THETA] = theta
    point[COSINE] = cos(theta)
    point[SINE] = sin(theta)


@kernel
def evaluate(model: Vector, z: float, rho: float, point: Vector) -> None:
    """Move the point within its meridian, and find F and its derivatives there."""
    unweight = 1.0 / model[WEIGHT]
    point[Z] = z
    point[RHO] = max(rho, TINY)
    call_surface(model, z * unweight, point[RHO], point[THETA], point[COSINE], point[SINE], point)
    point[F_Z] *= unweight
    point[F_Z_Z] *= unweight * unweight
    point[F_Z_RHO] *= unweight
    point[F_Z_THETA] *= unweight


@kernel
def evaluate_at(model: Vector, stress: Vector, point: Vector) -> None:
    """Move the point to the given principal stresses."""
    x = ((stress[0] - stress[1]) + (stress[0] - stress[2])) / (2.0 * ROOT3)
    y = 0.5 * (stress[1] - stress[2])
    rho = sqrt(x * x + y * y)
    if rho > TINY:
        point[THETA] = atan2(y, x)
        point[COSINE] = x / rho
        point[SINE] = y / rho
    else:
        turn_to(point, 0.0)
    evaluate(model, model[WEIGHT] * (stress[0] + stress[1] + stress[2]) / 3.0, rho, point)


@kernel
def to_principal(point: Vector, mean: float, radial: float, tangential: float, out: Vector) -> None:
    """Principal stresses from a mean and a deviator given along and across the point's meridian."""
    x = (radial * point[COSINE] - tangential * point[SINE]) / ROOT3
    y = radial * point[SINE] + tangential * point[COSINE]
    out[0] = mean + 2.0 * x
    out[1] = mean - x + y
    out[2] = mean - x - y


@kernel
def principal_gradient(model: Vector, point: Vector, out: Vector) -> None:
    """The derivatives of F with respect to the three principal stresses."""
    mean = point[F_Z] * model[WEIGHT] / 3.0
    to_principal(point, mean, 0.5 * point[F_RHO], 0.5 * point[F_THETA] / point[RHO], out)
