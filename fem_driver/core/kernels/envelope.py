"""Return mapping on a plane-strain envelope, in the plane of a Mohr circle's centre S and radius R.

The envelope's tangent lines bound a polygon. Each vertex is eased by a parabola, so that a curved envelope
has a continuous normal. A table has a row for each vertex, from the apex on.
"""

from math import sqrt

import numpy as np

from constitutive.compiler.jit import Vector, entry_point, kernel, row

# The vertex, the slopes dR/dS on its two sides, and how far in S the parabola reaches on each.
CENTRE, RADIUS, SLOPE_BEFORE, SLOPE_AFTER, REACH_BEFORE, REACH_AFTER, COLUMNS = range(7)
EASING = 4e-4  # a parabola cuts at most a quarter of this share off the radius


@entry_point
def tabulate(apex: float, intercepts: np.ndarray, slopes: np.ndarray, table: np.ndarray) -> int:
    """Fill the table from lines R = intercept + slope S, dropping any that never bind.

    They run from steep to flat. The first is the cut-off, which meets R = 0 at S = `apex`.
    """
    count = 1
    table[0, CENTRE], table[0, RADIUS], table[0, SLOPE_AFTER] = apex, 0.0, slopes[0]
    for line in range(1, len(slopes)):
        slope, intercept = slopes[line], intercepts[line]
        clearance = intercept + slope * table[count - 1, CENTRE] - table[count - 1, RADIUS]
        while count > 1 and clearance <= 0.0:
            count -= 1
            clearance = intercept + slope * table[count - 1, CENTRE] - table[count - 1, RADIUS]
        before = table[count - 1, SLOPE_AFTER]
        if clearance <= 0.0:
            table[0, SLOPE_AFTER] = min(slope, before)
        elif before > slope:
            centre = table[count - 1, CENTRE] + clearance / (before - slope)
            table[count, CENTRE], table[count, RADIUS] = centre, max(intercept + slope * centre, 0.0)
            table[count, SLOPE_BEFORE], table[count, SLOPE_AFTER] = before, slope
            count += 1
    table[0, SLOPE_BEFORE], table[0, REACH_BEFORE], table[0, REACH_AFTER] = table[0, SLOPE_AFTER], 0.0, 0.0
    for i in range(1, count):
        reach = EASING * table[i, RADIUS] / (table[i, SLOPE_BEFORE] - table[i, SLOPE_AFTER])
        before = min(reach, 0.5 * (table[i, CENTRE] - table[i - 1, CENTRE]))
        after = min(reach, 0.5 * (table[i + 1, CENTRE] - table[i, CENTRE])) if i + 1 < count else before
        table[i, REACH_BEFORE], table[i, REACH_AFTER] = before, after
    return count


@kernel
def _on_parabola(vertex: Vector, along: float) -> tuple[float, float, float, float]:
    """S, R and their rates at `along`, which runs from 0 to 1."""
    back, on = vertex[REACH_BEFORE] * (1.0 - along), vertex[REACH_AFTER] * along
    centre = vertex[CENTRE] - back * (1.0 - along) + on * along
    radius = vertex[RADIUS] - vertex[SLOPE_BEFORE] * back * (1.0 - along) + vertex[SLOPE_AFTER] * on * along
    return centre, radius, 2.0 * (back + on), 2.0 * (vertex[SLOPE_BEFORE] * back + vertex[SLOPE_AFTER] * on)


@kernel
def is_inside(table: np.ndarray, centre: float, radius: float) -> bool:
    low, count = 0, len(table)
    while count > 1:  # by arithmetic, since no processor can foretell these branches
        half = count >> 1
        vertex = row(table, low + half)
        low, count = low + half * (vertex[CENTRE] - vertex[REACH_BEFORE] <= centre), count - half
    vertex = row(table, low)
    past = centre - vertex[CENTRE]
    if low == 0 or past >= vertex[REACH_AFTER]:
        return radius <= vertex[RADIUS] + vertex[SLOPE_AFTER] * past
    before = vertex[REACH_BEFORE]
    root = sqrt(max(before * before + (vertex[REACH_AFTER] - before) * (past + before), 0.0))
    return radius <= _on_parabola(vertex, (past + before) / max(before + root, 1e-300))[1]


@kernel
def _overshoot(
    vertex: Vector, reach: float, slope: float, centre: float, radius: float, bulk: float
) -> float:
    """Positive where the point `reach` past the vertex lies beyond the closest point to the trial."""
    return vertex[CENTRE] + reach - centre + bulk * slope * (vertex[RADIUS] + slope * reach - radius)


@kernel
def _project_on_parabola(
    vertex: Vector, centre: float, radius: float, bulk: float, along: float
) -> tuple[float, float, float, float]:
    """By Newton's method, from the guess `along`."""
    bend_s = 2.0 * (vertex[REACH_AFTER] - vertex[REACH_BEFORE])
    bend_r = 2.0 * (vertex[SLOPE_AFTER] * vertex[REACH_AFTER] - vertex[SLOPE_BEFORE] * vertex[REACH_BEFORE])
    low, high = 0.0, 1.0
    s = r = slope = stiffness = 0.0
    for _ in range(50):
        s, r, rate_s, rate_r = _on_parabola(vertex, along)
        rate_s = max(rate_s, 1e-150)
        slope = rate_r / rate_s
        curvature = (bend_r - slope * bend_s) / (rate_s * rate_s)
        stiffness = 1.0 / bulk + slope * slope + max((r - radius) * curvature, 0.0)
        overshoot = (s - centre) / bulk + slope * (r - radius)
        step = -overshoot / (stiffness * rate_s)
        if abs(step) < 1e-6:
            return s + step * rate_s, r + step * rate_r, slope, 1.0 / stiffness
        low, high = (low, along) if overshoot > 0.0 else (along, high)
        along = along + step if low < along + step < high else 0.5 * (low + high)
    return s, r, slope, 1.0 / stiffness


@kernel
def project(
    table: np.ndarray, centre: float, radius: float, bulk: float
) -> tuple[float, float, float, float]:
    """The closest S and R, the slope there, and the modulus of sliding along it."""
    low, count = 0, len(table)
    while count > 1:
        half = count >> 1
        vertex = row(table, low + half)
        overshoot = _overshoot(vertex, -vertex[REACH_BEFORE], vertex[SLOPE_BEFORE], centre, radius, bulk)
        low, count = low + half * (overshoot < 0.0), count - half
    vertex = row(table, low)
    slope = vertex[SLOPE_AFTER]
    after = _overshoot(vertex, vertex[REACH_AFTER], slope, centre, radius, bulk)
    if after < 0.0:
        past = -_overshoot(vertex, 0.0, slope, centre, radius, bulk) / (1.0 + bulk * slope * slope)
        return vertex[CENTRE] + past, vertex[RADIUS] + slope * past, slope, 1.0 / (1.0 / bulk + slope * slope)
    if low == 0:
        return vertex[CENTRE], 0.0, 0.0, 0.0
    before = _overshoot(vertex, -vertex[REACH_BEFORE], vertex[SLOPE_BEFORE], centre, radius, bulk)
    return _project_on_parabola(
        vertex, centre, radius, bulk, min(max(before / (before - after), 1e-3), 0.999)
    )


@kernel
def _fill_tangent(
    ss: float, sr: float, rr: float, hoop: float, cosine: float, sine: float, tangent: Vector
) -> None:
    """From the moduli in (S, R) and that of turning the circle, whose direction is (cosine, sine)."""
    mean, radial, turning = (1.0, 1.0, 0.0, 0.0), (cosine, -cosine, 0.0, sine), (-sine, sine, 0.0, cosine)
    for i in range(4):
        by_mean, by_radial = ss * mean[i] + sr * radial[i], sr * mean[i] + rr * radial[i]
        for j in range(4):
            tangent[4 * i + j] = by_mean * mean[j] + by_radial * radial[j] + hoop * turning[i] * turning[j]


@entry_point
def integrate_envelope(
    table: np.ndarray,
    scales: np.ndarray,
    bulk: float,
    points: np.ndarray,
    start: np.ndarray,
    strain: np.ndarray,
    stress: np.ndarray,
    tangent: np.ndarray,
) -> None:
    """The stress update with a shear modulus of 1 and an in-plane bulk modulus of `bulk`, at the `points`.

    The envelope is multiplied by `scales`, which has one number, or one for each of those points.
    """
    for number, i in enumerate(points):
        scale = scales[number if len(scales) > 1 else 0]
        centre = 0.5 * (start[i, 0] + start[i, 1]) + bulk * (strain[i, 0] + strain[i, 1])
        half = 0.5 * (start[i, 0] - start[i, 1]) + strain[i, 0] - strain[i, 1]
        shear = start[i, 3] + strain[i, 3]
        radius = sqrt(half * half + shear * shear)
        if is_inside(table, centre / scale, radius / scale):
            _fill_tangent(bulk, 0.0, 1.0, 1.0, 1.0, 0.0, row(tangent, i))
        else:
            centre, returned, slope, modulus = project(table, centre / scale, radius / scale, bulk)
            centre, returned = scale * centre, scale * returned
            inverse = 1.0 / max(radius, 1e-150)
            cosine, sine = half * inverse, shear * inverse
            half, shear = returned * cosine, returned * sine
            mixed = modulus * slope
            _fill_tangent(modulus, mixed, mixed * slope, returned * inverse, cosine, sine, row(tangent, i))
        stress[i, 0], stress[i, 1], stress[i, 3] = centre + half, centre - half, shear
        # The out-of-plane stress plays no part; this value keeps the elastic out-of-plane strain at zero.
        stress[i, 2] = (1.0 - 1.0 / bulk) * centre
