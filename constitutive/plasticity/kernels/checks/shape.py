"""The faults of a yield surface, found on a net of its points. Models here have a WEIGHT of 1."""

from math import cos, sqrt

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.plasticity.kernels.checks.rays import leave_surface
from constitutive.plasticity.kernels.layout import (
    CAPPED,
    CURVES_INWARDS,
    CURVES_UPWARDS,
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
    FAILS_UNSTRESSED,
    FALLS,
    FLAT_BEYOND_APEX,
    HUGE,
    KINKED,
    NOT_CLOSED,
    NOTCHED_IN_COMPRESSION,
    NOTCHED_IN_EXTENSION,
    POINT_SIZE,
    RHO,
    ROOT3,
    SADDLE,
    SOUND,
    TINY,
    UNDEFINED,
    F,
)
from constitutive.plasticity.kernels.point import evaluate, evaluate_at, principal_gradient, turn_to
from constitutive.plasticity.kernels.update import find_apex

MERIDIANS = 13  # five degrees apart
SECTIONS = 29  # four to a decade of mean stress, from near the apex to a hundred times the criterion's size
ROUNDING = 1e-6  # a dimensionless curvature that counts as none
DENT = 1e-4  # a kink that counts as none, as a share of sqrt(J2)
# A node of the net holds three stresses, their unit normal, and the slack of its tangent plane.
NODE_NORMAL = 3
NODE_SLACK = 6
NODE_SIZE = 7
NET_SIZE = NODE_SIZE * MERIDIANS * SECTIONS


@kernel
def fault_on_axis(model: Vector, pressure: float, scale: float) -> int:
    """The unstressed rock must be admissible, and have some strength under `pressure`."""
    point = scratch(POINT_SIZE)
    turn_to(point, 0.0)
    evaluate(model, 0.0, 0.0, point)
    if not point[F] <= 1e-12 * scale * (abs(point[F_Z]) + abs(point[F_RHO])):
        return FAILS_UNSTRESSED
    evaluate(model, pressure, 0.0, point)
    return SOUND if point[F] < 0.0 else CAPPED


@kernel
def fault_of_function(model: Vector, scale: float) -> int:
    """F must be defined wherever a trial stress may lie. `scale` is a stress of the criterion's size."""
    point = scratch(POINT_SIZE)
    for meridian in range(0, MERIDIANS, 3):
        turn_to(point, EXTENSION * (meridian / (MERIDIANS - 1)))
        for i in range(14):
            mean = (1e-3 if i < 7 else -1e-3) * scale * 10.0 ** (i % 7)
            for j in range(7):
                evaluate(model, mean, 1e-3 * scale * 10.0**j, point)
                for k in range(F_THETA_THETA + 1):
                    if not abs(point[k]) < 1e300:
                        return UNDEFINED
    fault = SOUND
    for j in range(7):
        fault = min(fault, fault_on_axis(model, 1e-3 * scale * 10.0**j, scale))
    return fault


@kernel
def fault_of_curvature(point: Vector, meridian: int) -> int:
    """Test the graph rho(p, theta) at a point, by its second fundamental form made dimensionless."""
    rho = point[RHO]
    slope = max(point[F_RHO], TINY * TINY)
    rise = -point[F_Z] / slope
    lean = -point[F_THETA] / slope
    if meridian == 0 and lean > ROUNDING * rho:
        return NOTCHED_IN_COMPRESSION
    if meridian == MERIDIANS - 1 and lean < -ROUNDING * rho:
        return NOTCHED_IN_EXTENSION
    bend = (point[F_THETA_THETA] + lean * (2.0 * point[F_RHO_THETA] + lean * point[F_RHO_RHO])) / slope
    across = 1.0 + ROUNDING + 2.0 * (lean / rho) ** 2 + bend / rho
    if across < 0.0:
        return CURVES_INWARDS
    if rise < -ROUNDING:
        return FALLS
    along = rho * (point[F_Z_Z] + rise * (2.0 * point[F_Z_RHO] + rise * point[F_RHO_RHO])) / slope
    along += ROUNDING * (1.0 + rise * rise)
    if along < 0.0:
        return CURVES_UPWARDS
    mixed = point[F_Z_THETA] + lean * point[F_Z_RHO] + rise * (point[F_RHO_THETA] + lean * point[F_RHO_RHO])
    twist = rise * lean / rho + mixed / slope
    return SADDLE if along * across * (1.0 + ROUNDING) < twist * twist else SOUND


@kernel
def place_node(model: Vector, mean: float, meridian: int, guess: float, point: Vector, node: Vector) -> float:
    """Put the point and the node on the surface. Returns their rho, as `leave_surface` does."""
    origin = scratch(3)
    direction = scratch(3)
    for i in range(3):
        origin[i] = mean
        direction[i] = 2.0 / ROOT3 * cos(EXTENSION * (meridian / (MERIDIANS - 1) - 2.0 * i))
    rho = leave_surface(model, origin, direction, guess)
    if rho >= 0.0 and rho < HUGE:
        for i in range(3):
            node[i] = mean + rho * direction[i]
        evaluate_at(model, node, point)
        principal_gradient(model, point, direction)
        norm = max(sqrt(direction[0] ** 2 + direction[1] ** 2 + direction[2] ** 2), TINY)
        for i in range(3):
            node[NODE_NORMAL + i] = direction[i] / norm
        node[NODE_SLACK] = DENT * rho + 1e-10 * max(abs(node[0]), abs(node[2]))
    return rho


@kernel
def is_dented(first: Vector, second: Vector) -> bool:
    """Whether one node lies outside the other's tangent plane. Curvature alone cannot show a kink."""
    above_first = 0.0
    above_second = 0.0
    for i in range(3):
        above_first += first[NODE_NORMAL + i] * (second[i] - first[i])
        above_second += second[NODE_NORMAL + i] * (first[i] - second[i])
    return max(above_first, above_second) > first[NODE_SLACK] + second[NODE_SLACK]


@kernel
def follows_kink(net: Vector, section: int, meridian: int) -> bool:
    """Compare a node with the earlier ones of its meridian and of its section."""
    latest = NODE_SIZE * (MERIDIANS * section + meridian)
    for i in range(section):
        if is_dented(net[latest:], net[NODE_SIZE * (MERIDIANS * i + meridian) :]):
            return True
    for i in range(meridian):  # noqa: SIM110
        if is_dented(net[latest:], net[NODE_SIZE * (MERIDIANS * section + i) :]):
            return True
    return False


@kernel
def fault_of_shape(model: Vector, scale: float) -> tuple[int, float]:
    """The most basic fault of the surface, and the least mean stress at which it shows."""
    point = scratch(POINT_SIZE)
    net = scratch(NET_SIZE)
    apex = find_apex(model)
    start = max(apex, -1e3 * scale)
    worst = SOUND
    place = 0.0
    rho = scale
    for section in range(SECTIONS):
        mean = start + (scale - start) * 10.0 ** (0.25 * section - 5.0)
        for meridian in range(MERIDIANS):
            node = NODE_SIZE * (MERIDIANS * section + meridian)
            rho = place_node(model, mean, meridian, max(rho, 1e-9 * scale), point, net[node:])
            if not (rho >= 0.0 and rho < HUGE):
                return NOT_CLOSED, mean
            if apex <= -HUGE and rho < 1e-9 * scale:
                return FLAT_BEYOND_APEX, mean
            fault = fault_of_curvature(point, meridian)
            if fault == SOUND and follows_kink(net, section, meridian):
                fault = KINKED
            if fault < worst:
                worst = fault
                place = mean
    return worst, place
