"""Where a ray in principal stresses leaves the yield surface."""

from constitutive.compiler.jit import Vector, kernel, scratch
from constitutive.plasticity.kernels.layout import HUGE, MAX_ITERATIONS, POINT_SIZE, TINY, F
from constitutive.plasticity.kernels.point import evaluate_at, principal_gradient, safeguard

NEVER_INSIDE = -1.0


@kernel
def along_ray(model: Vector, origin: Vector, direction: Vector, distance: float) -> tuple[float, float]:
    """F and its slope at origin + distance * direction."""
    stress = scratch(3)
    point = scratch(POINT_SIZE)
    for i in range(3):
        stress[i] = origin[i] + distance * direction[i]
    evaluate_at(model, stress, point)
    principal_gradient(model, point, stress)
    return point[F], stress[0] * direction[0] + stress[1] * direction[1] + stress[2] * direction[2]


@kernel
def leave_surface(model: Vector, origin: Vector, direction: Vector, guess: float) -> float:
    """The distance to a ray's last crossing: HUGE if it never leaves, or else NEVER_INSIDE.

    It is approached from outside, so the origin need not be admissible.
    """
    low = 0.0
    high = HUGE
    distance = guess
    crossed = False
    floor = 1e-15 * (abs(origin[0]) + abs(origin[2])) + TINY
    for iteration in range(MAX_ITERATIONS):
        value, slope = along_ray(model, origin, direction, distance)
        crossed = crossed or value <= 0.0
        if value > 0.0 and slope > 0.0:
            high = distance
        else:
            low = distance
        step = -value / slope if slope > 0.0 else HUGE
        if abs(step) <= 1e-13 * distance + floor:
            return max(distance + step, 0.0)
        if high >= HUGE:
            if distance > 1e15 * guess:
                return HUGE if crossed else NEVER_INSIDE
            distance = min(distance + 1.01 * step, 8.0 * distance)
        elif high - low <= 1e-14 * high + floor:
            return high if crossed or value <= 100.0 * floor * abs(slope) else NEVER_INSIDE
        else:
            distance = safeguard(distance + step, low, high, iteration // 4 * 2 + iteration % 2)
    return NEVER_INSIDE
