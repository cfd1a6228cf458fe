"""The kernels over numpy arrays."""

from math import inf, nan

import numpy as np

from constitutive.compiler.jit import Vector, entry_point, kernel, row, scratch
from constitutive.plasticity.kernels.layout import MAX_ITERATIONS, POINT_SIZE, TINY, F
from constitutive.plasticity.kernels.point import evaluate_at, principal_gradient, safeguard
from constitutive.plasticity.kernels.update import describe_material, integrate


@entry_point
def describe(
    model: np.ndarray, young: float, poisson: float, dilation: float, tension: float, reduction: float
) -> None:
    describe_material(row(model, 0), young, poisson, dilation, tension, reduction)


@entry_point
def integrate_points(
    model: np.ndarray,
    start: np.ndarray,
    strain: np.ndarray,
    stress: np.ndarray,
    plastic: np.ndarray,
    tangent: np.ndarray,
    modes: np.ndarray,
) -> None:
    count = start.shape[1]
    for i in range(len(modes)):
        modes[i] = integrate(
            row(model, 0),
            count,
            row(start, i),
            row(strain, i),
            row(stress, i),
            row(plastic, i),
            row(tangent, i),
        )


@entry_point
def evaluate_points(
    model: np.ndarray, principal: np.ndarray, points: np.ndarray, gradient: np.ndarray
) -> None:
    for i in range(len(principal)):
        evaluate_at(row(model, 0), row(principal, i), row(points, i))
        principal_gradient(row(model, 0), row(points, i), row(gradient, i))


@kernel
def _along_ray(model: Vector, origin: Vector, direction: Vector, distance: float) -> tuple[float, float]:
    """F and its slope at origin + distance * direction."""
    stress, point = scratch(3), scratch(POINT_SIZE)
    for i in range(3):
        stress[i] = origin[i] + distance * direction[i]
    evaluate_at(model, stress, point)
    principal_gradient(model, point, stress)
    return point[F], stress[0] * direction[0] + stress[1] * direction[1] + stress[2] * direction[2]


@kernel
def _leave_surface(model: Vector, origin: Vector, direction: Vector, guess: float) -> float:
    """The last crossing of a ray: approached from outside, so the origin need not be admissible."""
    low, high, distance = 0.0, inf, guess
    crossed = False
    floor = 1e-15 * (abs(origin[0]) + abs(origin[2])) + TINY
    for iteration in range(MAX_ITERATIONS):
        value, slope = _along_ray(model, origin, direction, distance)
        crossed = crossed or value <= 0.0
        if value > 0.0 and slope > 0.0:
            high = distance
        else:
            low = distance
        step = -value / slope
        if slope > 0.0 and abs(step) <= 1e-13 * distance + floor:
            return max(distance + step, 0.0)
        if high == inf:
            if distance > 1e15 * guess:
                return inf if crossed else nan
            distance = min(distance + 1.01 * step, 8.0 * distance) if slope > 0.0 else 8.0 * distance
        elif high - low <= 1e-14 * high + floor:
            return high if crossed or value <= 100.0 * floor * abs(slope) else nan
        else:
            distance = safeguard(distance + step, low, high, iteration // 4 * 2 + iteration % 2)
    return nan


@entry_point
def shoot_rays(model: np.ndarray, origins: np.ndarray, directions: np.ndarray, distances: np.ndarray) -> None:
    """Replace each guess in `distances` by the crossing: inf where the ray stays inside, NaN outside."""
    for i in range(len(distances)):
        distances[i] = _leave_surface(row(model, 0), row(origins, i), row(directions, i), distances[i])
