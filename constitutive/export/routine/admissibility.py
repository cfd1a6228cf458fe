"""Faults of run-time properties that their ranges do not show.

`constitutive.convexity` puts the same questions to a material before Python uses or exports it.
"""

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.export.routine.slots import (
    DILATION_ANGLE,
    NO_SURFACE,
    NOT_CONVEX,
    POISSON,
    REDUCTION_FACTOR,
    TENSILE_STRENGTH,
    YOUNG,
)
from constitutive.plasticity.kernels.layout import (
    APEX,
    EXTENSION,
    F_RHO,
    F_RHO_RHO,
    F_RHO_THETA,
    F_THETA,
    F_THETA_THETA,
    F_Z,
    F_Z_RHO,
    F_Z_THETA,
    F_Z_Z,
    POINT_SIZE,
    RHO,
    THETA,
    TINY,
    WEIGHT,
    F,
)
from constitutive.plasticity.kernels.meridian import cross_meridian
from constitutive.plasticity.kernels.point import evaluate, turn_to
from constitutive.plasticity.kernels.update import describe_material

# The search for a surface that is not convex.
MERIDIANS = 13
SECTIONS = 8  # a decade of mean stress apart
FLAT = 1e-5  # a curvature that counts as none


@kernel
def encloses_axis(model: Vector, scale: float) -> bool:
    """Whether the unstressed rock is admissible, and has some strength under pressure."""
    point = scratch(POINT_SIZE)
    model[WEIGHT] = 1.0
    turn_to(point, 0.0)
    evaluate(model, 0.0, 0.0, point)
    if not point[F] <= 1e-12 * scale * (abs(point[F_Z]) + abs(point[F_RHO])):
        return False
    if point[F] < 0.0:
        return True
    evaluate(model, scale, 0.0, point)
    return point[F] < 0.0


@kernel
def is_convex_at(point: Vector, weight: float) -> bool:
    """Whether the surface, as a graph rho(p, theta), rises and is concave at one of its points."""
    rho = point[RHO]
    slope = point[F_RHO]
    if not slope > TINY * TINY:
        return False
    rise = -point[F_Z] / slope
    lean = -point[F_THETA] / slope
    if (point[THETA] <= 0.0 and lean > FLAT * rho) or (point[THETA] >= EXTENSION and lean < -FLAT * rho):
        return False
    meridian = rho * (point[F_Z_Z] + rise * (2.0 * point[F_Z_RHO] + rise * point[F_RHO_RHO])) / slope
    bend = (point[F_THETA_THETA] + lean * (2.0 * point[F_RHO_THETA] + lean * point[F_RHO_RHO])) / slope
    mixed = point[F_Z_THETA] + lean * point[F_Z_RHO] + rise * (point[F_RHO_THETA] + lean * point[F_RHO_RHO])
    twist = rise * lean / rho + mixed / slope
    meridian += FLAT * (1.0 / weight**2 + rise * rise)
    section = 1.0 + FLAT + 2.0 * (lean / rho) ** 2 + bend / rho
    return rise * weight > -FLAT and section > 0.0 and meridian * section * (1.0 + FLAT) >= twist * twist


@kernel
def is_convex(model: Vector, scale: float) -> bool:
    """Look over the surface from near its apex to a hundred times `scale`."""
    point = scratch(POINT_SIZE)
    start = max(model[APEX], -1e3 * scale)
    for i in range(MERIDIANS):
        turn_to(point, EXTENSION * (i / (MERIDIANS - 1)))
        reach = 100.0 * (scale - start) * model[WEIGHT]
        for _section in range(SECTIONS):
            if not cross_meridian(model, start * model[WEIGHT] + reach, 1e-3 * reach, 1e-10 * reach, point):
                return False
            if not is_convex_at(point, model[WEIGHT]):
                return False
            reach *= 0.1
    return True


@kernel
def complete_model(properties: Vector, scale: float, thorough: bool, model: Vector) -> int:
    """Fill in a model whose constants are set. `scale` is a stress of the criterion's own size.

    Returns 0 or a fault. The thorough check costs as much as many returns, so it is made at the start only.
    """
    if not encloses_axis(model, scale):
        return NO_SURFACE
    describe_material(
        model,
        properties[YOUNG],
        properties[POISSON],
        properties[DILATION_ANGLE],
        properties[TENSILE_STRENGTH],
        properties[REDUCTION_FACTOR],
    )
    if thorough and not is_convex(model, scale):
        return NOT_CONVEX
    return 0
